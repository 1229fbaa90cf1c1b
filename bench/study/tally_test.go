package study

import (
	"errors"
	"math"
	"testing"

	"github.com/dppmc/dppmc/bench/problems"
	"github.com/dppmc/dppmc/dppmc"
)

func TestCount(t *testing.T) {
	t.Parallel()
	trial := func(truth, value, stdErr float64, status dppmc.Status) Trial {
		return Trial{Problem: problems.Problem{Truth: truth}, Plain: math.NaN(), Result: dppmc.Result{Value: value, StdErr: stdErr, Status: status, Evals: 8}}
	}
	inf := math.Inf(1)
	got := Count([]Trial{
		trial(1, 1.125, 0.1, dppmc.ToleranceMet),
		trial(1, 1.25, 0.1, dppmc.Complete),
		trial(1, 2, 0.1, dppmc.Complete),
		trial(1, math.NaN(), math.NaN(), dppmc.Complete),
		trial(inf, 30, 100, dppmc.Complete),
		trial(1, 1, inf, dppmc.Unresolved),
		trial(inf, 30, inf, dppmc.Complete),
		{Err: errors.New("refused"), Plain: math.NaN()},
	})
	want := Tally{Trials: 8, Finite: 5, Unresolved: 1, Withheld: 1, Failed: 1, Missed: 4, Gross: 3, ToleranceMet: 1,
		MedianError: inf, MedianEvals: 8}
	if got != want {
		t.Errorf("the tally is %+v, want %+v", got, want)
	}
}
