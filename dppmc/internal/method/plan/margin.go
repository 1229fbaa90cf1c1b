package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/proposal"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// This file has what differs if f is a margin, and the integrand is 1 where that is negative.

// decideForMargin is [decide] for a margin. With too small a budget to learn from, it is any other indicator.
func decideForMargin(r record) decision {
	usual := decide(r)
	switch {
	case usual.action == stop || !r.proposed && usual.action == drawPilot:
		return usual
	case !r.learned && proposal.CanLearnEvent(r.dim, r.left):
		return decision{action: learn}
	case r.proposed:
		return decision{sampleLattice, r.left}
	}
	return usual
}

func (r *run) decide() decision {
	if r.Margins {
		return decideForMargin(r.record())
	}
	return decide(r.record())
}

// propose learns a proposal. If most of the measure fails, the task's baseline is 1, and the event is survival.
func (r *run) propose(t proposal.Task) (proposal.Outcome, error) {
	if r.Margins {
		return proposal.LearnEvent(t, func(row int) float64 { return r.table.Values(row)[0] })
	}
	return proposal.Learn(t)
}

// marginLayout suits a part whose first axis crosses the boundary, and so carries most of the variance.
func (s *space) marginLayout() remainder.Layout {
	weights := slices.Repeat([]float64{axisWeight}, s.dim())
	weights[0] = 1
	return remainder.Layout{Spread: s.spread, Fold: make([]bool, s.dim()), Spectrum: remainder.Spectrum{Weights: weights}}
}

// allowForMissing is an error if the margin had no value where that may matter. It might be negative
// there, whatever its neighbours are, so all that lies beyond such a run on its furthest axis is in doubt.
func (r *run) allowForMissing(e *Estimate) error {
	// A probability has a few digits at best. The values may also be missing some way further in, which costs two of these.
	const negligibleShare, furtherIn = 1e-4, 100
	probability, largest := math.Ldexp(e.Mean, e.Exp), 0.0
	for row := range r.table.Len() {
		if !r.table.Failed(row) {
			continue
		}
		furthest := floats.Norm(r.gauge.Scores(r.table.Node(row)), math.Inf(1))
		if largest = max(largest, math.Exp(chart.LogAbove(furthest))); !(largest < negligibleShare*min(probability, 1-probability)) {
			return r.noting(r.table.Failure(row))
		}
	}
	if count, example := r.table.Failures(); count > 0 {
		e.StdErr = math.Hypot(e.StdErr, math.Ldexp(furtherIn*largest, -e.Exp))
		e.Note = cmp.Or(e.Note, fmt.Sprintf("left out %d where the margin was not finite, as at x = %.4g, too far out to matter", count, r.table.Point(example)))
	}
	return nil
}

func noRoomForMargin(table *evaluate.Evaluator, budget int) error {
	return fmt.Errorf("dppmc: the %d stored evaluations come from other settings, and count against Settings.Evals, which is %d; "+
		"raise it by as many as a new run should have, or start afresh without Resume and with a new journal", table.Len(), budget)
}
