package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// followBends looks for a ridge that curves away from a chart, whose own draws would never meet it.
// Out along each direction it takes the slope across, and adds points of the parabola that the
// slope implies to the path. It does nothing if that would cost over bendShare of the budget.
func (l *learner) followBends(c *chart.Chart) error {
	const (
		bendShare = 0.07
		// The slope is taken at the normal score out, and means a bend from leastSlope on.
		// From sharpSlope on, most of the fall along the direction is from leaving the ridge.
		out, leastSlope, sharpSlope = 2.5, 1, 1.5
	)
	dim := len(l.Axes)
	if dim == 1 || float64(dim*dim) > bendShare*float64(l.Budget) {
		return nil
	}
	l.allow(chartShare + bendShare) // an unexamined chart may be confidently wrong
	var ts [][]float64
	for k := range dim {
		for j := range dim {
			tau := make([]float64, dim)
			tau[j] = c.Stretched(j, 1) - c.Stretched(j, 0)
			tau[k] = c.Stretched(k, out)
			ts = append(ts, c.At(tau))
		}
	}
	heights, err := l.target.Heights(ts)
	if err != nil {
		return err
	}
	ts = nil
	for k := range dim {
		slopes := slices.Clone(heights[k*dim:][:dim])
		floats.AddConst(0.5-slopes[k], slopes) // a normal law falls by that much in one step
		slopes[k] = 0
		length := floats.Norm(slopes, 2)
		if !(length > leastSlope && length < math.Inf(1)) {
			continue
		}
		l.bent = l.bent || length > sharpSlope
		for _, along := range []float64{-2, -1.5, -1, 1, 1.5, 2} {
			tau := make([]float64, dim)
			for j, slope := range slopes {
				tau[j] = along * along * slope * (c.Stretched(j, 1) - c.Stretched(j, 0))
			}
			tau[k] = along * c.Stretched(k, out)
			ts = append(ts, c.At(tau))
		}
	}
	if ts == nil {
		return nil
	}
	if _, err = l.target.Heights(ts); err == nil {
		l.path = append(l.path, l.latest...)
	}
	return err
}
