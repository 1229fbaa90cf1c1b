package uq

import (
	"errors"
	"fmt"
	"math"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/method/expansion"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// inputs are a distribution, as the image of independent axes.
type inputs struct {
	description string
	axes        []axis.Axis
	// placement is nil if the inputs are those axes themselves.
	placement *axis.Placement
}

func newInputs(m dppmc.Measure) (inputs, error) {
	if len(m) > expansion.MaxDim {
		return inputs{}, fmt.Errorf("uq: the measure has %d axes; a study takes at most %d", len(m), expansion.MaxDim)
	}
	product, placement, err := measure.Standardise(m)
	if err != nil {
		return inputs{}, err
	}
	for j, a := range m {
		if err := checkDistribution(a); err != nil {
			return inputs{}, fmt.Errorf("uq: axis %d is no probability distribution: %w", j, err)
		}
	}
	axes, _, err := measure.Factors(product, nil)
	if err != nil {
		return inputs{}, err
	}
	for j, a := range axes {
		if a.Mass == 0 {
			return inputs{}, fmt.Errorf("uq: axis %d is no probability distribution: it has no mass; fix that input inside f instead", j)
		}
		axes[j] = a.UpTo(expansion.Functions(len(m)))
	}
	return inputs{measure.Describe(m), axes, placement}, nil
}

func checkDistribution(a dppmc.Axis) error {
	if check.Nil(a) {
		return nil // for others to report
	}
	switch a := a.(type) {
	case *dppmc.Lebesgue:
		return checkDistribution(*a)
	case dppmc.Lebesgue:
		if math.IsInf(a.Min, 0) || math.IsInf(a.Max, 0) {
			return errors.New("it is Lebesgue on an infinite range; give it finite bounds, or use a Distribution")
		}
	case dppmc.Limits, *dppmc.Limits:
		return errors.New("a Limits is a region; take a uniform input on [0, 1] instead, and carry it between the limits inside f")
	}
	return nil
}

// standard returns the point of the independent axes that is carried to x.
func (in inputs) standard(x []float64) ([]float64, error) {
	if len(x) != len(in.axes) {
		return nil, fmt.Errorf("uq: x has %d coordinates; the measure has %d axes", len(x), len(in.axes))
	}
	for j, v := range x {
		if !check.Finite(v) {
			return nil, fmt.Errorf("uq: x[%d] is %g; it must be finite", j, v)
		}
	}
	u := x
	if in.placement != nil {
		if u = make([]float64, len(x)); !in.placement.Unplace(u, x) {
			return nil, fmt.Errorf("uq: x = %v is outside the measure's support", x)
		}
	}
	for j, a := range in.axes {
		if !(a.Min <= u[j] && u[j] <= a.Max) {
			return nil, fmt.Errorf("uq: x[%d] is %g, outside the support [%g, %g]", j, x[j], a.Min, a.Max)
		}
	}
	return u, nil
}
