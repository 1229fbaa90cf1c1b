package bayes

import (
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func above(edge float64) dppmc.Func {
	return func(x []float64) float64 {
		if last(x) > edge {
			return 1
		}
		return 0
	}
}

func TestMeanCallsOnlyGAndOnlyWhereTheLikelihoodIsPositive(t *testing.T) {
	t.Parallel()
	m, calls := truncated(2, -1), 0
	own := m.logLikelihood
	m.logLikelihood = func(x []float64) float64 { calls++; return own(x) }
	p := m.infer(t, dppmc.Settings{})
	positive := len(slices.DeleteFunc(slices.Clone(p.LogEvidence.Values), func(v float64) bool { return v == -inf }))
	r := meanOf(t, p, func(x []float64) float64 {
		if positive--; own(x) == -inf {
			t.Errorf("g was called at %v, where the likelihood is 0", x)
		}
		return x[0]
	})
	if calls != p.LogEvidence.Evals || r.Evals != calls || positive != 0 {
		t.Errorf("%d calls of the likelihood for %v and %v, and g missed %d nodes", calls, p.LogEvidence, r, positive)
	}
}

func TestMeanOfManyFunctions(t *testing.T) {
	t.Parallel()
	m := normalMean(2, 1, 0.1, 1).shifted(-2000)
	p := m.infer(t, dppmc.Settings{})
	for name, c := range map[string]struct {
		g                   dppmc.Func
		want, accuracy, bar float64
	}{
		"a constant":        {func([]float64) float64 { return -7 }, -7, 1e-14, 0},
		"a variance":        {func(x []float64) float64 { return (x[0] - m.mean) * (x[0] - m.mean) }, m.sd * m.sd, 1e-8, 1e-5},
		"a mean of 0":       {func(x []float64) float64 { return x[0] - x[1] }, 0, 1e-7, 1e-4},
		"an exponential":    {func(x []float64) float64 { return math.Exp(5*x[0] - 5*m.mean) }, math.Exp(12.5 * m.sd * m.sd), 1e-6, 5e-4},
		"a large offset":    {func(x []float64) float64 { return 1e9 + x[0] }, 1e9 + m.mean, 1e-5, 1e-4},
		"a huge multiple":   {func(x []float64) float64 { return 1e300 * x[0] }, 1e300 * m.mean, 1e293, 1e296},
		"a tiny multiple":   {func(x []float64) float64 { return 1e-300 * x[0] }, 1e-300 * m.mean, 1e-307, 1e-304},
		"an indicator":      {above(m.mean + m.sd), distuv.UnitNormal.Survival(1), 1e-2, 0},
		"a rare event":      {above(m.mean + 3*m.sd), distuv.UnitNormal.Survival(3), 3e-4, 0},
		"a near certainty":  {above(m.mean - 3*m.sd), distuv.UnitNormal.Survival(-3), 3e-4, 0},
		"NaN very far away": {func(x []float64) float64 { return math.Pow(math.Sqrt(x[0]), 2) }, m.mean, 1e-6, 1e-4},
	} {
		r, err := p.Mean(c.g)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
		// Where the error is tiny, its bar may be as wide as a thousandth of g's standard deviation.
		assertAccurate(t, name, r, c.want, max(c.accuracy, c.bar))
		testkit.AssertNear(t, name, r.Value, c.want, c.accuracy)
	}
}

func TestMeanGivesNoErrorBarForWhatItHasNotSeen(t *testing.T) {
	t.Parallel()
	m := normalMean(2, 1, 0.1, 1)
	if r := meanOf(t, m.infer(t, dppmc.Settings{}), above(100)); r.Value != 0 || r.Status != dppmc.Unresolved {
		t.Errorf("an event that no node saw has probability %v", r)
	}
	cauchy := model{logLikelihood: func(x []float64) float64 { return -math.Log1p(x[0] * x[0]) }, prior: dppmc.Measure{wholeLine}}
	for seed := range uint64(5) {
		p := cauchy.infer(t, dppmc.Settings{Seed: seed})
		assertAccurate(t, "the log evidence", p.LogEvidence, math.Log(math.Pi), 1e-3)
		for _, power := range []float64{1, 2} {
			if r, _ := p.Mean(func(x []float64) float64 { return math.Pow(x[0], power) }); r.StdErr != inf {
				t.Errorf("moment %g of Cauchy's law is %v", power, r)
			}
		}
	}
}

func TestMeanRefusesBadInput(t *testing.T) {
	t.Parallel()
	m := normalMean(2, 1, 0.1, 1)
	p := m.infer(t, dppmc.Settings{})
	for _, bad := range []float64{math.NaN(), inf, -inf} {
		for _, edge := range []float64{-inf, m.mean + 2*m.sd} {
			r, err := p.Mean(func(x []float64) float64 {
				if x[0] > edge {
					return bad
				}
				return 1
			})
			var nonFinite *dppmc.NonFiniteError
			if !errors.As(err, &nonFinite) || nonFinite.Point[0] <= edge || !math.IsNaN(r.Value) {
				t.Errorf("a g that is %v above %v gave %v and %v", bad, edge, r, err)
			}
		}
	}
	_, err := p.Mean(nil)
	testkit.AssertMentions(t, err, "g is nil")
	_, err = Posterior{}.Mean(first)
	testkit.AssertMentions(t, err, "no posterior")
}

func TestMeansDoNotDisturbEachOther(t *testing.T) {
	t.Parallel()
	m := unknownVariance(20)
	want := meanOf(t, m.infer(t, dppmc.Settings{Evals: 300}), m.g)
	p := m.infer(t, dppmc.Settings{Evals: 300})
	slices.Sort(p.LogEvidence.Values)
	p.LogEvidence.Nodes.Zero()

	// Each g waits for all the others to have begun, so they must run at once.
	const means = 4
	var begun, all sync.WaitGroup
	begun.Add(means)
	for range means {
		meet := sync.OnceFunc(func() { begun.Done(); begun.Wait() })
		all.Go(func() {
			got, err := p.Mean(func(x []float64) float64 {
				meet()
				defer clear(x)
				return m.g(x)
			})
			if err != nil || got.Value != want.Value || got.StdErr != want.StdErr {
				t.Errorf("the mean is %v, with error %v; want %v", got, err, want)
			}
		})
	}
	all.Wait()
}
