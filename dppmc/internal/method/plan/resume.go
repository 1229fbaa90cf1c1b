package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
)

// leastFresh is the fewest new evaluations that give an estimate after inherited ones.
const leastFresh = 12

var errNoRoom = errors.New("dppmc: the inherited values leave too little of the budget")

// Run integrates, and pays for nothing that the store holds.
//
// Stored values are replayed if this plan asks for their nodes. Otherwise they are
// inherited: they count against the budget, and guide a new plan that begins with
// a mark, a node that depends on their number. A later run finds the mark, and so
// knows which values to inherit and which to replay. If they are a finished run's,
// the new plan goes on from where that one ended.
func Run(ctx context.Context, p Problem, store *evaluate.Store) (Outcome, error) {
	progress, most := p.Progress, 0
	if progress == nil {
		return resume(ctx, p, store)
	}
	// Nodes in empty slices count as done, but are not inherited.
	p.Progress = func(done, total int) {
		most = max(most, done)
		progress(most, total)
	}
	outcome, err := resume(ctx, p, store)
	if err == nil && most == 0 && store.Len() > 0 {
		progress(min(len(outcome.Values)/p.Outputs, p.Budget), p.Budget)
	}
	return outcome, err
}

func resume(ctx context.Context, p Problem, store *evaluate.Store) (Outcome, error) {
	inherited, past := p.lastMark(store), &history{p, store, map[int]*planner{}}
	for {
		run := newPlanner(p, past, store, inherited)
		err := run.run(ctx)
		switch {
		case (errors.Is(err, evaluate.ErrDiverged) || err == errNoRoom) && inherited < store.Len():
			store = run.Store()
			past.store = store
			if store.FillGaps || past.finished(ctx, store.Len()) != nil {
				inherited = store.Len()
			}
			store.FillGaps = true
			continue
		case run.failed && run.ReplayedFailure() && !store.RetryFailures:
			// The failure may have been mended since it was stored.
			store = run.Store()
			past.store, store.RetryFailures = store, true
			continue
		}
		outcome := Outcome{Estimates: run.latest, planner: run}
		outcome.Points, outcome.Values = run.Calls()
		if err == errNoRoom {
			if whole := past.finished(ctx, inherited); whole != nil {
				outcome.Estimates, outcome.planner, err = whole.latest, whole, nil
				for o, e := range whole.latest {
					whole.latest[o].Note = cmp.Or(e.Note, fmt.Sprint("the stored run's result, which takes Evals ≥ ", inherited+whole.worthAdding(), " to improve"))
				}
			} else if err = ctx.Err(); err == nil {
				err = fmt.Errorf("dppmc: the %d stored evaluations come from a plan that this call does not draw (another seed, budget "+
					"or release), and count against Settings.Evals, which is %d; an unbiased estimate needs fresh nodes, so raise it to at least %d, "+
					"or start afresh without Resume and with a new journal",
					inherited, p.Budget, inherited+leastFresh)
			}
		}
		return outcome, err
	}
}

// inherit begins a run on inherited values. Where errors fall slowly, a finished
// run's estimate is pooled with this one's. Only counts and the kind of plan decide
// that, so it adds no bias.
func (p *planner) inherit(ctx context.Context) error {
	var run *planner
	// A budget several times larger starts afresh, since it can afford a better chart.
	if p.Left() <= max(3*p.inherited, leastFresh) {
		run = p.past.finished(ctx, p.inherited)
	}
	if p.Left() < run.worthAdding() {
		return errNoRoom
	}
	mark, _ := p.mark(p.Inherited())
	// A smooth f needs no such help: its grid asks for the inherited nodes again.
	if run != nil && run.stage != nil && run.blind == "" && (run.stage.lattice || run.space.chart != nil) {
		if p.goOnFrom(run); !run.convergesFast() {
			p.earlier = run
		}
	}
	anywhere := slices.ContainsFunc(p.Axes, axis.Axis.Improper)
	_, err := p.Batch(ctx, dense.View(mark, 1, len(mark)), func(int) bool { return anywhere })
	return err
}

// convergesFast reports whether the larger of two stages leaves the other of no use.
func (p *planner) convergesFast() bool {
	return !p.stage.lattice || len(p.Axes) == 1 || len(p.Axes) == 2 && p.space.chart != nil
}

// worthAdding is the fewest evaluations that improve on a finished run, or on none.
func (p *planner) worthAdding() int {
	if p == nil || p.stage == nil {
		return leastFresh
	}
	// Many small stages are worth much less than one large one.
	least, fresh := max(32, p.Len()/4), 0
	for run := p; run != nil; run = run.earlier {
		fresh += len(run.stage.samples)
	}
	switch {
	case p.convergesFast():
		return max(least, fresh*5/4)
	case len(p.Axes) == 2:
		return max(least, fresh*2/3)
	}
	return least
}

// goOnFrom takes over the chart, scouts and grid of a finished run, and leaves that
// run as it is.
func (p *planner) goOnFrom(run *planner) {
	own, s := *p, *run.space
	*p = *run
	p.Problem, p.Evaluator, p.inherited, p.rng = own.Problem, own.Evaluator, own.inherited, own.rng
	p.Adopt(run.Evaluator)
	p.Problem.Budget, p.space, p.earlier = p.Evaluator.Budget, &s, nil
	p.outsiders, p.divergences = slices.Clip(p.outsiders), slices.Clone(p.divergences)
	s.Evaluator, s.grid = p.Evaluator, s.grid.Clone()
	s.rows, s.scouts, s.gridSamples = slices.Clip(s.rows), slices.Clip(s.scouts), slices.Clip(s.gridSamples)
	s.nodes, s.logWeights, s.scoutWeights = slices.Clip(s.nodes), slices.Clip(s.logWeights), slices.Clip(s.scoutWeights)
}

// A history finds the runs that made the stored values.
type history struct {
	problem Problem
	store   *evaluate.Store
	runs    map[int]*planner
}

// finished replays the first n stored values as a run that spent its budget on
// them, and returns nil if they are not one.
func (h *history) finished(ctx context.Context, n int) *planner {
	if run, known := h.runs[n]; known {
		return run
	}
	h.runs[n] = nil
	before, store := h.problem, h.store.Prefix(n)
	before.F, before.Progress, before.Keep = nil, nil, nil
	inherited := before.lastMark(store)
	// A run may leave an evaluation or two unspent.
	for before.Budget = n; before.Budget <= n+2; before.Budget++ {
		for _, before.Met = range []func(Estimate) bool{nil, func(Estimate) bool { return false }} {
			if run := newPlanner(before, h, store, inherited); run.run(ctx) == nil && store.Spent() {
				h.runs[n] = run
				return run
			}
		}
	}
	return nil
}

// mark returns the node that follows n inherited values, and f's argument there.
func (p *Problem) mark(n int) (node, point []float64) {
	rng := rand.New(rand.NewPCG(p.Seed^0x6d61726b, uint64(n)*0x9e3779b97f4a7c15+markStream))
	node, point = make([]float64, p.Dim), make([]float64, p.Dim)
	for range 64 {
		for j, a := range p.Axes {
			switch u := 0.25 + rng.Float64()/2; {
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

func (p *Problem) lastMark(store *evaluate.Store) int {
	return store.LastMark(func(n int) []float64 {
		_, point := p.mark(n)
		return point
	})
}
