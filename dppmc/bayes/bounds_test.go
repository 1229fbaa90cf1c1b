package bayes_test

import (
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestBoundsOnFailedRunsAreRefused(t *testing.T) {
	t.Parallel()
	s := dppmc.Settings{IfFailed: []dppmc.Bounds{{Min: 0, Max: 1}}}
	_, err := bayes.Infer(t.Context(), func([]float64) float64 { panic("f was called") }, dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 1}}, s)
	testkit.AssertMentions(t, err, "leave Settings.IfFailed empty")
}
