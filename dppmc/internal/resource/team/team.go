// Package team runs many short parallel loops on the cores that are free.
//
// The sampler forks and joins every few tens of microseconds, sooner than a
// parked goroutine wakes, so helpers spin for a while between loops. All teams
// share one count of busy cores, so nested use does not oversubscribe them.
package team

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

// spinTime is how long an idle helper polls before it parks.
const spinTime = 2 * time.Millisecond

// workPerCore is the number of multiply-adds that pays for waking a helper.
const workPerCore = 1 << 21

var busyCores atomic.Int64

// Reserve counts n cores as busy; a negative n gives them back.
func Reserve(n int) { busyCores.Add(int64(n)) }

// A Team is the calling goroutine and its helpers. Only the caller may use it.
// A nil Team runs loops in place and is never cancelled.
type Team struct {
	ctx     context.Context
	helpers int
	current atomic.Pointer[loop]
	closed  atomic.Bool
	wake    chan struct{}
}

type loop struct {
	body           func(worker, task int)
	tasks          int64
	next, finished atomic.Int64
}

// New returns a team sized for about work multiply-adds. Close it when done.
func New(ctx context.Context, work float64) *Team {
	t := &Team{ctx: ctx}
	cores := int64(runtime.GOMAXPROCS(0))
	wanted := int64(min(work/workPerCore, float64(cores)))
	for {
		busy := busyCores.Load()
		size := max(1, min(wanted, cores-busy))
		if busyCores.CompareAndSwap(busy, busy+size) {
			t.helpers = int(size - 1)
			break
		}
	}
	if t.helpers > 0 {
		t.wake = make(chan struct{}, t.helpers)
	}
	for worker := 1; worker <= t.helpers; worker++ {
		go t.help(worker)
	}
	return t
}

// Close dismisses the helpers.
func (t *Team) Close() {
	t.closed.Store(true)
	if t.wake != nil {
		close(t.wake)
	}
	Reserve(-t.Size())
}

// Size is the number of workers, the caller included.
func (t *Team) Size() int {
	if t == nil {
		return 1
	}
	return t.helpers + 1
}

// Err is the context's error. Once it is non-nil Run skips its tasks, so
// whatever they were to compute is undefined.
func (t *Team) Err() error {
	if t == nil {
		return nil
	}
	return t.ctx.Err()
}

// Run calls body for each task in [0, tasks) and waits for them all.
// Concurrent calls get different workers in [0, Size).
func (t *Team) Run(tasks int, body func(worker, task int)) {
	if t.Size() == 1 || tasks == 1 {
		for task := 0; task < tasks && t.Err() == nil; task++ {
			body(0, task)
		}
		return
	}
	l := &loop{body: body, tasks: int64(tasks)}
	t.current.Store(l)
	for range t.helpers {
		select {
		case t.wake <- struct{}{}:
		default:
		}
	}
	t.drain(l, 0)
	for spins := 1; l.finished.Load() < l.tasks; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}

// Ranges runs body over [0, n) in pieces of at most size.
func (t *Team) Ranges(n, size int, body func(worker, from, to int)) {
	t.Run((n+size-1)/size, func(worker, task int) {
		body(worker, task*size, min(n, (task+1)*size))
	})
}

func (t *Team) drain(l *loop, worker int) {
	var done int64
	for task := l.next.Add(1) - 1; task < l.tasks; task = l.next.Add(1) - 1 {
		done++
		if t.Err() != nil {
			// Claim all the rest at once.
			done += max(0, l.tasks-l.next.Swap(l.tasks))
			break
		}
		l.body(worker, int(task))
	}
	l.finished.Add(done)
}

func (t *Team) help(worker int) {
	var last *loop
	idleSince := time.Now()
	for spins := 1; !t.closed.Load(); spins++ {
		if l := t.current.Load(); l != last {
			last = l
			t.drain(l, worker)
			idleSince = time.Now()
		} else if spins%16384 == 0 {
			if time.Since(idleSince) > spinTime {
				<-t.wake
			} else {
				runtime.Gosched()
			}
		}
	}
}
