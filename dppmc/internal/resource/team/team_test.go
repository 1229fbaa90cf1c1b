package team

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"
)

func TestRangesCoverEachIndexOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	crew := New(t.Context(), math.Inf(1))
	defer crew.Close()
	for n := range 60 {
		if n == 30 {
			time.Sleep(3 * spinTime) // so that the helpers park
		}
		visits, byWorker := make([]int, n), make([]int, crew.Size())
		crew.Ranges(n, 4, func(worker, from, to int) {
			byWorker[worker]++ // a data race, if two calls shared a worker
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Fatalf("n=%d: the visits were %v", n, visits)
		}
	}
}

func TestTeamsShareTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	Reserve(1)
	first, second := New(t.Context(), math.Inf(1)), New(t.Context(), math.Inf(1))
	first.Close()
	second.Close()
	Reserve(-1)
	third := New(t.Context(), math.Inf(1))
	third.Close()
	if sizes := []int{first.Size(), second.Size(), third.Size()}; !slices.Equal(sizes, []int{3, 1, 4}) {
		t.Errorf("the sizes are %v", sizes)
	}
}

func TestCancellingSkipsTheRemainingTasks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	crew := New(ctx, math.Inf(1))
	defer crew.Close()
	calls := make([]int, crew.Size())
	crew.Run(1000, func(worker, _ int) {
		calls[worker]++
		cancel()
	})
	if slices.Max(calls) != 1 || crew.Err() == nil {
		t.Errorf("the workers made %v calls, and the error is %v", calls, crew.Err())
	}
}
