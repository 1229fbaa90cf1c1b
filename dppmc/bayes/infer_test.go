package bayes

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// rounding allows for that of the closed forms.
const rounding = 1e-11

func (m model) infer(t *testing.T, s dppmc.Settings) Posterior {
	t.Helper()
	p, err := Infer(t.Context(), m.logLikelihood, m.prior, s)
	if err != nil {
		t.Fatalf("%s: %v", m.name, err)
	}
	return p
}

func meanOf(t *testing.T, p Posterior, g dppmc.Func) dppmc.Result {
	t.Helper()
	r, err := p.Mean(g)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// covers is false for an infinite interval, which says nothing.
func covers(r dppmc.Result, want, level float64) bool {
	lo, hi := r.Interval(level)
	slack := rounding * max(1, math.Abs(want))
	return hi-lo < inf && lo-slack <= want && want <= hi+slack
}

// assertAccurate wants an error bar that holds, and that it and the error be within accuracy.
func assertAccurate(t *testing.T, what string, r dppmc.Result, want, accuracy float64) {
	t.Helper()
	if !(math.Abs(r.Value-want) <= accuracy && r.StdErr <= accuracy && covers(r, want, 0.9999)) {
		t.Errorf("%s is %v, want %v to within %.1g", what, r, want, accuracy)
	}
}

func TestInferKnownPosteriors(t *testing.T) {
	testkit.Slow(t)
	for accuracy, models := range map[float64][]model{
		1e-4: {
			normalMean(1, 1, 0.1, 1), normalMean(3, 1, 0.05, 1), regression(30, 2),
			// Weak data, data far out in the prior's tail, and very wide priors.
			normalMean(1, 1, 3, 1), normalMean(3, 1, 1, 1), normalMean(1, 12, 0.1, 1), normalMean(2, 50, 0.1, 1),
			normalMean(2, 3, 0.01, 1e4), normalMean(4, 3, 1e-3, 1e6),
			normalMean(2, 1, 0.1, 1).shifted(-1e5), normalMean(2, 1, 0.1, 1).shifted(1e5), normalMean(2, 1, 0.1, 1).shifted(-1e10),
			poissonGamma(40, 10, 2, 1), poissonGamma(0, 50, 0.5, 1), poissonGamma(5000, 10, 2, 1), poissonGamma(7, 2, 0.001, 0.001),
			betaBinomial(7, 3, 1, 1), betaBinomial(0, 200, 0.5, 0.5), betaBinomial(30000, 70000, 2, 2), betaBinomial(900, 10, 2, 50),
			unknownVariance(200), multinomial(3, 5, 2), multinomial(300, 50, 120),
			flatPrior(wholeLine, 1, 1000, 0.1), flatPrior(wholeLine, 3, -20, 2),
			flatPrior(dppmc.Lebesgue{Min: 0, Max: inf}, 2, 50, 1), flatPrior(dppmc.Lebesgue{Min: -1000, Max: 1000}, 2, 5, 0.1),
		},
		3e-2: {regression(50, 5), normalMean(8, 1, 0.2, 1), unknownVariance(5)},
		// The likelihood is 0 on part of the space.
		5e-2: {truncated(1, -1), truncated(1, 1), truncated(2, 0), truncated(4, -1), uniformBound(10), uniformBound(200)},
	} {
		for _, m := range models {
			t.Run(m.name, func(t *testing.T) {
				for seed := range uint64(2) {
					p := m.infer(t, dppmc.Settings{Seed: seed})
					assertAccurate(t, "the log evidence", p.LogEvidence, m.logEvidence, accuracy)
					assertAccurate(t, "the mean", meanOf(t, p, m.g), m.mean, accuracy*m.sd)
				}
			})
		}
	}
}

func TestInferKeepsToItsBudgetAndReportsItsCalls(t *testing.T) {
	t.Parallel()
	m := unknownVariance(20)
	for _, evals := range []int{1, 2, 10, 50, 100, 300} {
		calls := 0
		p, err := Infer(t.Context(), func(x []float64) float64 {
			if calls++; !(x[1] > 0) {
				t.Errorf("a variance of %v is outside the prior's support", x[1])
			}
			return m.logLikelihood(x)
		}, m.prior, dppmc.Settings{Evals: evals})
		r := p.LogEvidence
		// Only a budget too small for the search may go without an error bar.
		excused := r.Status == dppmc.Unresolved && evals < 300
		if err != nil || calls > evals || r.Evals != calls || !excused && !covers(r, m.logEvidence, 0.9999) {
			t.Fatalf("with a budget of %d: %v after %d calls, and %v; want %v", evals, r, calls, err, m.logEvidence)
		}
		for i, value := range r.Values {
			if want := m.logLikelihood(r.Nodes.RawRowView(i)); value != want {
				t.Fatalf("value %d is %v, but the log-likelihood at its node is %v", i, value, want)
			}
		}
	}
}

func TestInferWithNoPosterior(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		logLikelihood dppmc.Func
		prior         dppmc.Measure
		status        dppmc.Status
	}{
		"-Inf everywhere":        {func([]float64) float64 { return -inf }, dppmc.Measure{standard, unit}, dppmc.Unresolved},
		"no data, a flat prior":  {func([]float64) float64 { return 0 }, dppmc.Measure{wholeLine}, dppmc.Divergent},
		"separated data":         {func(x []float64) float64 { return -math.Log1p(math.Exp(-x[0])) }, dppmc.Measure{wholeLine}, dppmc.Divergent},
		"only a sum is observed": {func(x []float64) float64 { return logNormal(1, x[0]+x[1], 1) }, dppmc.Measure{wholeLine, wholeLine}, 0},
	} {
		p, err := Infer(t.Context(), c.logLikelihood, c.prior, dppmc.Settings{})
		if r := p.LogEvidence; err != nil || r.StdErr != inf || c.status != 0 && r.Status != c.status {
			t.Errorf("%s: %v and %v, want no error bar", name, r, err)
		}
		if r, err := p.Mean(first); r.StdErr != inf || c.status != 0 && err == nil {
			t.Errorf("%s: the mean is %v, with error %v", name, r, err)
		}
	}
}

func TestInferNamesAValueThatIsNotALogLikelihood(t *testing.T) {
	t.Parallel()
	m := normalMean(2, 1, 0.1, 1)
	for _, bad := range []float64{math.NaN(), inf} {
		for _, where := range []func(x []float64) bool{
			func([]float64) bool { return true },
			func(x []float64) bool { return x[0] > 1.1 },
		} {
			p, err := Infer(t.Context(), func(x []float64) float64 {
				if where(x) {
					return bad
				}
				return m.logLikelihood(x)
			}, m.prior, dppmc.Settings{})
			var nonFinite *dppmc.NonFiniteError
			if !errors.As(err, &nonFinite) || !where(nonFinite.Point) || p.LogEvidence.Status != dppmc.Incomplete {
				t.Errorf("with %v: %v and %v, want a NonFiniteError", bad, p.LogEvidence, err)
			}
			_, err = p.Mean(first)
			testkit.AssertMentions(t, err, "did not finish")
		}
	}
}

func TestInferRefusesBadInput(t *testing.T) {
	t.Parallel()
	for phrase, c := range map[string]struct {
		logLikelihood dppmc.Func
		prior         dppmc.Measure
		evals         int
	}{
		"log-likelihood is nil": {nil, dppmc.Measure{standard}, 0},
		"measure":               {first, nil, 0},
		"Sigma":                 {first, dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: -1}}, 0},
		"no mass":               {first, dppmc.Measure{dppmc.Lebesgue{Min: 1, Max: 1}}, 0},
		"Evals":                 {first, dppmc.Measure{standard}, -1},
		"index out of range":    {func(x []float64) float64 { return x[1] }, dppmc.Measure{standard}, 0},
	} {
		p, err := Infer(t.Context(), c.logLikelihood, c.prior, dppmc.Settings{Evals: c.evals})
		if testkit.AssertMentions(t, err, phrase); !math.IsNaN(p.LogEvidence.Value) {
			t.Errorf("%s: the log evidence is %v", phrase, p.LogEvidence)
		}
	}
}

func TestInferTolerances(t *testing.T) {
	t.Parallel()
	m := unknownVariance(20).shifted(-5000)
	p := m.infer(t, dppmc.Settings{Evals: 100000, AbsTol: 1e-3})
	if r := p.LogEvidence; r.Status != dppmc.ToleranceMet || r.Evals > 2000 {
		t.Errorf("a tolerance of 1e-3 gave %v", r)
	}
	assertAccurate(t, "the log evidence", p.LogEvidence, m.logEvidence, 1e-3)
	assertAccurate(t, "the mean", meanOf(t, p, m.g), m.mean, 0.02*m.sd)

	m = truncated(2, -1)
	p = m.infer(t, dppmc.Settings{AbsTol: 1e-9})
	if p.LogEvidence.Status != dppmc.ToleranceMissed {
		t.Errorf("a tolerance of 1e-9 across a step gave %v", p.LogEvidence)
	}
	assertAccurate(t, "the mean", meanOf(t, p, m.g), m.mean, 0.05*m.sd)
}

func TestInferGivesOneResultHoweverItRuns(t *testing.T) {
	t.Parallel()
	m := truncated(2, -1) // so that -Inf is among the values that are kept
	whole := m.infer(t, dppmc.Settings{Evals: 400})
	assertSame := func(how string, p Posterior) {
		t.Helper()
		if a, b := p.LogEvidence, whole.LogEvidence; a.Value != b.Value || a.StdErr != b.StdErr || !slices.Equal(a.Values, b.Values) {
			t.Errorf("%s, the log evidence is %v, want %v", how, a, b)
		}
		if a, b := meanOf(t, p, m.g), meanOf(t, whole, m.g); a.Value != b.Value {
			t.Errorf("%s, the mean is %v, want %v", how, a, b)
		}
	}
	assertSame("with workers", m.infer(t, dppmc.Settings{Evals: 400, Workers: 4}))

	for _, stop := range []int{5, 40, 300} {
		for _, s := range []dppmc.Settings{{Evals: 400}, {Evals: 400, Journal: filepath.Join(t.TempDir(), "calls.csv"), TrustJournal: true}} {
			ctx, cancel := context.WithCancel(t.Context())
			calls, counted := 0, m
			counted.logLikelihood = func(x []float64) float64 {
				if calls++; calls == stop {
					cancel()
				}
				return m.logLikelihood(x)
			}
			part, err := Infer(ctx, counted.logLikelihood, m.prior, s)
			if cancel(); !errors.Is(err, context.Canceled) || part.LogEvidence.Evals != stop {
				t.Fatalf("cancelled at call %d: %v and %v", stop, part.LogEvidence, err)
			}
			if s.Journal == "" {
				s.Resume = &part.LogEvidence
			}
			if assertSame("resumed", counted.infer(t, s)); calls != whole.LogEvidence.Evals {
				t.Errorf("%d calls when stopped at %d, and %d when not", calls, stop, whole.LogEvidence.Evals)
			}
		}
	}
}

func TestInferWithMoreEvaluations(t *testing.T) {
	t.Parallel()
	for _, m := range []model{truncated(2, -1), unknownVariance(20).shifted(-5000)} {
		before := m.infer(t, dppmc.Settings{Evals: 600})
		for _, evals := range []int{1200, 3000} {
			p := m.infer(t, dppmc.Settings{Evals: evals, Resume: &before.LogEvidence})
			assertAccurate(t, m.name+": the log evidence", p.LogEvidence, m.logEvidence, 0.03)
			assertAccurate(t, m.name+": the mean", meanOf(t, p, m.g), m.mean, 0.05*m.sd)
		}
	}
}
