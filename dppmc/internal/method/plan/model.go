package plan

import (
	"context"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
)

// A model is the surrogates of all the outputs, on the grid as it stands.
type model struct {
	fits []*fit
	// sizes ranks the terms by the output that needs each most.
	sizes []float64
	// misfit is the largest share of an output's spread that its fit misses.
	misfit float64
	// exact says that only rounding is left, and logs that some fit is of log|f|.
	exact, logs bool
}

// A fit is of values in units of 2^exp.
type fit struct {
	*surrogate.Fit
	exp int
}

func (s *space) fit(v scaled) *fit { return &fit{s.grid.Fit(v.at(s.gridSamples), s.check(v)), v.exp} }

func (p *planner) fit() *model {
	s := p.space
	m := &model{fits: make([]*fit, len(p.divergences)), exact: true}
	for _, o := range p.live() {
		fit := s.fit(s.values(output(o)))
		m.fits[o], m.misfit, m.exact, m.logs = fit, max(m.misfit, fit.Misfit()), m.exact && fit.Exact(), m.logs || fit.Logs()
		if m.sizes == nil {
			m.sizes = slices.Clone(fit.Sizes)
		}
		for i, size := range fit.Sizes {
			m.sizes[i] = max(m.sizes[i], size)
		}
	}
	return m
}

// grow brings the grid up to size, in batches that keep eight workers busy. It
// stops short if the grid can grow no more, or has no need to.
func (p *planner) grow(ctx context.Context, m *model, size func() int) (*model, error) {
	s := p.space
	for s.grid.Len() < size() && !(m.exact && s.grid.Len() > 2*s.Dim) {
		nodes := s.grid.Grow(min(8*(1+s.grid.Len()/56), size()-s.grid.Len(), p.Left()-1), m.sizes)
		if nodes.Rows == 0 {
			break
		}
		samples, err := p.sample(ctx, nodes)
		if err != nil {
			return nil, err
		}
		s.gridSamples = append(s.gridSamples, samples...)
		if err := p.checkFailures(samples); err != nil {
			return nil, err
		}
		m = p.fit()
	}
	return m, ctx.Err()
}
