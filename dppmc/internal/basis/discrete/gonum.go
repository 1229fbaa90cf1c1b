package discrete

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/check"
)

// Only the parameters of gonum's counts are used. In v0.17 their Prob methods lose digits to
// log-gamma functions as the counts grow, and Binomial's is NaN when P is 0 or 1.

const (
	// maxVariance keeps a count to under a million values, at 37 standard deviations each way.
	maxVariance = 1e8
	// maxCount leaves room to count on in whole numbers.
	maxCount = 1e15
)

// errEmpty says that a range holds none of a law's values.
var errEmpty = errors.New("none of its values lies in the range")

// OfGonum returns the law of one of gonum's discrete types, given that it lies in [lo, hi].
// It returns neither a law nor an error for any other type.
func OfGonum(d any, lo, hi float64) (*Law, error) {
	switch d := d.(type) {
	case distuv.Bernoulli:
		return binomial(1, d.P, lo, hi)
	case distuv.Binomial:
		return binomial(d.N, d.P, lo, hi)
	case distuv.Poisson:
		return poisson(d.Lambda, lo, hi)
	case distuv.Categorical:
		return categorical(d, lo, hi)
	}
	return nil, nil
}

func poisson(mean, lo, hi float64) (*Law, error) {
	if !(mean > 0 && mean <= maxVariance) {
		return nil, fmt.Errorf("its Lambda must be positive and at most %g", maxVariance)
	}
	return count(max(lo, 0), min(hi, 2*maxCount), mean, func(k float64) float64 { return mean / (k + 1) })
}

func binomial(n, p, lo, hi float64) (*Law, error) {
	switch {
	case !(p >= 0 && p <= 1):
		return nil, errors.New("its P must be from 0 to 1")
	case !(n >= 0 && n <= maxCount && n == math.Floor(n)):
		return nil, fmt.Errorf("its N must be a whole number from 0 to %g", maxCount)
	case n*p*(1-p) > maxVariance:
		return nil, fmt.Errorf("its variance N·P·(1−P) must be at most %g", maxVariance)
	case p == 0 || p == 1:
		lo, hi = max(lo, n*p), min(hi, n*p)
	}
	return count(max(lo, 0), min(hi, n), (n+1)*p, func(k float64) float64 { return (n - k) * p / ((k + 1) * (1 - p)) })
}

// count returns the law on the whole numbers in [lo, hi] with P(k+1)/P(k) = ratio(k), which falls
// through 1 at the mode. Starting from the likeliest number in the range, no tail is too far.
func count(lo, hi, mode float64, ratio func(k float64) float64) (*Law, error) {
	if lo, hi = math.Ceil(lo), math.Floor(hi); lo > hi {
		return nil, errEmpty
	}
	start := min(max(math.Floor(mode), lo), hi)
	values, weights := []float64{start}, []float64{1}
	for k, weight := start-1, 1.0; k >= lo && weight > negligible; k-- {
		weight /= ratio(k)
		values, weights = append(values, k), append(weights, weight)
	}
	for k, weight := start, 1.0; k < hi && weight > negligible; k++ {
		weight *= ratio(k)
		values, weights = append(values, k+1), append(weights, weight)
	}
	return New(values, weights)
}

func categorical(d distuv.Categorical, lo, hi float64) (*Law, error) {
	if d.Len() == 0 {
		return nil, errors.New("it has no weights; make it with distuv.NewCategorical")
	}
	var values, weights []float64
	for i := range d.Len() {
		x := float64(i)
		p := d.Prob(x)
		if !check.Finite(p) {
			return nil, errors.New("its weights must be finite")
		}
		if lo <= x && x <= hi && p > 0 {
			values, weights = append(values, x), append(weights, p)
		}
	}
	if values == nil {
		return nil, errEmpty
	}
	return New(values, weights)
}
