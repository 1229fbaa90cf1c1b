package dppmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
)

var errStopped = errors.New("dppmc: Integrate stopped")

// An evaluator calls f and records what it returns.
type evaluator struct {
	record
	f        Func
	settings Settings
	resumed  int // how many evaluations of settings.Resume have been used
}

// A round is the evaluation of one stage, shared by its workers.
type round struct {
	*evaluator
	nodes   *mat.Dense
	outputs []float64
	called  []bool

	mutex      sync.Mutex // guards the rest, and calls of Progress
	next, done int
	err        error
}

// evaluate returns f at the nodes. It records every call, even if one fails.
func (e *evaluator) evaluate(ctx context.Context, nodes *mat.Dense) ([]float64, error) {
	rows, dim := nodes.Dims()
	if err := e.reserveNodes(len(e.values) + rows); err != nil {
		return nil, err
	}
	r := &round{evaluator: e, nodes: nodes, outputs: make([]float64, rows), called: make([]bool, rows), done: len(e.values)}
	if err := r.resume(); err != nil {
		return nil, err
	}
	if e.settings.Workers <= 1 {
		r.work(ctx)
	} else {
		var workers sync.WaitGroup
		for range min(e.settings.Workers, rows) {
			workers.Go(func() { r.work(ctx) })
		}
		workers.Wait()
	}
	e.coordinates, e.values = slices.Grow(e.coordinates, rows*dim), slices.Grow(e.values, rows)
	for i, called := range r.called {
		if called {
			e.add(nodes.RawRowView(i), r.outputs[i])
		}
	}
	return r.outputs, r.err
}

// unused is how many evaluations of settings.Resume are yet to be used.
func (e *evaluator) unused() int {
	if e.settings.Resume == nil {
		return 0
	}
	return len(e.settings.Resume.Values) - e.resumed
}

// keepUnused records them, so that a resumed call that fails loses nothing.
func (e *evaluator) keepUnused() {
	for ; e.unused() > 0; e.resumed++ {
		e.add(e.settings.Resume.Nodes.RawRowView(e.resumed), e.settings.Resume.Values[e.resumed])
	}
}

// resume takes what values it can from settings.Resume. The same settings draw
// the same nodes, so its own come in order, with gaps only in its last stage.
func (r *round) resume() error {
	first, earlier := r.resumed, r.settings.Resume
	for i := 0; i < len(r.outputs) && r.unused() > 0; i++ {
		if slices.Equal(r.nodes.RawRowView(i), earlier.Nodes.RawRowView(r.resumed)) {
			if v := earlier.Values[r.resumed]; isFinite(v) {
				r.outputs[i], r.called[i] = v, true
				r.done++
			}
			r.resumed++
		}
	}
	if r.unused() > 0 && slices.Contains(r.called, false) {
		r.resumed = first
		return errors.New("dppmc: Settings.Resume holds nodes that this call does not draw; " +
			"it must come from a call with the same measure, Evals, Seed and tolerances")
	}
	return nil
}

func (r *round) work(ctx context.Context) {
	x := make([]float64, len(r.bases))
	for i, ok := r.claim(ctx); ok; i, ok = r.claim(ctx) {
		copy(x, r.nodes.RawRowView(i))
		r.call(i, x)
	}
}

// claim returns the next node to evaluate, unless the round is over.
func (r *round) claim(ctx context.Context) (int, bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for r.next < len(r.called) && r.called[r.next] {
		r.next++
	}
	if r.err != nil || r.next == len(r.called) {
		return 0, false
	}
	if ctx.Err() != nil {
		r.err = fmt.Errorf("%w before evaluating f at %v: %w", errStopped, r.nodes.RawRowView(r.next), cancellation(ctx))
		return 0, false
	}
	r.called[r.next] = true
	return r.next, true
}

// call evaluates node i, of which x is a copy. A panic becomes an error, so
// that it does not take the earlier evaluations with it.
func (r *round) call(i int, x []float64) {
	node, returned := r.nodes.RawRowView(i), false
	r.outputs[i] = math.NaN()
	defer func() {
		var err error
		if returned {
			err = checkValue(node, r.outputs[i])
		} else {
			err = abortError(node, recover())
		}
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if r.err == nil {
			r.err = err
		}
		if r.done++; r.settings.Progress != nil {
			r.settings.Progress(r.done, r.settings.Evals)
		}
	}()
	r.outputs[i] = r.f(x)
	returned = true
}

func abortError(node []float64, recovered any) error {
	if recovered == nil {
		return fmt.Errorf("dppmc: f ended its goroutine at %v", node)
	}
	cause, ok := recovered.(error)
	if !ok {
		cause = fmt.Errorf("%v", recovered)
	}
	return fmt.Errorf("dppmc: f panicked at %v: %w\n%s", node, cause, debug.Stack())
}

// cancellation is the error of a cancelled context, with its cause.
func cancellation(ctx context.Context) error {
	if cause := context.Cause(ctx); cause != ctx.Err() {
		return fmt.Errorf("%w: %w", ctx.Err(), cause)
	}
	return ctx.Err()
}
