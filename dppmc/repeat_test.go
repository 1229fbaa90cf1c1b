package dppmc

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func firstNumber(_ context.Context, src rand.Source) (uint64, error) { return src.Uint64(), nil }

func TestRepeatDependsOnlyOnSeedAndIndex(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := Must(Repeat(t.Context(), 50, 1, nil, firstNumber))
	runtime.GOMAXPROCS(4)
	calls := 0
	got := Must(Repeat(t.Context(), 200, 1, func(done, total int) {
		if calls++; done != calls || total != 200 {
			t.Errorf("call %d of progress got %d of %d", calls, done, total)
		}
	}, firstNumber))
	if !slices.Equal(got[:50], want) || calls != 200 {
		t.Errorf("the repeats changed, or progress was called %d times", calls)
	}
	all := append(got, Must(Repeat(t.Context(), 200, 2, nil, firstNumber))...)
	if slices.Sort(all); len(slices.Compact(all)) != 400 {
		t.Error("two repeats share a stream")
	}
}

func TestRepeatKeepsFinishedWork(t *testing.T) {
	want, failure := Must(Repeat(t.Context(), 1000, 1, nil, firstNumber)), errors.New("failure")
	got, err := Repeat(t.Context(), 1000, 1, nil, func(_ context.Context, src rand.Source) (uint64, error) {
		if v := src.Uint64(); v != want[30] {
			return v, nil
		}
		return 0, failure
	})
	if !errors.Is(err, failure) || !slices.Equal(got, want[:30]) {
		t.Errorf("a failure left %d repeats and the error %v", len(got), err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err = Repeat(ctx, 1000, 1, func(done, _ int) {
		if done == 30 {
			cancel()
		}
	}, firstNumber)
	if !errors.Is(err, context.Canceled) || len(got) < 30 || !slices.Equal(got, want[:len(got)]) {
		t.Errorf("cancelling left %d repeats and the error %v", len(got), err)
	}
	AssertMentions(t, ErrorOf(Repeat(t.Context(), -1, 1, nil, firstNumber)), "n is -1")
}
