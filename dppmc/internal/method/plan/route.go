package plan

import (
	"context"
	"math"
	"slices"
)

// The thresholds in this file come from how the misfit fell, at each doubling, on the
// benchmark's tuning models and Genz's families, beside the error of either ending.
const (
	// gridShare of the budget goes to a grid that converges fast. From 0.75 to 0.85 is as good.
	gridShare = 0.78
	// maxGrid keeps time and memory linear in the budget.
	maxGrid = 1 << 14
	// A misfit under converged is left alone, and one over clueless explains nothing.
	converged, clueless = 1e-9, 0.55
)

// follow plans for a budget, and reports whether there is no more to do.
func (p *planner) follow(ctx context.Context, budget int) (done bool, err error) {
	scouts := min(max(16, budget/32), 64+budget/128, 1024, (budget-p.Len())/4)
	if p.Met != nil && p.stage == nil {
		scouts = min(scouts, 16)
	}
	if scouts < 6 && p.space.chart == nil {
		return true, p.spendLittle(ctx, budget)
	}
	if err := p.survey(ctx, scouts, budget, 1); err != nil || p.allDiverge() {
		return true, err
	}
	p.sketch()
	r := route{planner: p, space: p.space, model: p.fit(), budget: budget, scouts: scouts}
	if r.futile() {
		return p.average(ctx, r.model, budget)
	}
	return r.run(ctx)
}

// A route grows the grid by doublings, for as long as that pays, and then chooses
// the fresh nodes.
type route struct {
	*planner
	space          *space
	model          *model
	budget, scouts int
}

// room is what the grid and the fresh nodes have to share.
func (r *route) room() int { return r.budget - r.Len() + r.space.grid.Len() }

func (r *route) full() int { return min(maxGrid, int(gridShare*float64(r.room()))) }

// futile reports whether a grid would cost more than it can be expected to give.
func (r *route) futile() bool {
	dim := len(r.Axes)
	cross := 2*dim + 1 // three nodes along each axis
	switch {
	case r.space.allMapped():
		return 2*dim*dim*dim > r.room() // what a chart leaves begins with cubic terms
	case r.commonest() > 0.6:
		return 32*max(12, cross) > r.room() // f is probably an indicator
	}
	return dim > 4 && 5*cross > r.room()
}

// pilot is the size of grid from which its progress is judged. In a few dimensions
// a few dozen nodes can show nothing of a function that a few more resolve.
func (r *route) pilot() int {
	const largest = 1024
	switch dim := len(r.Axes); {
	case r.space.allMapped() && dim <= 2:
		return 12 // a lattice does well here whatever the grid does
	case r.space.chart == nil && dim <= 3:
		return max(min(r.room()/16, largest), min(r.room()/4, 56))
	}
	return min(r.room()/16, largest)
}

func (r *route) run(ctx context.Context) (done bool, err error) {
	grid, dim := r.space.grid, len(r.Axes)
	for size := max(2*dim+1, 12, 2*grid.Len()); ; size *= 2 {
		before, spent, pilot := grid.Len(), r.Len(), r.pilot()
		if size < pilot && 3*size > 2*pilot {
			size = pilot
		}
		if r.model, err = r.grow(ctx, r.model, func() int { return min(size, r.full()) }); err != nil {
			return true, err
		}
		r.space.misfits = append(r.space.misfits, r.model.misfit)
		// Nodes that were inherited are free, so there is no reason to stop among them.
		free := 2*(r.Len()-spent) < grid.Len()-before
		full, misfit := grid.Len() >= r.full(), r.model.misfit
		ends := full || r.model.exact || grid.Len() < size
		if size >= pilot && !free || ends {
			// Once it is turning a logarithm into a series that limits the surrogate, more nodes are of no use.
			misfit = r.seriesMisfit(ctx)
			ends = ends || misfit > 4*r.model.misfit
			r.space.rough = !r.model.exact && !full && !r.promising()
			ends = ends || r.space.rough
		}
		// A logarithm may fit perfectly though f has no integral.
		doubtful := misfit > converged || r.model.logs && r.space.unbounded()
		// A few fresh nodes would miss a singularity, which shows in the highest degrees.
		regular := misfit < converged || slices.Max(grid.Tails(r.model.sizes)) < math.Log(1e-3*float64(dim*dim))
		tries := r.Met != nil && misfit < 0.05 && regular
		// In few dimensions a look at every end is cheap, and a thin layer there may hold much.
		if (ends || tries) && (doubtful || dim <= fewAxes && r.space.chart == nil) || dim <= 2 && grid.Len() >= 24*dim && r.slowing() {
			if err := r.reconsider(ctx, ends && (misfit > 0.3 || misfit > 0.01 && (dim == 1 || r.model.logs && r.space.unbounded()))); err != nil || r.allDiverge() {
				return true, err
			}
			if r.planner.space != r.space {
				return r.follow(ctx, r.budget)
			}
		}
		if (ends || tries) && !r.rare() {
			held, err := r.strain(ctx)
			if err != nil {
				return true, err
			} else if !held {
				r.space.rough = true
				return r.average(ctx, r.model, r.budget)
			}
		}
		// The DPP rule wins where the residual is a few terms of high degree, and a lattice
		// where much of it is roughness, or low degrees in many axes.
		diffuse := dim > 8 && misfit > 1e-5 && r.budget-r.Len() > 512
		smooth := misfit < converged || misfit < 0.02 && regular && !diffuse && (full || r.model.exact && r.space.unbounded()) && r.space.chart == nil
		if r.model.exact && r.rare() {
			// f may only look constant, and a lattice is spread far enough to tell.
			return r.average(ctx, r.model, r.budget)
		}
		if tries && (!ends || smooth && !full) {
			if done, err := r.project(ctx, r.model, max(10, grid.Len()/8), r.budget); done || err != nil || r.Len() >= r.budget {
				return done, err
			}
			if wasExact := r.model.exact; !ends || wasExact {
				if r.model = r.fit(); wasExact && !r.model.exact {
					continue
				}
			}
		}
		switch {
		case ends && smooth:
			return r.project(ctx, r.model, r.budget-r.Len(), r.budget)
		case ends:
			return r.average(ctx, r.model, r.budget)
		}
	}
}

// reconsider looks for a reason why the grid does badly, and changes variables if
// it finds one. If the grid has failed, a milder peak will do than at first.
func (r *route) reconsider(ctx context.Context, failed bool) error {
	if !r.space.probed {
		if err := r.probeEnds(ctx, r.model, r.budget); err != nil || r.planner.space != r.space || len(r.live()) == 0 {
			return err
		}
	}
	if failed {
		return r.survey(ctx, r.scouts, r.budget, 2.5)
	}
	return nil
}

// seriesMisfit is the misfit of the surrogates as they would be used.
func (r *route) seriesMisfit(ctx context.Context) (misfit float64) {
	for _, o := range r.live() {
		fit := r.model.fits[o]
		_, err := fit.Series(ctx, r.space.seriesLimit())
		misfit = max(misfit, fit.MisfitOf(err))
	}
	return misfit
}

// fall is the factor by which the misfit has lately fallen at each doubling.
func (r *route) fall(doublings int) float64 {
	last := len(r.space.misfits) - 1
	doublings = min(doublings, last)
	return math.Pow(r.space.misfits[last]/r.space.misfits[last-doublings], 1/float64(max(doublings, 1)))
}

// slowing reports a misfit that falls only as a low power, as it does next to a singularity.
func (r *route) slowing() bool { return r.model.misfit > 1e-6 && r.fall(1) > 0.1 }

// promising reports whether the grid should double again. At first it is enough
// that it explains something, and later the misfit must fall faster than it does
// for a kink.
func (r *route) promising() bool {
	dim, share, misfit := len(r.Axes), float64(r.space.grid.Len())/float64(r.room()), r.model.misfit
	kink := [...]float64{0.15, 0.35, 0.55}[min(dim, 3)-1]
	switch {
	case r.space.allMapped() && dim <= 2:
		return false
	case dim <= 4 && misfit > clueless && r.space.chart == nil && r.commonest() == 0:
		// With no progress at all, f may be smooth but fast, and then it is resolved all at once.
		return share < max(0.3/float64(dim), 0.1)
	case dim == 1 && share < 0.15 && misfit > 1e-3 && misfit/r.fall(1) > clueless && r.commonest() == 0:
		return true // it may just have begun to be
	case dim == 1:
		return r.fall(1) < kink && r.space.grid.Tails(r.model.sizes)[0] < math.Log(max(3e-3, 30*misfit))
	case share < 0.09:
		return misfit < clueless && (r.fall(2) < 1.4*kink || misfit > 0.02 && r.space.grid.Len() < 64*dim || len(r.space.misfits) < 2)
	case share < 0.18:
		return misfit < 0.3 && (r.fall(2) < min(1.7*kink, 0.72) || len(r.space.misfits) < 3)
	}
	return r.fall(2) < kink
}
