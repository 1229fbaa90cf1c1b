package dppmc

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/sampler"
)

// Repeat returns the results of n independent calls of run, made on all cores.
// The source of repeat i depends only on seed and i. Samplers inside run use
// only the cores that the repeats leave free. The repeats share the limit of
// [SetMemoryLimit]: a call in one waits until its memory fits beside that of the others.
//
// If progress is not nil it is called after each repeat, never concurrently.
// After an error or a cancellation, Repeat returns the leading repeats that had
// finished, with the error.
func Repeat[T any](ctx context.Context, n int, seed uint64, progress func(done, total int),
	run func(ctx context.Context, src rand.Source) (T, error)) ([]T, error) {
	if n < 0 {
		return nil, fmt.Errorf("dppmc: the number of repeats n is %d; it must be at least 0", n)
	}
	if run == nil {
		return nil, errors.New("dppmc: the function to repeat is nil")
	}
	if err := memory.Check(fmt.Sprintf("a list of %d repeats", n), float64(n)*float64(reflect.TypeFor[T]().Size()+1)/8); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	var (
		results, finished = make([]T, n), make([]bool, n)
		next              atomic.Int64
		lock              sync.Mutex
		done              int
		failure           error
	)
	record := func(i int, err error) {
		lock.Lock()
		defer lock.Unlock()
		if err == nil {
			finished[i] = true
			if done++; progress != nil {
				progress(done, n)
			}
		} else if failure == nil {
			failure = fmt.Errorf("repeat %d: %w", i, err)
			cancel()
		}
	}

	// A team counts its own caller, so one worker goes uncounted here.
	extra := max(0, min(n, runtime.GOMAXPROCS(0))-1)
	count := func(n int) {
		team.Reserve(n)
		memory.Share(n)
	}
	count(extra)
	others := extra
	work := func() {
		for i := int(next.Add(1) - 1); i < n && ctx.Err() == nil; i = int(next.Add(1) - 1) {
			var err error
			results[i], err = run(ctx, sampler.Source(seed, i))
			record(i, err)
		}
		lock.Lock()
		defer lock.Unlock()
		if others > 0 {
			others--
			count(-1)
		}
	}
	// A panic in run must not leave the worker counted.
	defer func() {
		cancel()
		lock.Lock()
		defer lock.Unlock()
		count(-others)
		others = 0
	}()
	var group sync.WaitGroup
	for range extra {
		group.Go(work)
	}
	work()
	group.Wait()

	leading := slices.Index(finished, false)
	if leading < 0 {
		return results, nil
	}
	if failure == nil {
		failure = fmt.Errorf("dppmc: repeats stopped: %w", ctx.Err())
	}
	return results[:leading], failure
}
