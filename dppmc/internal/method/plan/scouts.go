package plan

import (
	"context"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// tailed reports whether an axis has a tail, into which nodes can be spread.
func tailed(a axis.Axis) bool {
	return a.FromNormal != nil || a.Quantile != nil && math.IsInf(a.Max-a.Min, 0)
}

// ended also takes in the ranges whose ends can be treated as tails.
func ended(a axis.Axis) bool { return a.FromNormal != nil || a.Quantile != nil && !a.Periodic }

// evenSpread widens some of the axes alike, by a function of their number.
func (s *space) evenSpread(which func(axis.Axis) bool, width func(count float64) float64) remainder.Spread {
	spread, count := remainder.Spread{Axes: s.axes, Widths: slices.Repeat([]float64{1}, len(s.axes))}, 0.0
	for _, a := range s.axes {
		if which(a) {
			count++
		}
	}
	for j, a := range s.axes {
		if which(a) {
			spread.Widths[j] = width(count)
		}
	}
	return spread
}

// scoutSpread is as wide as leaves over half of the scouts effective.
func (s *space) scoutSpread() remainder.Spread {
	return s.evenSpread(tailed, func(count float64) float64 { return 1 + 1.2/math.Pow(count, 0.75) })
}

// farSpread suits an event three standard deviations away, in any direction among some axes.
func (s *space) farSpread(which func(axis.Axis) bool) remainder.Spread {
	return s.evenSpread(which, func(count float64) float64 { return math.Sqrt(1 + 10/count) })
}

// scout brings the number of scouts up to count. They come in batches that do not
// depend on the budget, so a larger one asks for the same scouts first.
func (p *planner) scout(ctx context.Context, count int) error {
	s := p.space
	for len(s.scouts) < count {
		size := min(max(8, len(s.scouts)/2&^7), count-len(s.scouts), p.Left()/2)
		if size <= 0 {
			break
		}
		if err := p.addScouts(ctx, s.scoutSpread(), size); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) addScouts(ctx context.Context, spread remainder.Spread, count int) error {
	s := p.space
	cloud, nodes, err := remainder.NewCloud(spread, count, p.stream(scoutStream, s.number, s.scoutBatches))
	if err != nil {
		return err
	}
	samples, err := p.sample(ctx, nodes)
	if err == nil {
		s.scouts, s.scoutWeights = append(s.scouts, samples...), append(s.scoutWeights, cloud.Weights()...)
		s.scoutBatches++
	}
	return err
}
