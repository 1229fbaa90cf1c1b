package integrate

import (
	"fmt"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// functionsFor returns how many functions an axis of that length gets in Integrate.
// No one axis of many has use for a high degree.
func functionsFor(dim, budget int, length float64) int {
	count := max(32, 512/dim)
	if budget > 2048 {
		count = max(32, 1024/(dim*dim), count)
	}
	if math.IsInf(length, 0) {
		// That keeps the nodes on a Normal axis within about 30 standard deviations.
		count = min(count, 200)
	}
	return count
}

// setMeasure puts m into the problem.
func (in *integration) setMeasure(m measure.Measure) error {
	product, placement, err := measure.Standardise(m)
	if err != nil {
		return err
	}
	if placement != nil {
		in.Place, in.Unplace, in.discrete = placement.Place, placement.Unplace, placement.Discrete
	}
	in.Axes = make([]axis.Axis, len(m))
	proper := slices.Clone(product)
	for j, a := range product {
		if l, ok := lebesgue(a); ok && math.IsInf(l.Max-l.Min, 0) && !(check.Finite(l.Min) && check.Finite(l.Max)) {
			if l.Min > l.Max {
				return fmt.Errorf("dppmc: axis %d: Lebesgue{Min: %g, Max: %g}: the bounds are reversed; Min must not exceed Max", j, l.Min, l.Max)
			}
			in.Axes[j] = axis.Axis{Min: l.Min, Max: l.Max, LogDensity: func(float64) float64 { return 0 }}
			proper[j] = measure.Lebesgue{Min: 0, Max: 1}
		}
	}
	axes, mass, err := measure.Factors(proper, nil)
	if in.mass, in.rounding = mass, massRounding(axes); err != nil || mass == 0 {
		return err
	}
	for j, a := range axes {
		if in.Axes[j].LogDensity == nil {
			in.Axes[j] = a.UpTo(functionsFor(len(m), in.Budget, a.Max-a.Min))
		}
	}
	// A chart's integrand is close to constant, and may be huge far out.
	normal, _, err := measure.Factors(measure.Measure{measure.Normal{Mu: 0, Sigma: 1}}, []int{48})
	if err == nil {
		in.Normal = normal[0]
	}
	if err == nil && in.Margins {
		// The margin's planes and distances are those of the normal scores.
		in.Axes, placement = axis.InScores(in.Axes, in.Normal, placement)
		in.Place, in.Unplace = placement.Place, placement.Unplace
	}
	return err
}

func lebesgue(a measure.Axis) (measure.Lebesgue, bool) {
	if l, ok := a.(*measure.Lebesgue); ok && l != nil {
		return *l, true
	}
	l, ok := a.(measure.Lebesgue)
	return l, ok
}

// setStarts checks Settings.Start, and puts it into the problem's own coordinates.
func (in *integration) setStarts() error {
	in.Starts = dense.New(len(in.settings.Start), in.Dim)
	for i, x := range in.settings.Start {
		if len(x) != in.Dim {
			return fmt.Errorf("dppmc: Settings.Start[%d] has %d coordinates; the measure has %d axes", i, len(x), in.Dim)
		}
		if j := slices.IndexFunc(x, func(v float64) bool { return !check.Finite(v) }); j >= 0 {
			return fmt.Errorf("dppmc: Settings.Start[%d][%d] is %g; it must be finite", i, j, x[j])
		}
		u := in.Starts.Row(i)
		if copy(u, x); in.Place != nil && !in.Unplace(u, x) {
			return fmt.Errorf("dppmc: Settings.Start[%d] is %v, outside the support of the measure's Limits, Gaussian, Copula or discrete axes", i, x)
		}
		for j, a := range in.Axes {
			if !(a.Min <= u[j] && u[j] <= a.Max) {
				return fmt.Errorf("dppmc: Settings.Start[%d][%d] is %g, outside the support [%g, %g]", i, j, x[j], a.Min, a.Max)
			}
			// f is never called on the boundary.
			u[j] = min(max(u[j], math.Nextafter(a.Min, a.Max)), math.Nextafter(a.Max, a.Min))
		}
	}
	return nil
}
