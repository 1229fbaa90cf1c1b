package plan

import (
	"context"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// commonest returns the least share of the measure on which an output is constant.
func (p *planner) commonest() float64 {
	least := 1.0
	for _, o := range p.live() {
		_, share := p.space.check(p.space.values(output(o))).Commonest()
		least = min(least, share)
	}
	return least
}

// rare reports whether f has one value on nearly all of the measure, or at 31 scouts of 32.
func (p *planner) rare() bool { return p.commonest() > 0.965 }

// search adds scouts until f is seen to vary, or half of what is left is spent. Until
// then there is nothing to plan with: it may be a rare event, or a narrow peak anywhere.
func (p *planner) search(ctx context.Context, budget int) error {
	s, spare := p.space, budget-p.Len()
	for budget-p.Len()-max(16, len(s.scouts)/2) > max(spare/2, 0) {
		other := s.farSpread(tailed)
		if seen, _ := p.newOracle(ctx, 0).concentration(1); seen == 0 {
			other = s.evenSpread(tailed, func(float64) float64 { return 1 })
		} else if s.chart != nil || p.commonest() < 1-1e-9 {
			break
		}
		count := max(8, len(s.scouts)/4&^7)
		for _, spread := range []remainder.Spread{s.farSpread(ended), other} {
			if err := p.addScouts(ctx, spread, count); err != nil {
				return err
			}
		}
	}
	return nil
}

// rareSpread reaches far into the tails. It reaches into the ends of ranges too, if
// the scouts that met the event would weigh less for that.
func (p *planner) rareSpread() remainder.Spread {
	s := p.space
	tails, ends := s.farSpread(tailed), s.farSpread(ended)
	loss := 0.0
	for _, o := range p.live() {
		v := s.values(output(o))
		usual, _ := s.check(v).Commonest()
		for at, i := range s.scouts {
			if gap := math.Abs(v.values[i] - usual); gap > 0 {
				loss += s.scoutWeights[at] * gap * gap * (ends.Weight(s.node(i)) - tails.Weight(s.node(i)))
			}
		}
	}
	if loss < 0 {
		return ends
	}
	return tails
}

// strain tests a fit that seems perfect on scouts far out in the tails, where a cap or a
// penalty may set in, and reports whether it held.
func (r *route) strain(ctx context.Context) (held bool, err error) {
	s, count := r.space, 0
	switch {
	case s.strained || s.chart != nil || !slices.ContainsFunc(s.axes, tailed):
	case s.surprised:
		count = 64
	case r.model.exact && r.Met == nil:
		count = 256 // nothing else needs the budget
	case r.model.exact && s.Dim > 1:
		count = min(16*s.Dim, 64)
	}
	if count = min(count, (r.budget-r.Len())/2-remainder.MinLattice); count < 8 {
		return true, nil
	}
	s.strained = true
	if err := r.addScouts(ctx, s.farSpread(tailed), count); err != nil {
		return false, err
	}
	r.model = r.fit()
	return r.model.misfit < 1e-6, nil
}
