package dppmc

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

const testLimit = 1 << 20

func onEightCores(t *testing.T) {
	cores, limit := runtime.GOMAXPROCS(8), SetMemoryLimit(testLimit)
	t.Cleanup(func() {
		runtime.GOMAXPROCS(cores)
		SetMemoryLimit(limit)
	})
}

// A crowd notes the most repeats that held their memory at once.
type crowd struct {
	sync.Mutex
	now, most int
}

func (c *crowd) add(n int) {
	c.Lock()
	defer c.Unlock()
	c.now += n
	c.most = max(c.most, c.now)
}

// needing returns a repeat that computes with that part of the limit.
func (c *crowd) needing(part float64) func(context.Context, rand.Source) (uint64, error) {
	return func(_ context.Context, src rand.Source) (uint64, error) {
		release, err := memory.Hold("a test", part*testLimit/8)
		if err != nil {
			return 0, err
		}
		defer release()
		c.add(1)
		defer c.add(-1)
		for start := time.Now(); time.Since(start) < 3*time.Millisecond; {
			runtime.Gosched()
		}
		return src.Uint64(), nil
	}
}

func TestRepeatRunsOnlyAsManyAsFit(t *testing.T) {
	onEightCores(t)
	want := Must(Repeat(t.Context(), 24, 1, nil, firstNumber))
	for part, fit := range map[float64]int{1: 1, 0.6: 1, 0.5: 2, 0.3: 3} {
		var c crowd
		if got := Must(Repeat(t.Context(), 24, 1, nil, c.needing(part))); !slices.Equal(got, want) || c.most > fit {
			t.Errorf("%d repeats held %g of the limit each, or the results changed", c.most, part)
		}
	}
	var c crowd
	Must(Repeat(t.Context(), 3, 1, nil, func(ctx context.Context, _ rand.Source) ([]uint64, error) {
		return Repeat(ctx, 4, 1, nil, c.needing(0.5))
	}))
	if c.most > 2 {
		t.Errorf("%d nested repeats held half of the limit each", c.most)
	}
	if _, err := Repeat(t.Context(), 24, 1, nil, c.needing(1.1)); !errors.Is(err, ErrMemoryLimit) {
		t.Errorf("a repeat that cannot fit gave the error %v", err)
	}
}

func TestRepeatKeepsAllCoresWhenTheyFit(t *testing.T) {
	onEightCores(t)
	var arrived atomic.Int64
	Must(Repeat(t.Context(), 16, 1, nil, func(context.Context, rand.Source) (int, error) {
		defer Must(memory.Hold("a test", testLimit/8/8))()
		wave := (arrived.Add(1) + 7) / 8 * 8
		for start := time.Now(); arrived.Load() < wave; runtime.Gosched() {
			if time.Since(start) > time.Minute {
				return 0, errors.New("eight repeats did not run at once")
			}
		}
		return 0, nil
	}))
}

func TestRepeatsThatWaitForEachOtherDoNotHang(t *testing.T) {
	onEightCores(t)
	shared := sync.OnceFunc(func() { Must(memory.Hold("a test", testLimit/8))() })
	var finished atomic.Int64
	Must(Repeat(t.Context(), 8, 1, nil, func(ctx context.Context, _ rand.Source) ([]uint64, error) {
		shared()
		// As when an integrand itself repeats something large.
		defer Must(memory.Hold("a test", 0.6*testLimit/8))()
		defer finished.Add(1)
		return Repeat(ctx, 3, 1, nil, new(crowd).needing(0.6))
	}))
	if finished.Load() != 8 {
		t.Errorf("%d repeats of 8 finished", finished.Load())
	}
}

func TestRepeatSamplesWhatOnlyOneCoreCanHold(t *testing.T) {
	e := Must(NewEnsemble(skewedPlane, 100))
	want := Must(Repeat(t.Context(), 10, 1, nil, e.SampleEZ))
	onEightCores(t)
	for limit := int64(testLimit / 64); ; limit += limit / 2 {
		SetMemoryLimit(limit)
		if ErrorOf(e.SampleEZ(t.Context(), rand.NewPCG(1, 1))) == nil {
			break
		}
	}
	got := Must(Repeat(t.Context(), 10, 1, nil, e.SampleEZ))
	if !slices.EqualFunc(got, want, func(a, b Rule) bool { return slices.Equal(a.Weights, b.Weights) }) {
		t.Error("the limit changed the results")
	}
}
