package nbhelpers

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc"

	"github.com/dppmc/dppmc/nbhelpers/internal/store"
)

func TestCachedFollowsItsInputs(t *testing.T) {
	forget(t)
	runs := 0
	compute := func() int { runs++; return runs }
	sizes := map[int]float64{1: math.NaN(), 2: 0, 3: 0, 4: 0, 5: 0}
	for i, step := range []struct {
		inputs []any
		want   int
	}{
		{[]any{1, dppmc.Measure{dppmc.Jacobi{A: 1}}}, 1},
		{[]any{2, dppmc.Measure{dppmc.Jacobi{A: 1}}}, 2},
		{[]any{1, dppmc.Measure{dppmc.Jacobi{A: 1}}}, 1},
		{[]any{1, dppmc.Measure{dppmc.Lebesgue{Min: 1}}}, 3},
		{[]any{sizes, math.Sin}, 4},
		{[]any{sizes, math.Sin}, 4},
		{[]any{sizes, math.Cos}, 5},
	} {
		if got := Cached("runs", compute, step.inputs...); got != step.want {
			t.Errorf("step %d gave the result of run %d, want %d", i, got, step.want)
		}
	}
	if _, err := cached("runs", compute, []any{1, compute}); err == nil || !strings.Contains(err.Error(), "input 2: it holds a closure") {
		t.Errorf("a closure gave %v", err)
	}
	interrupted.Store(true)
	partial := Cached("stopped", compute)
	interrupted.Store(false)
	if Cached("stopped", compute) == partial {
		t.Error("the result of an interrupted run was stored")
	}
}

// forget gives the test an empty store.
func forget(t *testing.T) {
	before := kept
	kept = store.New()
	t.Cleanup(func() { kept = before })
}

func TestKeepTakesPanelsInAnInterface(t *testing.T) {
	t.Parallel()
	panels := []Panel{line(1, 2), &Histogram{Values: []float64{3}}, Sample{Name: "EZ"}, Matrix{Title: "K"}, Series{Style: Fit}}
	Keep("panels", panels)
	if back := Recall[[]Panel]("panels"); !reflect.DeepEqual(back, panels) {
		t.Errorf("kept %v, recalled %v", panels, back)
	}
}
