// Package discrete holds a distribution on finitely many values as a step function of
// a standard normal score z: each value owns a cell of z with its probability.
//
// So the rest of the library sees a continuous measure, whose tails reach the rarest
// values. Its functions are the distribution's own polynomials of the value. They are
// constant on each cell, so the steps cost a smooth integrand no accuracy.
package discrete

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"github.com/dppmc/dppmc/dppmc/internal/check"
)

// negligible is the probability under which a value is left out, just above underflow.
const negligible = 1e-300

// A Law is a discrete distribution. It is safe for concurrent use.
type Law struct {
	// Values increase, and Probabilities are positive and sum to 1. Both are read-only.
	Values, Probabilities []float64
	// Value i owns the scores in [edges[i], edges[i+1]).
	edges       []float64
	polynomials polynomials
}

// New returns the law that gives each value a probability in proportion to its weight,
// or to 1 if weights is nil. The weights of equal values add up.
func New(values, weights []float64) (*Law, error) {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(values))
	}
	if err := checkWeighted(values, weights); err != nil {
		return nil, err
	}
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	// Ties go by weight, so that the sums do not depend on the order given.
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(values[i], values[j]), cmp.Compare(weights[i], weights[j]))
	})
	l := &Law{}
	_, exp := math.Frexp(slices.Max(weights))
	for _, i := range order {
		switch weight, last := math.Ldexp(weights[i], -exp), len(l.Values)-1; {
		case weight < negligible:
		case last >= 0 && l.Values[last] == values[i]:
			l.Probabilities[last] += weight
		default:
			l.Values, l.Probabilities = append(l.Values, values[i]), append(l.Probabilities, weight)
		}
	}
	total := compensatedSum(l.Probabilities)
	for i := range l.Probabilities {
		l.Probabilities[i] /= total
	}
	l.edges = edgesOf(l.Probabilities)
	return l, nil
}

func checkWeighted(values, weights []float64) error {
	if len(values) == 0 {
		return errors.New("it has no values")
	}
	if len(weights) != len(values) {
		return fmt.Errorf("it has %d values and %d weights; give one weight for each value, or nil for equal weights", len(values), len(weights))
	}
	for i, v := range values {
		if !check.Finite(v) {
			return fmt.Errorf("value %d is %g; it must be finite", i, v)
		}
		if w := weights[i]; w < 0 || !check.Finite(w) {
			return fmt.Errorf("weight %d is %g; it must be finite and not negative", i, w)
		}
	}
	if slices.Max(weights) == 0 {
		return errors.New("its weights are all 0; at least one must be positive")
	}
	return nil
}

// compensatedSum is Kahan's, so that a million equal weights lose no digits.
func compensatedSum(terms []float64) (sum float64) {
	var lost float64
	for _, term := range terms {
		term -= lost
		next := sum + term
		sum, lost = next, next-sum-term
	}
	return sum
}

// edgesOf takes each edge from the nearer tail, which keeps its digits.
func edgesOf(probabilities []float64) []float64 {
	n := len(probabilities)
	edges, above := make([]float64, n+1), make([]float64, n+1)
	for i := n - 1; i > 0; i-- {
		above[i] = above[i+1] + probabilities[i]
	}
	edges[0], edges[n] = math.Inf(-1), math.Inf(1)
	for i, below := 1, 0.0; i < n; i++ {
		below += probabilities[i-1]
		z := math.Copysign(mathext.NormalQuantile(min(below, above[i], 0.5)), below-above[i])
		// A value far rarer than its neighbours still owns one float.
		edges[i] = max(z, math.Nextafter(edges[i-1], math.Inf(1)))
	}
	return edges
}

func (l *Law) cell(z float64) int {
	return sort.Search(len(l.Values)-1, func(i int) bool { return z < l.edges[i+1] })
}

// FromNormal returns the value that owns the score z.
func (l *Law) FromNormal(z float64) float64 { return l.Values[l.cell(z)] }

// ToNormal returns the median score of the value x, if it is one.
func (l *Law) ToNormal(x float64) (z float64, ok bool) {
	// A spreadsheet may have rounded x to 15 digits.
	const slack = 1e-14
	i, _ := slices.BinarySearch(l.Values, x)
	if i == len(l.Values) || i > 0 && x-l.Values[i-1] < l.Values[i]-x {
		i--
	}
	return l.score(i, 0.5), math.Abs(l.Values[i]-x) <= slack*math.Abs(l.Values[i])
}

// score returns the point with that share of cell i's probability below it.
func (l *Law) score(i int, share float64) float64 {
	lo, hi, p := l.edges[i], l.edges[i+1], l.Probabilities[i]
	below, above := math.Erfc(-lo/math.Sqrt2)/2+share*p, math.Erfc(hi/math.Sqrt2)/2+(1-share)*p
	z := math.Copysign(mathext.NormalQuantile(min(max(min(below, above), 0x1p-1022), 0.5)), below-above)
	return min(max(z, lo), math.Nextafter(hi, lo))
}
