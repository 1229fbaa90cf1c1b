package plan

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/method/proposal"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// A record is all that a decision rests on.
type record struct {
	dim, budget, left int
	tolerance         bool
	// estimated says that the fresh nodes of this plan have been drawn.
	estimated bool

	// parts counts those of the proposal, and mapped the axes that its charts map.
	parts, mapped int
	// located is false where the mass has to be sought whatever the pilot shows: on an
	// infinite range, or for a likelihood.
	located, learned, probed bool
	// started says that the user has given starts.
	// proposed says that the nodes no longer come from the reference.
	started, proposed, unbounded bool
	// discrete says that some input is discrete.
	discrete bool

	// pilot is the size of the pilot sample.
	pilot int
	concentration
	grid gridRecord
}

// A gridRecord describes the surrogate.
type gridRecord struct {
	nodes int
	// misfits holds, for each doubling, the share of f's standard deviation that the fit missed.
	misfits []float64
	// exact says that only rounding is left, and stalled that more nodes cannot help.
	exact, stalled bool
	// regular says that the highest degrees are small, so f has no singularity that a few fresh nodes would miss.
	regular bool
	// free says that most of the last doubling was stored already, and tried that it has been given fresh nodes.
	free, tried bool
}

type action int

const (
	stop action = iota
	drawPilot
	search // far from the bulk, for anything but a constant
	learn
	growGrid
	probeEnds
	sampleDPP
	sampleLattice
)

// A decision is an action, with the number of evaluations that it may take where that is fixed.
type decision struct {
	action
	count int
}

// The numbers in this file were set on the benchmark's models and on Genz's families.
const (
	// The pilot is one part in pilotRatio of the budget, within these bounds. Under leastPilot it
	// would judge nothing. Past mostPilot its share falls, since it only has to rank a few fits.
	pilotRatio, leastPilot, usualPilot, mostPilot = 32, 6, 16, 256
	// searchShare of the budget may go on finding anything but a constant.
	searchShare = 0.5
	// A proposal is learned if under this share of the pilot carries the integral. Once a grid
	// has failed, or on an infinite range where a chart costs least, a milder peak will do.
	concentrated, mildlyConcentrated = 0.12, 0.3
	// gridShare of the budget goes to a grid that converges fast. From 0.75 to 0.85 is as good.
	gridShare = 0.78
	// largestGrid and largestDPP keep time and memory linear in the budget.
	largestGrid, largestDPP = 1 << 14, 1 << 13
	// The ends are probed once the grid has one part in probeRatio of the room, in time to chart them.
	probeRatio = 8
	// leastFresh is the fewest fresh nodes that give an error bar.
	leastFresh = 6
	// A misfit under converged is left alone, and one over useless explains nothing. Under
	// smooth the DPP rule beats a lattice, and under worthTrying a tolerance may be in reach.
	converged, smooth, worthTrying, useless = 1e-9, 0.02, 0.05, 0.55
)

// decide says what to buy next.
func decide(r record) decision {
	if r.estimated || r.left <= 0 {
		return decision{action: stop}
	}
	if more := r.pilotWanted() - r.pilot; more >= leastPilot {
		return decision{drawPilot, more}
	}
	canLearn := !r.learned && (r.effective > 0 || r.started) && r.left >= proposal.Cost(r.dim)
	if count := max(usualPilot, r.pilot/2); r.shouldSearch(count) && !(canLearn && r.started) {
		return decision{search, count}
	}
	if canLearn && (r.started || !r.located || r.effective < concentrated || r.unbounded && r.dim <= 2 && r.effective < mildlyConcentrated) {
		return decision{action: learn}
	}
	if r.parts > 1 {
		return decision{sampleLattice, r.left}
	}

	g, more := r.grid, r.gridWanted()
	trial := r.tolerance && !g.tried && g.regular && g.misfit() < worthTrying && r.mapped == 0
	switch {
	case more > 0 && !trial && (r.probed || g.nodes < r.room()/probeRatio):
		return decision{growGrid, more}
	case !r.probed && g.nodes > 0:
		return decision{action: probeEnds}
	case canLearn && g.nodes > 0 && more <= 0 && g.misfit() > useless/2 && r.effective < mildlyConcentrated:
		return decision{action: learn}
	}
	count := r.left
	if trial && 2*r.trialSize() <= r.left {
		count = r.trialSize()
	} else if more > 0 {
		return decision{growGrid, more}
	}
	if r.suitsDPP(count) {
		return decision{sampleDPP, count}
	}
	return decision{sampleLattice, count}
}

// shouldSearch reports whether to spend so many more evaluations on an f that is nearly always constant.
// One departure is enough to learn from, but a few more show whether they lie in several regions.
func (r record) shouldSearch(count int) bool {
	const enough = 8
	share := searchShare
	if r.departures > 0 {
		share /= 2
	}
	return r.pilot > 0 && !r.proposed && r.departures < enough && (r.departures == 0 || r.effective < concentrated) &&
		float64(r.left-count) > (1-share)*float64(r.budget)
}

func (r record) pilotWanted() int {
	wanted := max(usualPilot, min(r.budget/pilotRatio, mostPilot))
	if r.tolerance {
		wanted = max(usualPilot, wanted/2)
	}
	if r.parts > 1 || r.mapped > 0 && (r.learned || r.probed) {
		// A chart has evened f out, so fewer nodes judge it as well.
		wanted /= 2
	}
	const smallRatio = 4 // in a small budget it gets no more than this part
	return min(wanted, (r.left+r.pilot*r.parts)/smallRatio) / r.parts
}

// wellSpread is how many random nodes must have been seen before a tolerance is met in several
// dimensions. They miss a part of the measure of 4% once in 200 times.
const wellSpread = 128

// trialSize is the number of fresh nodes that test a grid against a tolerance.
func (r record) trialSize() int {
	// Fewer than least give Student's law too few degrees of freedom.
	const gridRatio, least = 8, 10
	size := max(least, r.grid.nodes/gridRatio)
	if r.dim > 1 {
		size = max(size, wellSpread-r.pilot)
	}
	if r.grid.exact && r.unbounded {
		size = max(size, remainder.MinLattice)
	}
	return size
}

// suitsDPP reports whether the residual is a few terms of high degree. A lattice wins where
// much of it is roughness, or low degrees in many axes, and it reaches further into the tails
// of an f that may only look exact.
func (r record) suitsDPP(count int) bool {
	// Past manyAxes, a misfit over diffuseMisfit is spread over more terms than diffuseNodes can fit.
	const manyAxes, diffuseMisfit, diffuseNodes = 8, 1e-5, 512
	g := r.grid
	switch {
	case count < remainder.MinLattice:
		return true
	case r.discrete && r.mapped == 0 && count <= largestDPP && g.misfit() < smooth:
		return true // a lattice would only repeat the likely values, which the grid has
	case count > largestDPP || r.mapped > 0 || r.constant > 0 || g.exact && r.unbounded:
		return false
	case r.dim > manyAxes && g.misfit() > diffuseMisfit && count > diffuseNodes:
		return false
	}
	return g.misfit() < converged || g.regular && (count < r.left || g.misfit() < smooth && g.nodes >= r.gridLimit())
}

func (g gridRecord) misfit() float64 {
	if len(g.misfits) == 0 {
		return math.Inf(1)
	}
	return g.misfits[len(g.misfits)-1]
}

// room is what the grid and the fresh nodes have to share.
func (r record) room() int { return r.left + r.grid.nodes }

// Up to fewGridAxes any grid is worth a try, and a smooth but fast f can be resolved.
const fewGridAxes = 4

// gridLimit is the largest grid that can be expected to pay.
func (r record) gridLimit() int {
	const (
		// An f that is constant on more than this share is probably an indicator.
		mostlyConstant = 0.6
		// A grid needs this many times its first three nodes on each axis, or far more for an indicator.
		crosses, indicatorCrosses = 5, 64
		// The slopes alone, which show the axes that matter, may take one part in slopesRatio.
		slopesRatio = 3
		// With no pilot to judge it, a grid leaves this part of the room to the fresh nodes.
		unjudgedRatio = 3
	)
	cross, slopes, room := 2*r.dim+1, r.dim+1, r.room()
	switch {
	case r.mapped == r.dim && (r.dim <= 2 || 4*r.cubicTerms() > room):
		return 0 // a lattice does as well
	case r.constant > mostlyConstant && indicatorCrosses*cross > room || slopesRatio*slopes > 2*room:
		return 0
	case r.pilot == 0:
		return room - max(leastFresh, room/unjudgedRatio)
	case r.dim > fewGridAxes && slopesRatio*slopes > room:
		return 0
	case r.dim > fewGridAxes && crosses*cross > room:
		return slopes
	}
	// Until the grid explains f, it leaves enough for a lattice, which alone is safe on a rough f.
	fresh := leastFresh
	if r.grid.nodes > 0 && r.grid.misfit() > smooth {
		fresh = remainder.MinLattice
	}
	return min(largestGrid, int(gridShare*float64(room)), room-fresh-2*min(r.dim, fewAxes))
}

// leastBatch lets a large budget begin with large batches, so that many workers need few rounds.
func (r record) leastBatch() int {
	const least, budgetRatio, perPair = 8, 64, 8
	if r.tolerance {
		return least
	}
	return max(least, min(r.budget/budgetRatio, perPair*r.dim*r.dim))
}

// cubicTerms is about the grid that takes in the terms with which a mode's chart leaves f to begin.
func (r record) cubicTerms() int { return r.dim * r.dim * r.dim / 2 }

// gridWanted is how many nodes to add. The grid doubles until its progress can be judged,
// and then for as long as that is promising.
func (r record) gridWanted() int {
	const (
		first = 12
		// Progress is judged from this part of the room, or from fewAxesGrid nodes in up to
		// three dimensions, where a few dozen can show nothing of an f that a few more resolve.
		judgedRatio, largestUnjudged, fewAxesGrid, fewAxesRatio = 16, 1024, 56, 4
	)
	g, judged := r.grid, min(r.room()/judgedRatio, largestUnjudged)
	if r.dim < fewGridAxes {
		judged = max(judged, min(r.room()/fewAxesRatio, fewAxesGrid))
	}
	if r.mapped == r.dim {
		judged = max(judged, r.cubicTerms())
	}
	if g.exact || g.stalled || g.nodes >= max(judged, 1) && r.pilot > 0 && !g.free && !r.promising() {
		return 0
	}
	size := max(first, 2*r.dim+1, 2*g.nodes, r.leastBatch())
	if size < judged && 3*size > 2*judged {
		size = judged // rather than nearly twice that
	}
	return min(size, r.gridLimit()) - g.nodes
}

// promising reports whether the misfit falls faster than it does for a kink. A small grid,
// which costs little, gets the benefit of the doubt.
func (r record) promising() bool {
	const (
		smallShare, benefit, slowestFall = 0.18, 1.7, 0.72
		// A smooth but fast f shows no progress at all, and is then resolved at once. It gets this share, over the axes.
		fastShare = 0.3
	)
	// A kink's misfit falls by these factors at each doubling, in one, two and more dimensions.
	kinks := [...]float64{0.15, 0.35, 0.55}
	g, share, kink := r.grid, float64(r.grid.nodes)/float64(r.room()), kinks[min(r.dim, len(kinks))-1]
	last, doublings := len(g.misfits)-1, min(r.dim, len(kinks), len(g.misfits)-1)
	// A misfit is noisy, so one bad doubling among several is forgiven.
	before, latest := g.misfits[last-doublings], slices.Min(g.misfits[last-doublings/2:])
	fall := math.Pow(latest/before, 1/float64(max(doublings, 1)))
	switch {
	case r.dim <= fewGridAxes && before > useless && r.mapped == 0 && r.constant == 0 && share < max(fastShare/float64(r.dim), smallShare/2):
		return true
	case share < smallShare && r.dim > 1:
		return g.misfit() < useless && (fall < min(benefit*kink, slowestFall) || doublings < 2)
	}
	return fall < kink
}
