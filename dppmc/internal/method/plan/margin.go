package plan

import (
	"fmt"
	"slices"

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

// atStake is the column by which to judge a place where f has no value. Beside safe runs, a margin may still be negative there.
func (r *run) atStake(o int) column {
	if r.Margins {
		return func(int) (value, logFactor float64) { return 1, 0 }
	}
	return r.column(o)
}

func noRoomForMargin(table *evaluate.Evaluator, budget int) error {
	return fmt.Errorf("dppmc: the %d stored evaluations come from other settings, and count against Settings.Evals, which is %d; "+
		"raise it by as many as a new run should have, or start afresh without Resume and with a new journal", table.Len(), budget)
}
