package integrate

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// spentByAnotherPlan returns settings under which a run's values cannot be replayed, and leave no room.
func (c planCase) spentByAnotherPlan(t *testing.T, evals int) Settings {
	stored, _ := c.finish(t, Settings{Evals: evals, Seed: 1})
	stored.history = nil
	return Settings{Evals: stored.Evals, Seed: 2, Resume: &stored}
}

func TestAFitAnswersForEveryKindOfProblem(t *testing.T) {
	Slow(t)
	unit := Lebesgue{Min: 0, Max: 1}
	for _, c := range append(planCases(),
		planCase{name: "constant", m: Cube(unit, 2), f: func([]float64) float64 { return -3 }, want: -3},
		planCase{name: "huge", m: Cube(unit, 2), f: func(x []float64) float64 { return 1e300 * kink(x) }, want: 1e300 / 3},
		planCase{name: "tiny", m: Cube(unit, 2), f: func(x []float64) float64 { return 1e-300 * kink(x) }, want: 1e-300 / 3},
		planCase{name: "many axes", m: Cube(unit, 30), f: floats.Sum, want: 15},
		planCase{name: "whole line", m: Measure{Lebesgue{Min: math.Inf(-1), Max: math.Inf(1)}}, want: math.Pi,
			f: func(x []float64) float64 { return 1 / (1 + x[0]*x[0]) }},
	) {
		t.Run(c.name, func(t *testing.T) {
			s := c.spentByAnotherPlan(t, 300)
			r, calls := c.finish(t, s)
			scale := math.Abs(c.want)
			if c.logs {
				scale = 1
			}
			if calls != 0 || !sameValues(r.Values, s.Resume.Values) || !strings.Contains(r.Note, "not unbiased") || !holds(r, c.want) || r.StdErr > scale/5 {
				t.Errorf("%d calls turn %v into %v, want %v", calls, s.Resume, r, c.want)
			}
		})
	}
}

func TestAFitToZerosIsUnresolved(t *testing.T) {
	t.Parallel()
	c := planCase{m: journalCase.m, f: func([]float64) float64 { return 0 }}
	if r, calls := c.finish(t, c.spentByAnotherPlan(t, 40)); calls != 0 || r.Status != Unresolved {
		t.Errorf("%d calls give %v", calls, r)
	}
}

func TestACancelledFitKeepsTheValues(t *testing.T) {
	t.Parallel()
	s := journalCase.spentByAnotherPlan(t, 60)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, _, err := journalCase.integrate(ctx, s, nil); !errors.Is(err, context.Canceled) || !sameValues(r.Values, s.Resume.Values) {
		t.Errorf("got %v and the error %v", r, err)
	}
}
