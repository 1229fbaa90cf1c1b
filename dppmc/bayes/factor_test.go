package bayes

import (
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestLogFactorBeyondTheRangeOfFloats(t *testing.T) {
	t.Parallel()
	a, b := betaBinomial(30000, 70000, 2, 2), betaBinomial(30000, 70000, 3000, 2)
	p, q := a.infer(t, dppmc.Settings{Evals: 300}), b.infer(t, dppmc.Settings{Evals: 400})
	r := testkit.Must(LogFactor(p, q))
	if assertAccurate(t, "the log factor", r, a.logEvidence-b.logEvidence, 1e-4); r.Evals != 700 || r.Value < 1000 {
		t.Errorf("the log factor is %v", r)
	}
	assertAccurate(t, "its inverse", testkit.Must(LogFactor(q, p)), b.logEvidence-a.logEvidence, 1e-4)
}

func TestLogFactorCoversWithOneSeedForBoth(t *testing.T) {
	testkit.Slow(t)
	a, b := truncated(3, -1), truncated(3, 0)
	var c record
	for seed := range uint64(30) {
		s := dppmc.Settings{Evals: 600, Seed: seed}
		c.add(testkit.Must(LogFactor(a.infer(t, s), b.infer(t, s))), a.logEvidence-b.logEvidence)
	}
	c.assertHonest(t, "the log factor")
	c.assertMostlyResolved(t, "the log factor")
}

func TestLogFactorNeedsTwoResolvedPosteriors(t *testing.T) {
	t.Parallel()
	good, bad := normalMean(1, 1, 0.1, 1).infer(t, dppmc.Settings{Evals: 200}), unresolved(t)
	for _, r := range []dppmc.Result{testkit.Must(LogFactor(good, bad)), testkit.Must(LogFactor(bad, good))} {
		if r.Status != dppmc.Unresolved || r.StdErr != inf || r.Note != bad.LogEvidence.Note {
			t.Errorf("with a log evidence of %v, the log factor is %v", bad.LogEvidence, r)
		}
	}
	testkit.AssertMentions(t, testkit.ErrorOf(LogFactor(good, Posterior{})), "no posterior")
	testkit.AssertMentions(t, testkit.ErrorOf(LogFactor(Posterior{}, good)), "no posterior")
}
