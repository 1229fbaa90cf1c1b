package plan

import (
	"context"
	"fmt"

	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/oversampled"
)

// A stage is fresh random samples, which give an unbiased estimate by themselves.
type stage struct {
	remainder.Stage
	samples []int
	lattice bool
	// controls holds the surrogate of each output, made before any sample was drawn.
	controls []control
}

func (p *planner) newStage(ctx context.Context, m *model, lattice bool) *stage {
	st := &stage{lattice: lattice, controls: make([]control, len(p.divergences))}
	for _, o := range p.live() {
		st.controls[o] = p.space.control(ctx, output(o), m.fits[o])
	}
	return st
}

// maxTerms and maxRows cap the DPP rule, whose cost is rows·terms².
const maxTerms, maxRows = 256, 1 << 13

// project spends rows evaluations on the oversampled DPP rule, for some of the grid's
// terms and those that the surrogate lacks most. Its nodes fall where those are large.
func (p *planner) project(ctx context.Context, m *model, rows, budget int) (done bool, err error) {
	s := p.space
	if left := budget - p.Len(); left == 0 {
		return budget == p.Problem.Budget, nil
	} else if left < 2*rows {
		rows = left // a smaller stage would come after this one
	}
	if rows > maxRows || p.Met != nil && rows > 64 && m.exact {
		return p.average(ctx, m, budget)
	}
	terms := max(1, min(maxTerms, rows/8)) // more gained nothing on the tuning models
	if rows >= 10 {
		terms = max(terms, 2)
	}
	indices := s.grid.Some(terms / 2)
	indices = append(indices, s.grid.Frontier(terms-len(indices), m.sizes)...)
	if err := memory.Check(fmt.Sprintf("a fit of %d functions to %d nodes", terms, rows), oversampled.Floats(terms, rows, s.Dim)); err != nil {
		return true, err
	}
	st := p.newStage(ctx, m, false)
	rule, nodes, err := remainder.NewDPP(ctx, s.axes, indices, rows, p.rng)
	if err != nil {
		return true, err
	}
	if st.samples, err = p.sample(ctx, nodes); err != nil {
		return true, err
	}
	st.Stage = rule
	if done, err = p.report(ctx, st); !done && err == nil {
		p.absorb(st)
	}
	return done, err
}

// absorb makes scouts of a stage that later ones will replace.
func (p *planner) absorb(st *stage) {
	if s := p.space; p.Left() > 0 {
		s.scouts, s.scoutWeights = append(s.scouts, st.samples...), append(s.scoutWeights, st.Weights()...)
	}
}

// spendLittle is the plan for a budget too small for scouts: a small grid, if one
// reaches along every axis, and a DPP rule.
func (p *planner) spendLittle(ctx context.Context, budget int) (err error) {
	m, rows := p.fit(), budget-p.Len()
	if size := rows - max(6, rows/3); size > len(p.Axes) && len(p.space.heirlooms) < 4*size {
		m.exact = false
		if m, err = p.grow(ctx, m, func() int { return size }); err != nil {
			return err
		}
	}
	_, err = p.project(ctx, m, budget-p.Len(), budget)
	return err
}
