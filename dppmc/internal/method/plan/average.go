package plan

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// average spends the budget on one lattice, in levels if there is a tolerance.
func (p *planner) average(ctx context.Context, m *model, budget int) (done bool, err error) {
	s, rows := p.space, budget-p.Len()
	if rows < remainder.MinLattice {
		return p.project(ctx, m, rows, budget)
	}
	if err := memory.Check(p.Need(budget)); err != nil {
		return true, err
	}
	first := rows
	if p.Met != nil {
		// The first level can show a tail, and improves on the last rung's lattice.
		if first = verdict.MinForTail; p.stage != nil && p.stage.lattice {
			first = max(first, len(p.stage.samples))
		}
	}
	lattice, err := remainder.NewLattice(ctx, p.layout(m, rows), first, rows, p.rng)
	if err != nil {
		return true, err
	}
	// What the lattice leaves over can still be witnesses. With a tolerance they may not be needed.
	spare := func() error {
		if left := p.Left() - lattice.Left(); left > 0 && budget == p.Problem.Budget {
			return p.addScouts(ctx, s.scoutSpread(), left)
		}
		return nil
	}
	st := p.newStage(ctx, m, true)
	for lattice.Left() > 0 {
		if len(st.samples) == lattice.Left() || 2*first > rows {
			if err := spare(); err != nil {
				return true, err
			}
		}
		level, nodes, err := lattice.Next(ctx)
		if err != nil {
			return true, err
		}
		samples, err := p.sample(ctx, nodes)
		if err != nil {
			return true, err
		}
		st.Stage, st.samples = level, append(st.samples, samples...)
		if done, err = p.report(ctx, st); done || err != nil {
			return true, err
		}
	}
	p.absorb(st)
	return false, nil
}

// layout suits a lattice to what is known of f. Its numbers are the best of two or
// three tried for each on the benchmark's hard tuning models and logistic posteriors.
func (p *planner) layout(m *model, rows int) remainder.Layout {
	s, shares, steps := p.space, p.shares(m), p.commonest() > 0
	turn, lead := p.turn(m)
	if turn != nil {
		floats.Scale(0.1, shares)
		shares[lead] = 1
	}
	l := remainder.Layout{
		Spread: p.spread(shares), Fold: make([]bool, s.Dim), Jitter: s.Dim > 1 && p.rare(),
		Spectrum: remainder.Spectrum{Weights: make([]float64, s.Dim), Analytic: s.allMapped() && s.Dim > 1 && s.Dim < 5},
		// Under a chart the skew is odd, and with very many axes so is most of f.
		Mirror: s.chart != nil && len(s.chart.Mapped()) >= 5 || 6*s.Dim > rows && !steps,
	}
	l.Turn = turn
	for j, a := range s.axes {
		// Folding doubles the steps of an f that has them, and a wide normal score has no ends to join.
		l.Fold[j] = !a.Periodic && (l.Mirror || !tailed(a) && !steps)
		switch weight := &l.Spectrum.Weights[j]; {
		case l.Spectrum.Analytic:
			*weight = 1
		case l.Mirror:
			*weight = 0.075 * math.Sqrt(shares[j])
		default:
			// The root hedges against an axis that matters more than it seems to.
			*weight = 0.15 * math.Sqrt(shares[j])
		}
	}
	// Many full weights would say that most of f lies in interactions of many axes at once.
	const most = 0.4
	if total := floats.Sum(l.Spectrum.Weights); total > most && s.chart == nil {
		floats.Scale(most/total, l.Spectrum.Weights)
	}
	return l
}

// shares says how much each axis matters, beside the one that matters most. What
// the surrogate fails to explain may lie along any axis.
func (p *planner) shares(m *model) []float64 {
	shares := make([]float64, p.space.Dim)
	for _, o := range p.live() {
		own := m.fits[o].Effects()
		hedge := min(1, 0.2*m.fits[o].Misfit()*m.fits[o].Misfit()+1e-4)
		for j := range shares {
			if p.space.grid.Len() == 0 {
				// People tend to put what matters first, as dppmc.Gaussian does.
				own[j], hedge = math.Pow(1+float64(j)/2, -2), 0
			}
			shares[j] = max(shares[j], hedge+(1-hedge)*own[j])
		}
	}
	for j := 0; p.space.chart != nil && j < len(p.space.chart.Mapped()); j++ {
		shares[p.space.chart.Mapped()[j]] = 1
	}
	return shares
}

// spread widens the normal scores of the axes that matter. Under a chart the
// integrand is smooth, and with few axes a wide spread makes a lattice converge
// like a high power. Elsewhere it mostly pays where f varies only in the tails.
func (p *planner) spread(shares []float64) remainder.Spread {
	s, count := p.space, 0.0
	for j, a := range s.axes {
		if tailed(a) {
			count += math.Sqrt(shares[j])
		}
	}
	gain := 0.8 / math.Pow(max(1, count), 1.25)
	if s.chart != nil {
		gain = 2 / max(1, count)
	} else if p.rare() {
		return p.rareSpread()
	}
	spread := remainder.Spread{Axes: s.axes, Widths: make([]float64, s.Dim)}
	for j, share := range shares {
		if spread.Widths[j] = 1; tailed(s.axes[j]) {
			spread.Widths[j] += gain * math.Sqrt(share)
		}
	}
	return spread
}
