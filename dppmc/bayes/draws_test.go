package bayes

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// kolmogorov is exceeded by √n times the Kolmogorov–Smirnov distance of n independent draws once in 10,000 times.
const kolmogorov = 2.23

// assertDrawsFollow wants at least so many effective draws, and the law of g among them to be as near the truth as they promise.
func (m model) assertDrawsFollow(t *testing.T, p Posterior, least float64) {
	t.Helper()
	const n = 20_000
	draws, err := p.Draws(n, 1)
	if err != nil {
		t.Fatalf("%s: %v", m.name, err)
	}
	values := make([]float64, n)
	for i := range values {
		if values[i] = m.g(draws.RawRowView(i)); !(m.logLikelihood(draws.RawRowView(i)) > -inf) {
			t.Fatalf("%s: the draw %v is impossible", m.name, draws.RawRowView(i))
		}
	}
	slices.Sort(values)
	distance := 0.0
	for i, v := range values {
		distance = max(distance, math.Abs(m.law.CDF(v)-(float64(i)+0.5)/n))
	}
	effective := p.EffectiveDraws()
	if !(effective >= least && distance <= kolmogorov*math.Sqrt(1/effective+1.0/n)) {
		t.Errorf("%s after %d evaluations: %.0f effective draws, want %g; they are %.3f from the posterior",
			m.name, p.LogEvidence.Evals, effective, least, distance)
	}
}

func TestDrawsFollowThePosterior(t *testing.T) {
	testkit.Slow(t)
	for _, m := range []model{
		normalMean(1, 1, 0.1, 1), normalMean(8, 1, 0.2, 1), regression(50, 5), poissonGamma(0, 50, 0.5, 1),
		unknownVariance(8), multinomial(3, 5, 2), truncated(2, 0), uniformBound(10), twoModes(2, 1, 0.2, 0.7),
	} {
		m.assertDrawsFollow(t, m.infer(t, dppmc.Settings{}), 100)
	}
}

// Here a grid or an early stop leaves few fresh nodes, so more effective draws than evaluations must come from the fit.
func TestDrawsFromAFit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		model
		dppmc.Settings
	}{
		{betaBinomial(7, 3, 1, 1), dppmc.Settings{Evals: 40}},
		{normalMean(2, 1, 2, 1), dppmc.Settings{Evals: 60}},
		{normalMean(3, 1, 0.05, 1), dppmc.Settings{AbsTol: 1e-3}},
		{sheared(3, 30), dppmc.Settings{}},
		{sheared(4, 100), dppmc.Settings{}},
	} {
		p := c.infer(t, c.Settings)
		c.assertDrawsFollow(t, p, float64(p.LogEvidence.Evals))
	}
}

// Stored values that have used up the budget leave no fresh nodes at all.
func TestDrawsFromStoredValuesAlone(t *testing.T) {
	t.Parallel()
	const stored = 300
	m, rng := normalMean(2, 1, 0.3, 1), rand.New(rand.NewPCG(1, 1))
	earlier := dppmc.Result{Nodes: mat.NewDense(stored, 2, nil)}
	for i := range stored {
		earlier.Nodes.SetRow(i, []float64{rng.NormFloat64(), rng.NormFloat64()})
		earlier.Values = append(earlier.Values, m.logLikelihood(earlier.Nodes.RawRowView(i)))
	}
	p := m.infer(t, dppmc.Settings{Evals: stored, Resume: &earlier})
	if !strings.Contains(p.LogEvidence.Note, "fit to the stored values") {
		t.Fatalf("the log evidence is %v, want one from a fit", p.LogEvidence)
	}
	m.assertDrawsFollow(t, p, stored)
	assertAccurate(t, "the upper quartile", quantileOf(t, p, m.g, 0.75), m.law.Quantile(0.75), 0.1*m.sd)
}

func TestDrawsKeepTheCorrelationAndHaveNoOrder(t *testing.T) {
	t.Parallel()
	const n = 4000
	p := sheared(3, 30).infer(t, dppmc.Settings{})
	draws := testkit.Must(p.Draws(n, 1))
	x, y := mat.Col(nil, 0, draws), mat.Col(nil, 1, draws)
	testkit.AssertNear(t, "the correlation", stat.Correlation(x, y, nil), math.Sqrt(0.5), testkit.Sigmas*0.5*math.Sqrt(1/p.EffectiveDraws()+1.0/n))
	testkit.AssertNear(t, "the autocorrelation", stat.Correlation(x[1:], x[:n-1], nil), 0, testkit.Sigmas/math.Sqrt(n))
}

func TestOneDrawHasThePosteriorsLaw(t *testing.T) {
	t.Parallel()
	m := uniformBound(10)
	p, levels := m.infer(t, dppmc.Settings{}), make([]float64, 200)
	for seed := range levels {
		levels[seed] = distuv.UnitNormal.Quantile(m.law.CDF(testkit.Must(p.Draws(1, uint64(seed))).At(0, 0)))
	}
	testkit.AssertMean(t, "the normal scores of single draws", levels, 0)
	testkit.AssertNear(t, "their deviation", stat.StdDev(levels, nil), 1, testkit.Sigmas/math.Sqrt(2*200))
}

func TestDrawsAreSeededSharedAndFree(t *testing.T) {
	t.Parallel()
	m, calls := normalMean(2, 1, 0.1, 1), 0
	own := m.logLikelihood
	m.logLikelihood = func(x []float64) float64 { calls++; return own(x) }
	p := m.infer(t, dppmc.Settings{Evals: 300})
	var draws [3]*mat.Dense
	var all sync.WaitGroup
	for i, seed := range []uint64{1, 1, 2} {
		all.Go(func() {
			testkit.Must(p.Draws(50, seed)).Zero()
			testkit.Must(p.Quantile(func(x []float64) float64 { defer clear(x); return x[0] }, 0.5))
			draws[i] = testkit.Must(p.Draws(50, seed))
		})
	}
	all.Wait()
	if !mat.Equal(draws[0], draws[1]) || mat.Equal(draws[0], draws[2]) || mat.Min(draws[0]) <= 0 {
		t.Error("the draws do not depend on the seed alone")
	}
	if calls != p.LogEvidence.Evals {
		t.Errorf("%d calls of the likelihood for %v", calls, p.LogEvidence)
	}
}

func TestDrawsRefuseBadInput(t *testing.T) {
	t.Parallel()
	p := normalMean(2, 1, 0.1, 1).infer(t, dppmc.Settings{Evals: 200})
	for n, phrase := range map[int]string{0: "must be positive", -1: "must be positive", math.MaxInt: "memory"} {
		testkit.AssertMentions(t, testkit.ErrorOf(p.Draws(n, 1)), phrase)
	}
	for phrase, p := range map[string]Posterior{"did not finish": {}, "raise Settings.Evals": unresolved(t)} {
		if testkit.AssertMentions(t, testkit.ErrorOf(p.Draws(10, 1)), phrase); p.EffectiveDraws() != 0 {
			t.Errorf("%s: yet there are %v effective draws", phrase, p.EffectiveDraws())
		}
	}
}

// unresolved has far too small a budget to find its peak.
func unresolved(t *testing.T) Posterior {
	t.Helper()
	return normalMean(4, 1, 0.01, 1).infer(t, dppmc.Settings{Evals: 30})
}
