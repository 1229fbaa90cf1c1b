// Package plan is Integrate's method. It scouts f, changes variables if the
// scouts show the need, builds a surrogate, and spends the rest of the budget on
// fresh random nodes for what the surrogate leaves.
//
// Each choice rests on earlier values alone, and those stay out of the final
// average, so a wrong choice costs accuracy and adds no bias. The nodes depend on
// the problem, the seed, the budget and whether there is a tolerance, but not on
// its size, so stored values can be replayed.
package plan

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
)

// A Problem is an integral under a product measure whose proper axes have mass 1.
type Problem struct {
	evaluate.Config
	Axes []axis.Axis
	// Normal is the standard normal axis, to which charts map.
	Normal axis.Axis
	Seed   uint64
	// Met, unless nil, says whether an estimate is good enough to stop at.
	Met func(Estimate) bool
}

// Need describes and counts the float64s that so many evaluations take.
func (p *Problem) Need(rows int) (what string, floats float64) {
	return fmt.Sprintf("keeping %d evaluations in %d dimensions", rows, p.Dim), float64(rows) * float64(3*p.Dim+2*p.Outputs+10)
}

// The purposes of the random streams.
const (
	markStream = iota + 1
	scoutStream
	stageStream
)

func (p *Problem) stream(purpose, a, b int) *rand.Rand {
	var key [32]byte
	for i, word := range [...]uint64{p.Seed, uint64(purpose), uint64(a), uint64(b)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	key[15] = 'I' // apart from the streams of Repeat and Design
	return rand.New(rand.NewChaCha8(key))
}

// An Outcome is what a run leaves, whether or not it failed.
type Outcome struct {
	// Estimates has one for each output, or is nil if none was finished.
	Estimates []Estimate
	// Points and Values hold every call, row by row.
	Points, Values []float64

	planner *planner
}

// A planner is one run of the method.
type planner struct {
	*Problem
	*evaluate.Evaluator
	past      *history
	inherited int // how many of the store's entries
	rng       *rand.Rand

	space     *space
	outsiders []outsider
	surveyed  bool
	blind     string
	// divergences holds, for each output, why it has no integral.
	divergences []string

	stage   *stage
	earlier *planner // a finished run on the inherited values, to be pooled with this one
	latest  []Estimate
	failed  bool // a non-finite value ended the run
}

func newPlanner(problem Problem, past *history, store *evaluate.Store, inherited int) *planner {
	e := evaluate.New(problem.Config, store, inherited)
	problem.Budget = e.Budget
	return &planner{
		Problem: &problem, Evaluator: e, past: past, inherited: inherited,
		rng: problem.stream(stageStream, e.Inherited(), 0), divergences: make([]string, problem.Outputs),
	}
}

func (p *planner) run(ctx context.Context) error {
	if p.Inherited() > 0 {
		if err := p.inherit(ctx); err != nil {
			return err
		}
	}
	if p.space == nil {
		p.space = p.firstSpace()
	} else if p.space.rough && p.Left() < 2*p.Len() {
		// The grid was given up on a budget much like this one.
		_, err := p.average(ctx, p.fit(), p.Problem.Budget)
		return err
	}
	for _, budget := range p.rungs() {
		if done, err := p.follow(ctx, budget); err != nil || done {
			return err
		}
	}
	return nil
}

// rungs returns the budgets to plan for in turn. With a tolerance the whole
// budget may be far more than is needed, and a pilot to match would be wasted.
// Each rung is so much larger than the last that little is lost on that.
func (p *planner) rungs() []int {
	const ratio, largestFirst = 8, 2048
	rungs := []int{p.Problem.Budget}
	for p.Met != nil && rungs[0] > largestFirst && rungs[0]/ratio > p.Len() {
		rungs = append([]int{rungs[0] / ratio}, rungs...)
	}
	return rungs
}
