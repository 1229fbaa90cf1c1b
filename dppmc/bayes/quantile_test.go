package bayes

import (
	"errors"
	"math"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func quantileOf(t *testing.T, p Posterior, g dppmc.Func, level float64) dppmc.Result {
	t.Helper()
	r, err := p.Quantile(g, level)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// A quantile of n independent draws has the standard error √(level·(1−level)/n) over the density.
// The nodes must be worth at least 100 of those.
func TestQuantilesOfKnownPosteriors(t *testing.T) {
	testkit.Slow(t)
	for _, m := range []model{normalMean(1, 1, 0.1, 1), regression(50, 5), betaBinomial(7, 3, 1, 1), unknownVariance(8), multinomial(3, 5, 2), sheared(3, 30)} {
		p := m.infer(t, dppmc.Settings{})
		for _, level := range []float64{0.05, 0.5, 0.975} {
			want := m.law.Quantile(level)
			assertAccurate(t, m.name+": a quantile", quantileOf(t, p, m.g, level), want, math.Sqrt(level*(1-level)/100)/m.law.Prob(want))
		}
	}
}

func TestQuantileIntervalsCover(t *testing.T) {
	testkit.Slow(t)
	for _, m := range []model{regression(50, 5), unknownVariance(8), multinomial(3, 5, 2), truncated(3, -1), twoModes(2, 1, 0.2, 0.7)} {
		var records [2]record
		for seed := range uint64(20) {
			p := m.infer(t, dppmc.Settings{Evals: 600, Seed: seed})
			for i, level := range []float64{0.2, 0.9} {
				records[i].add(quantileOf(t, p, m.g, level), m.law.Quantile(level))
			}
		}
		for _, c := range records {
			c.assertHonest(t, m.name)
			c.assertMostlyResolved(t, m.name)
		}
	}
}

func TestQuantileOfFewValues(t *testing.T) {
	t.Parallel()
	m := unknownVariance(20)
	p, third := m.infer(t, dppmc.Settings{}), above(m.law.Quantile(2.0/3))
	for level, want := range map[float64]float64{0.2: 0, 0.5: 0, 0.9: 1} {
		assertAccurate(t, "an indicator's quantile", quantileOf(t, p, third, level), want, 1e-14)
	}
	if r := quantileOf(t, p, third, 2.0/3); !(halfWidth(r) > 0.999) {
		t.Errorf("at the step between 0 and 1 the quantile is %v", r)
	}
	assertAccurate(t, "a constant's quantile", quantileOf(t, p, func([]float64) float64 { return -7 }, 0.3), -7, 1e-14)
}

func TestQuantileGivesNoErrorBarForWhatItHasNotSeen(t *testing.T) {
	t.Parallel()
	p := unknownVariance(8).infer(t, dppmc.Settings{Evals: 300})
	for _, r := range []dppmc.Result{quantileOf(t, p, last, 1e-200), quantileOf(t, p, last, 1-1e-15), quantileOf(t, unresolved(t), last, 0.5)} {
		if r.Status != dppmc.Unresolved || r.StdErr != inf {
			t.Errorf("the quantile is %v, want no error bar", r)
		}
	}
}

func TestQuantileRefusesBadInput(t *testing.T) {
	t.Parallel()
	m := normalMean(2, 1, 0.1, 1)
	p := m.infer(t, dppmc.Settings{Evals: 300})
	for _, level := range []float64{0, 1, -0.5, 95, math.NaN()} {
		testkit.AssertMentions(t, testkit.ErrorOf(p.Quantile(first, level)), "between 0 and 1")
	}
	testkit.AssertMentions(t, testkit.ErrorOf(p.Quantile(nil, 0.5)), "g is nil")
	testkit.AssertMentions(t, testkit.ErrorOf(Posterior{}.Quantile(first, 0.5)), "no posterior")

	_, err := p.Quantile(func(x []float64) float64 { return math.Sqrt(x[0] - 0.8) }, 0.5)
	if nonFinite, ok := errors.AsType[*dppmc.NonFiniteError](err); !ok || nonFinite.Point[0] >= 0.8 {
		t.Errorf("a g that is NaN below 0.8 gave the error %v", err)
	}
	root := quantileOf(t, p, func(x []float64) float64 { return math.Sqrt(x[0] - 0.3) }, 0.5)
	assertAccurate(t, "the median of a g that is NaN seven deviations away", root, math.Sqrt(m.mean-0.3), 0.1*m.sd)
}
