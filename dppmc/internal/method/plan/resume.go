package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
)

// A Call is one that has spent its budget. It has all that is needed to replay it.
type Call struct {
	// Inherited is the number of stored values from other plans with which its run began.
	Inherited, Evals int
	Seed             uint64
	Tolerance        bool
}

// An Outcome is what a run leaves, whether or not it failed.
type Outcome struct {
	// Solution is the last that was finished, or nil. Fitted says that it comes from a fit to stored values.
	*Solution
	Fitted bool
	// Points and Values hold every call of f, row by row.
	Points, Values []float64
	// History lists the finished calls that made them.
	History []Call
}

// leastAfterInheriting is the fewest new evaluations that give an estimate after inherited ones.
const leastAfterInheriting = 12

var errNoRoom = errors.New("dppmc: the stored values leave too little of the budget")

// Run integrates, and pays for nothing that the store holds.
//
// It replays the history, and then makes this call, taking stored values as it asks for
// their nodes. If it asks for others, the stored values are another plan's. They are then
// inherited: they count against the budget, and guide a new plan that begins with a mark,
// a node that depends on their number. By that a later run knows which values to inherit.
func Run(ctx context.Context, p Problem, store *evaluate.Store, history []Call) (Outcome, error) {
	progress, most := p.Progress, 0
	if progress == nil {
		return resume(ctx, p, store, history)
	}
	// Nodes in empty slices count as done, but are not stored.
	p.Progress = func(done, total int) {
		most = max(most, done)
		progress(most, total)
	}
	outcome, err := resume(ctx, p, store, history)
	if err == nil && most == 0 && store.Len() > 0 {
		progress(min(len(outcome.Values)/p.Outputs, p.Budget), p.Budget)
	}
	return outcome, err
}

func resume(ctx context.Context, p Problem, store *evaluate.Store, history []Call) (Outcome, error) {
	inherited := store.LastMark(func(n int) []float64 {
		_, point := p.mark(n)
		return point
	})
	for {
		r := newRun(ctx, p, evaluate.New(p.Config, store, inherited))
		calls, err := r.replay(slices.DeleteFunc(slices.Clone(history), func(c Call) bool { return c.Inherited != inherited }), inherited)
		switch {
		case (errors.Is(err, evaluate.ErrDiverged) || err == errNoRoom) && inherited < store.Len():
			store = r.table.Store()
			inherited = store.Len()
			continue
		case errors.Is(err, evaluate.ErrDiverged) && len(calls) > 0:
			// The history has outlived all its rows.
			store, history = r.table.Store(), nil
			continue
		case r.failed && r.table.ReplayedFailure() && !store.RetryFailures:
			// The failure may have been mended since it was stored.
			store = r.table.Store()
			store.RetryFailures = true
			continue
		}
		o := Outcome{Solution: r.solution, History: calls}
		if o.Points, o.Values = r.table.Calls(); err == errNoRoom {
			o.Solution, err = r.fitStored()
			o.Fitted = true
		} else if err != nil && o.Solution == nil {
			o.Solution = r.sketch()
		}
		return o, err
	}
}

// replay makes the earlier calls and then the problem's own, and returns those that were finished.
func (r *run) replay(history []Call, inherited int) ([]Call, error) {
	for _, c := range history {
		var never func(Estimate) bool
		if c.Tolerance {
			never = func(Estimate) bool { return false }
		}
		// Rows may have been deleted, and this budget cannot buy back a larger one's.
		r.table.StoredOnly = c.Evals > r.Budget
		if _, err := r.call(c, never); err != nil {
			return history, err
		}
	}
	r.table.StoredOnly = false
	own := Call{inherited, r.Budget, r.Seed, r.Met != nil}
	if last := len(history) - 1; last >= 0 && own.Evals < history[last].Evals+r.worthAdding() {
		if own.Evals != history[last].Evals || own.Seed != history[last].Seed {
			r.solution = r.solution.noted(fmt.Sprint("the stored run's result, which takes Evals ≥ ", history[last].Evals+r.worthAdding(), " to improve"))
		}
		return history, nil
	}
	early, err := r.call(own, r.Met)
	if err != nil || early {
		return history, err
	}
	return append(history, own), nil
}

// call spends a budget, and reports whether it ended before that was spent.
func (r *run) call(c Call, met func(Estimate) bool) (early bool, err error) {
	budget, spent := c.Evals-r.table.Lost(), r.table.Len()
	r.met = met
	r.reseed(c.Seed)
	if r.solution == nil && c.Inherited > 0 {
		if budget-spent < leastAfterInheriting {
			return false, errNoRoom
		}
		mark, _ := r.mark(spent)
		if _, err := (integrand{Evaluator: r.table, run: r}).Evaluate(dense.View(mark, 1, r.Dim)); err != nil {
			return false, err
		}
	}
	// Where errors fall slowly, a modest addition is best averaged with what there is. That
	// choice rests on counts, and on what was known before the earlier nodes were drawn.
	if r.solution != nil && !r.convergesFast() && budget-spent < 2*spent {
		r.budget = budget
		early, err = r.sampleLattices(r.left(), r.solution)
	} else {
		early, err = r.spend(budget)
	}
	return early && (r.left() > 0 || len(r.live()) == 0), err
}

// convergesFast reports whether the larger of two stages leaves the other of no use.
func (r *run) convergesFast() bool { return r.solution.stage.dpp || r.Dim <= 2 }

// worthAdding is the fewest evaluations that improve on the solution.
func (r *run) worthAdding() int {
	// Many small stages are worth much less than one large one.
	const part = 8
	least := max(len(r.spaces)*remainder.MinLattice, r.table.Len()/part)
	if r.convergesFast() {
		size := r.solution.stage.size()
		return max(least, size+size/4)
	}
	return least
}

// noted returns the solution with a note on each estimate that has none.
func (s Solution) noted(note string) *Solution {
	s.Estimates = slices.Clone(s.Estimates)
	for o, e := range s.Estimates {
		s.Estimates[o].Note = cmp.Or(e.Note, note)
	}
	return &s
}

// sketch is the pilot's own mean, for a run that has failed before its first estimate.
func (r *run) sketch() *Solution {
	r.ctx = context.WithoutCancel(r.ctx)
	if len(r.spaces[0].pilot) < 2 || len(r.spaces) > 1 || len(r.live()) < r.Outputs {
		return nil
	}
	s := *r.spaces[0]
	s.grid, s.inherited = surrogate.NewGrid(s.grid.Ladders), nil
	r.spaces[0] = &s
	st := r.newStage(false)
	st.pieces[0].space, st.pieces[0].Stage, st.pieces[0].samples = s, remainder.Pool(s.pilotSpread(), s.pilotWeights), s.pilot
	// Unlike solve, this does not stop at the failure that ended the run.
	sketch := &Solution{Estimates: make([]Estimate, r.Outputs)}
	for o := range sketch.Estimates {
		var err error
		if sketch.Estimates[o], err = st.estimate(r.ctx, r.column(o), st.baselines[o], func(p piece) control { return p.controls[o] }); err != nil {
			return nil
		}
	}
	return sketch
}

// mark returns the node that follows n inherited values, and f's argument there.
func (p *Problem) mark(n int) (node, point []float64) {
	// It lies in the middle half of each axis, and is drawn again if its slice is empty.
	const tries, key, mixer = 64, 0x6d61726b, 0x9e3779b97f4a7c15
	rng := rand.New(rand.NewPCG(key, uint64(n)*mixer))
	node, point = make([]float64, p.Dim), make([]float64, p.Dim)
	for range tries {
		for j, a := range p.Axes {
			switch u := (1 + 2*rng.Float64()) / 4; {
			case !a.Improper():
				node[j] = a.At(u, rng)
			case !math.IsInf(a.Min, 0):
				node[j] = a.Min + u*max(1, math.Abs(a.Min))
			case !math.IsInf(a.Max, 0):
				node[j] = a.Max - u*max(1, math.Abs(a.Max))
			default:
				node[j] = u
			}
		}
		if p.Place == nil {
			return node, node
		}
		if jacobian, err := p.Place(point, node); jacobian != 0 || err != nil {
			break
		}
	}
	return node, point
}
