package integrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// A known integral is one to run over many seeds.
type known struct {
	name string
	f    Func
	m    Measure
	want float64
}

// runs integrates once for each seed. With several budgets, each call resumes the last.
func (k known) runs(t *testing.T, seeds int, s Settings, budgets ...int) []Result {
	t.Helper()
	results := make([]Result, seeds)
	for seed := range results {
		s.Seed, s.Resume = uint64(seed), nil
		for _, s.Evals = range budgets {
			r := integralOf(t, k.f, k.m, s)
			results[seed], s.Resume = r, &r
		}
	}
	return results
}

func valuesOf(results []Result) (values []float64) {
	for _, r := range results {
		values = append(values, r.Value)
	}
	return values
}

// medianError is relative. It takes a NaN for the worst of errors.
func medianError(values []float64, want float64) float64 {
	misses := make([]float64, len(values))
	for i, value := range values {
		if misses[i] = math.Abs(value/want - 1); math.IsNaN(misses[i]) {
			misses[i] = math.Inf(1)
		}
	}
	slices.Sort(misses)
	return misses[len(misses)/2]
}

// plainError is the median relative error of plain Monte Carlo. It is simulated, since
// the variance may be infinite.
func (k known) plainError(evals int) float64 {
	rng, mass := rand.New(rand.NewPCG(1, 2)), Must(k.m.Mass())
	var quantiles []func(float64) float64
	for _, axis := range k.m {
		quantile := Must(axis.Basis(1)).Quantile
		if axis == Axis(unitRange) {
			quantile = func(u float64) float64 { return u } // which is far quicker
		}
		quantiles = append(quantiles, quantile)
	}
	x, means := make([]float64, len(k.m)), make([]float64, 101)
	for i := range means {
		for range evals {
			for j, quantile := range quantiles {
				x[j] = quantile(rng.Float64())
			}
			means[i] += mass * k.f(x) / float64(evals)
		}
	}
	return medianError(means, k.want)
}

// assertMedianError counts every result, with an error bar or not.
func assertMedianError(t *testing.T, results []Result, want, most float64) {
	t.Helper()
	if miss := medianError(valuesOf(results), want); !(miss <= most) {
		t.Errorf("the median relative error is %.2g, want at most %.2g; seed 0 gives %v for %.6g", miss, most, results[0], want)
	}
}

func unresolved(results []Result) (count int) {
	for _, r := range results {
		if math.IsInf(r.StdErr, 1) {
			count++
		}
	}
	return count
}

// mostMisses is three standard deviations over the mean of a binomial count.
func mostMisses(trials int, chance float64) float64 {
	mean := float64(trials) * chance
	return mean + 3*math.Sqrt(mean*(1-chance))
}

// assertHonest wants at least so many finite 95% intervals, which miss no more often than
// they should, and seldom by far. Student's law all but rules out a miss by four half-widths.
func assertHonest(t *testing.T, results []Result, want float64, leastFinite int) {
	t.Helper()
	var missed, far []int
	for seed, r := range results {
		if math.IsInf(r.StdErr, 1) || covers(r, want, 0.95) || math.Abs(r.Value/want-1) < 1e-14 {
			continue
		}
		if missed = append(missed, seed); !(math.Abs(r.Value-want) <= 4*r.halfWidth(0.95)) {
			far = append(far, seed)
		}
	}
	finite := len(results) - unresolved(results)
	if finite < leastFinite {
		t.Errorf("%d intervals of %d are finite, want at least %d", finite, len(results), leastFinite)
	}
	if float64(len(missed)) > mostMisses(finite, 0.05) || len(far) > 1 {
		t.Errorf("of %d finite intervals, seeds %v miss %.6g, and %v by far; the first is %v", finite, missed, want, far, results[missed[0]])
	}
}
