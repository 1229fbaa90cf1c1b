package bayes

import (
	"math"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// The package's doc promises no more than this without a start.
func TestAStartFindsAModeThatNothingElsePointsTo(t *testing.T) {
	t.Parallel()
	broad, spike := normalMean(2, 1, 0.2, 1), normalMean(2, -1, 1e-4, 1)
	both := broad
	both.logLikelihood = func(x []float64) float64 { return max(broad.logLikelihood(x), spike.logLikelihood(x)) }
	assertAccurate(t, "with no start, the log evidence", both.infer(t, dppmc.Settings{}).LogEvidence, broad.logEvidence, 1e-4)

	want := math.Log(math.Exp(broad.logEvidence) + math.Exp(spike.logEvidence))
	p := both.infer(t, dppmc.Settings{Start: [][]float64{{-1.0002, -0.9999}}})
	assertAccurate(t, "with a start, the log evidence", p.LogEvidence, want, 0.01)
	assertAccurate(t, "the chance of the broad mode", meanOf(t, p, above(-0.9)), math.Exp(broad.logEvidence-want), 0.01)
}

func TestABadStartDoesLittleHarm(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		model
		start    [][]float64
		accuracy float64
	}{
		{unknownVariance(200), [][]float64{{-1e6, 1e-6}, {500, 1e4}}, 1e-3},
		{truncated(2, -1), [][]float64{{0, -3}}, 0.05}, // where the likelihood is 0
		{twoModes(2, 1, 0.2, 0.7), [][]float64{{-1, -1}}, 0.02},
	} {
		p := c.infer(t, dppmc.Settings{Start: c.start})
		assertAccurate(t, c.name+": the log evidence", p.LogEvidence, c.logEvidence, c.accuracy)
		assertAccurate(t, c.name+": the mean", meanOf(t, p, c.g), c.mean, 0.05*c.sd)
	}
}

func TestAnInvalidStartIsRefusedBeforeAnyCall(t *testing.T) {
	t.Parallel()
	never := func(x []float64) float64 {
		t.Errorf("the likelihood was called at %v", x)
		return 0
	}
	for phrase, c := range map[string]struct {
		model
		start []float64
	}{
		"has 1 coordinates":   {unknownVariance(8), []float64{3}},
		"must be finite":      {unknownVariance(8), []float64{math.NaN(), 1}},
		"outside the support": {unknownVariance(8), []float64{3, -1}},
		"outside the":         {multinomial(3, 5, 2), []float64{0.7, 0.7}},
	} {
		_, err := Infer(t.Context(), never, c.prior, dppmc.Settings{Start: [][]float64{c.start}})
		testkit.AssertMentions(t, err, "Settings.Start[0]")
		testkit.AssertMentions(t, err, phrase)
	}
}
