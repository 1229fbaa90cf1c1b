package plan

import (
	"fmt"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/oversampled"
)

// sampleDPP spends count evaluations on the oversampled DPP rule, for some of the grid's
// terms and those that the surrogate lacks most. Its nodes fall where those are large.
func (r *run) sampleDPP(count int) (met bool, err error) {
	// The rule takes count·terms² time. More terms gained nothing on the tuning models.
	const mostTerms, nodesPerTerm, leastForTwo = 256, 8, 10
	s, terms := r.spaces[0], max(1, min(mostTerms, count/nodesPerTerm), min(2, 2*count/leastForTwo))
	indices := s.grid.Some(terms / 2)
	indices = append(indices, s.grid.Frontier(terms-len(indices), s.model.sizes)...)
	if err := memory.Check(fmt.Sprintf("a fit of %d functions to %d nodes", terms, count), oversampled.Floats(terms, count, r.Dim)); err != nil {
		return false, err
	}
	st := r.newStage(true)
	rule, nodes, err := remainder.NewDPP(r.ctx, s.spread.Axes, indices, count, r.rng)
	if err != nil {
		return false, err
	}
	if met, err = r.extendStage(st, nil, []remainder.Stage{rule}, nodes); err == nil {
		r.finishStage(st, count)
	}
	return met, err
}

// sampleLattices spends count evaluations on a lattice for each part of the proposal, in
// levels that double if there is a tolerance. It averages an earlier solution in, unless that is nil.
func (r *run) sampleLattices(count int, earlier *Solution) (met bool, err error) {
	if err := memory.Check(r.Need(r.table.Len() + count)); err != nil {
		return false, err
	}
	// The first level can show a tail, and improves on the last plan's lattice.
	first, doublings := max(verdict.MinForTail, len(r.spaces)*remainder.MinLattice), 0
	if r.solution != nil && !r.solution.stage.dpp {
		first = max(first, r.solution.stage.size())
	}
	for r.met != nil && count>>(doublings+1) >= first {
		doublings++
	}
	lattices, unused := make([]*remainder.Lattice, len(r.spaces)), count
	for k, rows := range r.mixture.Allot(count>>doublings, remainder.MinLattice) {
		if lattices[k], err = remainder.NewLattice(r.ctx, r.layout(r.spaces[k], rows<<doublings), rows, doublings, r.rng); err != nil {
			return false, err
		}
		unused -= lattices[k].Left()
	}
	st := r.newStage(false)
	for level := 0; level <= doublings && !met; level++ {
		// What the lattices leave over can still cast doubt on them.
		if level == doublings && unused > 0 && count == r.left()+st.size() {
			if err := r.extendPilot(unused, r.spaces[0].pilotSpread()); err != nil {
				return false, err
			}
		}
		rules, nodes := make([]remainder.Stage, len(lattices)), make([]dense.Matrix, len(lattices))
		for k, lattice := range lattices {
			if rules[k], nodes[k], err = lattice.Next(r.ctx); err != nil {
				return false, err
			}
		}
		if met, err = r.extendStage(st, earlier, rules, nodes...); err != nil {
			return false, err
		}
	}
	r.finishStage(st, count)
	return met, nil
}

// newStage fixes the control variates, before any of its nodes is drawn.
func (r *run) newStage(dpp bool) *stage {
	st := &stage{dpp: dpp, budget: r.budget, baselines: r.baselines, doubt: r.doubt}
	for _, s := range r.spaces {
		p := piece{before: *s, controls: make([]control, r.Outputs)}
		for _, o := range r.live() {
			var known fit
			if s.model.fits != nil {
				known = s.model.fits[o]
			}
			p.controls[o] = s.control(r.ctx, r.column(o), known, r.budget)
		}
		st.pieces = append(st.pieces, p)
	}
	return st
}

// extendStage evaluates more nodes, makes the stage the solution, and says whether that meets the tolerance.
func (r *run) extendStage(st *stage, earlier *Solution, rules []remainder.Stage, nodes ...dense.Matrix) (met bool, err error) {
	samples, err := r.sample(estimating, nodes...)
	if err != nil {
		return false, err
	}
	for k := range st.pieces {
		p := &st.pieces[k]
		p.space, p.Stage, p.samples = *r.spaces[k], rules[k], append(p.samples, samples[k]...)
	}
	if err := r.solve(st, earlier); err != nil {
		return false, err
	}
	return r.meets(), nil
}

// meets reports whether the solution is good enough to stop at.
func (r *run) meets() bool {
	// A rare event looks like a constant until it has been seen.
	const patience = 1024
	spread := r.solution.stage.size() + len(r.reference.pilot)
	if r.met == nil || r.Dim > 1 && spread < wellSpread {
		return false
	}
	for _, o := range r.live() {
		if e := r.solution.Estimates[o]; !r.met(e) || e.constant && r.table.Len() < patience {
			return false
		}
	}
	return true
}

// finishStage lets its nodes judge later surrogates, and ends the plan if it had all that was left.
func (r *run) finishStage(st *stage, count int) {
	for k, p := range st.pieces {
		r.absorb(r.spaces[k], p.Stage, p.samples)
	}
	if s := r.spaces[0]; s.grid.Len() > 0 {
		s.progress.tried, s.stale = true, true
	}
	r.estimated = r.left() < count
}
