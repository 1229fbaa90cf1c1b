package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// record sums up what has been seen, for the output that needs most.
func (r *run) record() record {
	s := r.spaces[0]
	rec := record{
		dim: r.Dim, budget: r.budget, left: r.left(), tolerance: r.met != nil, estimated: r.estimated,
		parts: len(r.spaces), mapped: len(s.part.Mapped()), unbounded: r.reference.unbounded(), learned: r.learned, probed: r.probed,
		located: !r.Logs && r.Starts.Rows == 0 && len(r.reference.part.Mapped()) == 0,
		pilot:   len(s.pilot), grid: s.progress,
	}
	rec.constant, rec.effective = r.concentration(s)
	if s != r.reference {
		_, rec.effective = r.concentration(r.reference)
	}
	return rec
}

// concentration returns the least share of a space on which an output has one value, and the
// least share of its pilot that carries what an output has beside that. It is 0 if none has anything.
func (r *run) concentration(s *space) (constant, effective float64) {
	// One draw has an effective size of 1, and should count as concentrated in any pilot.
	const oneDraw = 0.9
	constant = 1
	for _, o := range r.live() {
		pilot := s.pilotOf(s.values(output(r.table, o)), enoughToSeek)
		baseline, share := baselineOf(pilot)
		constant = min(constant, share)
		floats.AddConst(-baseline, pilot.Values)
		if size := remainder.EffectiveSize(floats.MulTo(pilot.Values, pilot.Values, pilot.Weights)); size > 0 {
			own := (size - oneDraw) / remainder.EffectiveSize(pilot.Weights)
			if effective == 0 || own < effective {
				effective = own
			}
		}
	}
	return constant, effective
}

func (s *space) unbounded() bool {
	return slices.ContainsFunc(s.spread.Axes, func(a axis.Axis) bool { return math.IsInf(a.Max-a.Min, 0) })
}
