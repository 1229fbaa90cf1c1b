package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// These numbers are the best of two or three tried for each, on the benchmark's hard
// models and logistic posteriors.
const (
	// From mirrorAxes on, what a chart leaves is mostly skew, which is odd. With under
	// nodesPerAxis nodes for each axis, so is most of any f.
	mirrorAxes, nodesPerAxis = 5, 6
	// axisWeight is that of the main axis in the lattice's search. Weights that sum to more than
	// totalWeight would say that most of f lies in interactions of many axes at once.
	axisWeight, totalWeight = 0.15, 0.4
	// Beside the direction of a rotation, the other axes count for this share.
	besideRotation = 0.1
	// What a fit fails to explain may lie along any axis: so much of its squared misfit, and at least leastShare.
	hedge, leastShare = 0.2, 1e-4
	// The tails of the axes that matter are widened by tailGain, which falls with their number.
	tailGain, tailDecay = 0.8, 1.25
	// rare is the share of the measure from which one value of f makes the rest an event to be sought.
	rare = 0.965
)

// layout suits a lattice to what is known of f.
func (r *run) layout(s *space, rows int) remainder.Layout {
	if r.Margins && s.charted() {
		return s.marginLayout()
	}
	constant := r.concentration(s).constant
	shares, mapped, steps := r.shares(s), len(s.part.Mapped()), constant > 0
	l := remainder.Layout{
		Spread: s.spread, Fold: make([]bool, r.Dim),
		Spectrum: remainder.Spectrum{Weights: make([]float64, r.Dim), Analytic: mapped == r.Dim && r.Dim > 1 && r.Dim < mirrorAxes && !steps},
		Mirror:   mapped >= mirrorAxes || nodesPerAxis*r.Dim > rows && !steps && !s.charted(),
	}
	reflection, lead := r.rotation(s)
	if reflection != nil {
		floats.Scale(besideRotation, shares)
		shares[lead] = 1
	}
	if len(r.spaces) == 1 && !s.charted() {
		l.Spread = s.tailSpread(shares)
		if constant > rare || s.progress.exact {
			l.Spread = s.farSpread(tailed)
		}
	}
	l.Reflection = reflection
	weights := l.Spectrum.Weights
	for j, a := range s.spread.Axes {
		// Folding doubles the steps of an f that has them, and a wide normal score has no ends to join.
		l.Fold[j] = !a.Periodic && (l.Mirror || !tailed(a) && !steps)
		// The root hedges against an axis that matters more than it seems to.
		switch weights[j] = axisWeight * math.Sqrt(shares[j]); {
		case l.Spectrum.Analytic:
			weights[j] = 1
		case l.Mirror:
			weights[j] /= 2
		}
	}
	if total := floats.Sum(weights); total > totalWeight && !s.charted() {
		floats.Scale(totalWeight/total, weights)
	}
	return l
}

// shares says how much each axis matters, beside the one that matters most.
func (r *run) shares(s *space) []float64 {
	if s.grid.Len() == 0 {
		return slices.Repeat([]float64{1}, r.Dim)
	}
	shares := make([]float64, r.Dim)
	for _, o := range r.live() {
		fit := s.model.fits[o]
		anywhere := min(1, hedge*fit.Misfit()*fit.Misfit()+leastShare)
		for j, effect := range fit.Effects() {
			shares[j] = max(shares[j], anywhere+(1-anywhere)*effect)
		}
	}
	for _, j := range s.part.Mapped() {
		shares[j] = 1
	}
	return shares
}

// tailSpread widens the tails of the axes that matter, which pays where f varies most there.
func (s *space) tailSpread(shares []float64) remainder.Spread {
	spread, count := remainder.Spread{Axes: s.spread.Axes, Widths: slices.Repeat([]float64{1}, s.dim())}, 0.0
	for j, a := range spread.Axes {
		if tailed(a) {
			count += math.Sqrt(shares[j])
		}
	}
	for j, a := range spread.Axes {
		if tailed(a) {
			spread.Widths[j] += tailGain / math.Pow(max(1, count), tailDecay) * math.Sqrt(shares[j])
		}
	}
	return spread
}
