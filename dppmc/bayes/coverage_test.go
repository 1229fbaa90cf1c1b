package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// A record counts the runs with no error bar, and the 95% intervals that miss.
type record struct{ runs, unresolved, misses int }

func (c *record) add(r dppmc.Result, want float64) {
	if c.runs++; r.StdErr == inf {
		c.unresolved++
	} else if !covers(r, want, 0.95) {
		c.misses++
	}
}

// assertHonest fails one time in 1000 if the finite intervals hold 90% of the time.
func (c record) assertHonest(t *testing.T, what string) {
	t.Helper()
	finite := c.runs - c.unresolved
	if c.misses > 0 && (distuv.Binomial{N: float64(finite), P: 0.1}).Survival(float64(c.misses-1)) < 1e-3 {
		t.Errorf("%s: %d of %d intervals miss", what, c.misses, finite)
	}
}

// assertMostlyResolved keeps giving up from passing for honesty.
func (c record) assertMostlyResolved(t *testing.T, what string) {
	t.Helper()
	if 2*c.unresolved > c.runs {
		t.Errorf("%s: %d of %d runs have no error bar", what, c.unresolved, c.runs)
	}
}

func (m model) records(t *testing.T, evals int, seeds uint64) (evidence, mean record, ratios []float64) {
	t.Helper()
	for seed := range seeds {
		p := m.infer(t, dppmc.Settings{Evals: evals, Seed: seed})
		evidence.add(p.LogEvidence, m.logEvidence)
		r := meanOf(t, p, m.g)
		if mean.add(r, m.mean); p.LogEvidence.Status == dppmc.Unresolved && r.Status != dppmc.Unresolved {
			t.Errorf("%s: the log evidence is %v, yet the mean is %v", m.name, p.LogEvidence, r)
		}
		ratios = append(ratios, math.Exp(p.LogEvidence.Value-m.logEvidence))
	}
	for what, c := range map[string]record{m.name + ", evidence": evidence, m.name + ", mean": mean} {
		c.assertHonest(t, what)
		if !m.mayBeUnresolved {
			c.assertMostlyResolved(t, what)
		}
	}
	return evidence, mean, ratios
}

func TestEvidenceIsUnbiasedAndIntervalsCover(t *testing.T) {
	testkit.Slow(t)
	for _, m := range []model{unknownVariance(8), truncated(3, -1), uniformBound(10), banana(4, 0.1)} {
		evidence, mean, ratios := m.records(t, 400, 50)
		if evidence.unresolved+mean.unresolved > 10 {
			t.Errorf("%s: %d evidences and %d means of 50 have no error bar", m.name, evidence.unresolved, mean.unresolved)
		}
		if average, sd := stat.MeanStdDev(ratios, nil); !(math.Abs(average-1) <= 4*stat.StdErr(sd, 50)) {
			t.Errorf("%s: the evidence averages %v ± %.1g of the truth", m.name, average, stat.StdErr(sd, 50))
		}
	}
}

func TestBananasGetAnHonestInterval(t *testing.T) {
	testkit.Slow(t)
	for _, m := range []model{banana(2, 0.5), banana(2, 2), banana(2, 5), banana(4, 0.5), banana(8, 0.3)} {
		m.records(t, 1024, 16)
	}
	sharp := banana(4, 2)
	sharp.mayBeUnresolved = true
	sharp.records(t, 1024, 16)
	m := banana(2, 0.1)
	assertAccurate(t, "a slight bend's log evidence", m.infer(t, dppmc.Settings{}).LogEvidence, m.logEvidence, 1e-3)
}

func TestModesThatThePriorsDrawsPointToAreCovered(t *testing.T) {
	testkit.Slow(t)
	for _, m := range []model{twoModes(1, 1, 0.1, 0.5), twoModes(2, 1, 0.2, 0.7), twoModes(2, 1, 0.03, 0.5), twoModes(4, 1, 0.2, 0.5)} {
		m.records(t, 1024, 8)
	}
}

func TestOrderingPicksOneCopyOfAMode(t *testing.T) {
	t.Parallel()
	m := flatPrior(wholeLine, 2, 0, 1)
	m.logLikelihood = func(x []float64) float64 {
		return logNormal(min(x[0], x[1]), -1, 0.05) + logNormal(max(x[0], x[1]), 2, 0.05)
	}
	m.prior = dppmc.Measure{dppmc.Lebesgue{Min: -5, Max: 5}, dppmc.Limits(func(x []float64) (lo, hi float64) { return x[0], 5 })}
	p := m.infer(t, dppmc.Settings{})
	assertAccurate(t, "the log evidence", p.LogEvidence, 0, 1e-4)
	assertAccurate(t, "the larger mean", meanOf(t, p, last), 2, 1e-5)
}
