package measure

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A marginal is a distribution as an increasing function of a standard normal score.
type marginal interface {
	FromNormal(z float64) float64
	// ToNormal returns a score that leads to x, if x is in the support.
	ToNormal(x float64) (z float64, ok bool)
}

// A placedMarginal is a marginal in its place in a measure.
type placedMarginal struct {
	marginal
	position int
}

func marginalOf(axis Axis) (marginal, error) {
	d, _ := axis.(*distribution)
	if d != nil && d.discrete != nil {
		return d.discrete, nil
	}
	b, err := checkedBasis(axis, 1)
	switch {
	case err != nil:
		return nil, err
	case math.Abs(b.Mass-1) > 1e-12:
		return nil, fmt.Errorf("its mass is %g, and must be 1; for a uniform input use Distribution(distuv.Uniform{…})", b.Mass)
	case d != nil && d.continuous != nil:
		return continuousMarginal{b.Min, b.Max, d.continuous.FromNormal, d.continuous.ToNormal}, nil
	case b.fromNormal != nil:
		return continuousMarginal{b.Min, b.Max, b.fromNormal, b.toNormal}, nil
	case b.Quantile == nil:
		return nil, errors.New("its Basis has no Quantile")
	}
	from := func(z float64) float64 { return b.Quantile(min(max(distuv.UnitNormal.CDF(z), 0x1p-64), 1-0x1p-53)) }
	return continuousMarginal{b.Min, b.Max, from, func(x float64) float64 { return invert(from, x) }}, nil
}

type continuousMarginal struct {
	lo, hi   float64
	from, to func(float64) float64
}

func (c continuousMarginal) FromNormal(z float64) float64 { return c.from(z) }

func (c continuousMarginal) ToNormal(x float64) (z float64, ok bool) {
	return c.to(x), c.lo <= x && x <= c.hi
}

// invert returns the score at which a function of Φ(z) reaches x, by bisection.
func invert(from func(float64) float64, x float64) (z float64) {
	// The steps add up to 8, about where Φ rounds to 1.
	for step := 4.0; step > 0x1p-54; step /= 2 {
		if from(z) < x {
			z += step
		} else {
			z -= step
		}
	}
	return z
}
