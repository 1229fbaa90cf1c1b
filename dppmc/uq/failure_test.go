package uq_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
	"github.com/dppmc/dppmc/dppmc/uq"
)

func standardNormals(n int) dppmc.Measure {
	return slices.Repeat(dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 1}}, n)
}

// planeAt fails with the probability Φ(−distance), under standard normal inputs.
func planeAt(distance float64) dppmc.Func {
	return func(x []float64) float64 { return distance - floats.Sum(x)/math.Sqrt(float64(len(x))) }
}

func beyond(distance float64) float64 { return distuv.UnitNormal.CDF(-distance) }

func failure(t *testing.T, margin dppmc.Func, m dppmc.Measure, s dppmc.Settings) dppmc.Result {
	t.Helper()
	r, err := uq.Failure(t.Context(), margin, m, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// near asks for a finite error bar under a tenth of the rarer outcome's probability, and the truth within four of it.
func near(t *testing.T, r dppmc.Result, truth float64) {
	t.Helper()
	if !(r.StdErr < min(truth, 1-truth)/10 && math.Abs(r.Value-truth) < 4*r.StdErr) {
		t.Errorf("got %v, want %g", r, truth)
	}
}

func TestFailureFindsKnownProbabilities(t *testing.T) {
	testkit.Slow(t)
	correlated, err := dppmc.Gaussian([]float64{80, 30}, mat.NewSymDense(2, []float64{36, -10, -10, 25}))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		margin dppmc.Func
		m      dppmc.Measure
		truth  float64
	}{
		"one input":  {planeAt(6), standardNormals(1), beyond(6)},
		"a plane":    {planeAt(5), standardNormals(10), beyond(5)},
		"tiny units": {func(x []float64) float64 { return 1e-200 * planeAt(4)(x) }, standardNormals(3), beyond(4)},
		"a sign":     {func(x []float64) float64 { return math.Copysign(1, planeAt(4)(x)) }, standardNormals(2), beyond(4)},
		"0 is safe":  {func(x []float64) float64 { return min(0, planeAt(3)(x)) }, standardNormals(2), beyond(3)},
		"nearly 1":   {planeAt(-4), standardNormals(3), beyond(-4)},
		"correlated": {func(x []float64) float64 { return x[0] - x[1] }, correlated, beyond(50.0 / 9)},
		"a corner of a box of mass 8": {func(x []float64) float64 { return floats.Sum(x) - 0.1 },
			slices.Repeat(dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 2}}, 3), 1e-3 / 6 / 8},
		"a discrete input": {func(x []float64) float64 { return 5 - x[0] - x[1] },
			dppmc.Measure{dppmc.Discrete([]float64{0, 1}, []float64{0.9, 0.1}), dppmc.Normal{Mu: 0, Sigma: 1}}, 0.9*beyond(5) + 0.1*beyond(4)},
		"skewed inputs": {func(x []float64) float64 { return floats.Sum(x) - 0.1 },
			slices.Repeat(dppmc.Measure{dppmc.Distribution(distuv.Exponential{Rate: 1})}, 4), distuv.Gamma{Alpha: 4, Beta: 1}.CDF(0.1)},
		// The second margin is the lesser only where it has nearly failed, so tempering alone would lose half.
		"two members in other units": {func(x []float64) float64 { return min(planeAt(4)(x[:5]), 100*planeAt(4)(x[5:])) },
			standardNormals(10), beyond(4) * (2 - beyond(4))},
	} {
		t.Run(name, func(t *testing.T) { near(t, failure(t, c.margin, c.m, dppmc.Settings{Seed: 1}), c.truth) })
	}
}

func TestFailureIsUnbiasedAndCovers(t *testing.T) {
	testkit.Slow(t)
	// With 95% coverage, over 13 misses in 120 have a probability under 0.003.
	const runs, mostMisses = 120, 13
	outside, truth := func(x []float64) float64 { return 18 - floats.Dot(x, x) }, math.Exp(-9)
	values, misses := make([]float64, runs), 0
	for seed := range values {
		r := failure(t, outside, standardNormals(2), dppmc.Settings{Evals: 512, Seed: uint64(seed)})
		if lo, hi := r.Interval(0.95); r.Status != dppmc.Complete || truth < lo || truth > hi {
			misses++
		}
		values[seed] = r.Value
	}
	if mean, deviation := stat.MeanStdDev(values, nil); math.Abs(mean-truth) > 4*deviation/math.Sqrt(runs) || misses > mostMisses {
		t.Errorf("the mean is %g ± %.2g, with %d misses; want %g", mean, deviation/math.Sqrt(runs), misses, truth)
	}
}

func TestFailureNeedsRunsOnBothSides(t *testing.T) {
	for name, c := range map[string]struct {
		margin dppmc.Func
		want   float64
	}{
		"constant":      {func([]float64) float64 { return 1 }, 0},
		"zero":          {func([]float64) float64 { return 0 }, 0},
		"with a floor":  {func(x []float64) float64 { return 1 + x[0]*x[0] }, 0},
		"ever less":     {func(x []float64) float64 { return math.Exp(min(x[0], 700)) }, 0},
		"always failed": {func(x []float64) float64 { return -1 - x[0]*x[0] }, 1},
	} {
		r := failure(t, c.margin, standardNormals(2), dppmc.Settings{Evals: 256})
		if r.Value != c.want || r.Status != dppmc.Unresolved || !strings.Contains(r.Note, "margin") {
			t.Errorf("%s: got %v, want %g and unresolved", name, r, c.want)
		}
	}
}

func TestFailureKeepsToAnyBudget(t *testing.T) {
	testkit.Slow(t)
	for dim, budgets := range map[int][]int{1: {1, 7, 40, 105, 140}, 5: {40, 105, 140, 300}, 100: {40, 1000}} {
		for _, evals := range budgets {
			r := failure(t, planeAt(3.5), standardNormals(dim), dppmc.Settings{Evals: evals})
			if r.Evals > evals || !(math.Abs(r.Value-beyond(3.5)) < 4*r.StdErr) {
				t.Errorf("%d inputs, %d evaluations: got %v, want %g", dim, evals, r, beyond(3.5))
			}
		}
	}
}

func TestFailureUsesStarts(t *testing.T) {
	// Outside the disc the margin says nothing.
	disc := func(x []float64) float64 { return min(0.01, math.Hypot(x[0]-5, x[1])-0.2) }
	const steps = 1000
	truth := 0.0
	for i := range steps {
		u := 0.4*(float64(i)+0.5)/steps - 0.2
		truth += 0.4 / steps * distuv.UnitNormal.Prob(5+u) * (1 - 2*beyond(math.Sqrt(0.04-u*u)))
	}
	near(t, failure(t, disc, standardNormals(2), dppmc.Settings{Evals: 2048, Start: [][]float64{{5, 0.1}}}), truth)
}

func TestFailureStopsAtATolerance(t *testing.T) {
	r := failure(t, planeAt(4), standardNormals(2), dppmc.Settings{Evals: 100_000, RelTol: 0.1})
	if near(t, r, beyond(4)); r.Status != dppmc.ToleranceMet || r.Evals > 2000 {
		t.Errorf("got %v", r)
	}
}

func TestFailureResumesFromItsJournal(t *testing.T) {
	m := dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1}, dppmc.Distribution(distuv.Exponential{Rate: 1})}
	margin, truth := func(x []float64) float64 { return 12 - x[0] - x[1] }, math.Exp(-12)*(math.E-1)
	s := dppmc.Settings{Evals: 512, Workers: 3}
	whole := failure(t, margin, m, s)
	for i, value := range whole.Values {
		if value != margin(whole.Nodes.RawRowView(i)) {
			t.Fatalf("Values[%d] is %g, and not the margin", i, value)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	counted := func(x []float64) float64 {
		if calls++; calls == 200 {
			cancel()
		}
		return margin(x)
	}
	s.Workers, s.Journal, s.TrustJournal = 1, filepath.Join(t.TempDir(), "runs.csv"), true
	if _, err := uq.Failure(ctx, counted, m, s); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	if r := failure(t, counted, m, s); r.Value != whole.Value || r.StdErr != whole.StdErr || calls != whole.Evals {
		t.Errorf("got %v from %d calls, want %v", r, calls, whole)
	}
	s.Evals = 1024
	if near(t, failure(t, counted, m, s), truth); calls > s.Evals {
		t.Errorf("%d calls exceed the budget", calls)
	}
}

func TestAProbabilityAndAMeanNeverStandForEachOther(t *testing.T) {
	testkit.Slow(t)
	margin, m := planeAt(3), standardNormals(2)
	s := dppmc.Settings{Evals: 200, Journal: filepath.Join(t.TempDir(), "probability.csv")}
	failure(t, margin, m, s)
	if r, err := dppmc.Integrate(t.Context(), margin, m, s); err != nil || math.Abs(r.Value-3) > 0.01 {
		t.Errorf("the mean is %v, %v; want 3", r, err)
	}

	s.Journal = filepath.Join(t.TempDir(), "mean.csv")
	if _, err := dppmc.Integrate(t.Context(), margin, m, s); err != nil {
		t.Fatal(err)
	}
	if r, err := uq.Failure(t.Context(), margin, m, s); err == nil || !strings.Contains(err.Error(), "Settings.Evals") || !math.IsNaN(r.Value) {
		t.Errorf("got %v, %v; want to be asked for more evaluations", r, err)
	}
	s.Evals = 1200
	near(t, failure(t, margin, m, s), beyond(3))
}

func TestFailureNamesBadInput(t *testing.T) {
	// Beside safe runs, a missing value may be a failure, and must not be taken for survival.
	missing := func(x []float64) float64 { return math.Sqrt(3.5-x[0]) + min(0, 4-x[1])*100 }
	for want, c := range map[string]struct {
		margin dppmc.Func
		m      dppmc.Measure
	}{
		"nil":                         {nil, standardNormals(1)},
		"no probability distribution": {planeAt(3), dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: math.Inf(1)}}},
		"NaN":                         {missing, standardNormals(2)},
	} {
		if r, err := uq.Failure(t.Context(), c.margin, c.m, dppmc.Settings{}); err == nil || !strings.Contains(err.Error(), want) || r.Status != dppmc.Incomplete {
			t.Errorf("got %v, %v; want an error with %q", r, err, want)
		}
	}
}

func TestDesignPoint(t *testing.T) {
	testkit.Slow(t)
	lognormals := dppmc.Measure{dppmc.Distribution(distuv.LogNormal{Mu: 2, Sigma: 0.3}), dppmc.Distribution(distuv.LogNormal{Mu: 0, Sigma: 0.4})}
	for name, c := range map[string]struct {
		margin dppmc.Func
		m      dppmc.Measure
		want   []float64
	}{
		"a plane":         {planeAt(4), standardNormals(16), slices.Repeat([]float64{1}, 16)},
		"a parabola":      {func(x []float64) float64 { return 3 - x[0] + x[1]*x[1] }, standardNormals(2), []float64{3, 0}},
		"the nearer side": {func(x []float64) float64 { return min(4-x[0], 3.5+x[1]) }, standardNormals(2), []float64{0, -3.5}},
		// In scores the boundary is 2 + 0.3u − 0.4v = 0, whose foot is (−2.4, 3.2).
		"lognormal":        {func(x []float64) float64 { return x[0] - x[1] }, lognormals, []float64{math.Exp(1.28), math.Exp(1.28)}},
		"the median fails": {planeAt(-1), standardNormals(2), []float64{0, 0}},
	} {
		got, err := uq.DesignPoint(failure(t, c.margin, c.m, dppmc.Settings{}), c.m)
		if err != nil || !floats.EqualApprox(got, c.want, 0.05) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}

	safe := failure(t, func([]float64) float64 { return 1 }, standardNormals(2), dppmc.Settings{Evals: 64})
	for want, m := range map[string]dppmc.Measure{"at no run": standardNormals(2), "must be": standardNormals(3), "another measure": lognormals} {
		if _, err := uq.DesignPoint(safe, m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestFailureBearsAModelThatBreaksFarOut(t *testing.T) {
	testkit.Slow(t)
	// The root has no value below 8 standard deviations, where only the widest draws go.
	margin := func(x []float64) float64 { return math.Sqrt(x[0]+8) - 2 }
	noted := false
	for seed := range uint64(6) {
		r := failure(t, margin, standardNormals(2), dppmc.Settings{Seed: seed})
		near(t, r, beyond(4))
		noted = noted || strings.Contains(r.Note, "not finite")
	}
	if !noted {
		t.Error("no run met the missing values, or none said so")
	}
}
