package measure

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
)

// Factors checks the product measure m, and returns its axes in the library's internal
// form. Axis i has counts[i] functions, or one if counts is nil. Only the library's own
// packages have a use for it.
func Factors(m Measure, counts []int) (axes []axis.Axis, mass float64, err error) {
	bases, mass, err := m.bases(counts)
	for i, b := range bases {
		n := 1
		if counts != nil {
			n = counts[i]
		}
		axes = append(axes, factor(m[i], b, n))
	}
	return axes, mass, err
}

// Standardise returns a product measure of the same length as m, and the map from its
// points to those of m, which is nil if m is a product already. Only the library's own
// packages have a use for it.
func Standardise(m Measure) (product Measure, to *axis.Placement, err error) {
	product, p, err := m.standard()
	if p == nil {
		return product, nil, err
	}
	return product, &axis.Placement{
		Place: p.place, Unplace: p.unplace,
		Independent: p.gaussians == nil && p.limits == nil, Discrete: p.discreteCount() == len(m),
	}, nil
}

func factor(a Axis, b Basis, n int) axis.Axis {
	logDensity, logMass := b.logDensity, math.Log(b.Mass)
	if logDensity == nil {
		logDensity = func(x float64) float64 { return math.Log(b.Density(x)) }
	}
	inner := axis.Axis{
		Min: b.Min, Max: b.Max, Count: n, Mass: b.Mass, Rounding: b.rounding, Density: b.Density,
		Eval: b.Eval, Draw: b.Draw, Quantile: b.Quantile, Gauss: b.Gauss,
		Polynomials: b.polynomials, Jacobi: (*struct{ A, B float64 })(b.jacobi),
		FromNormal: b.fromNormal, ToNormal: b.toNormal, Reach: b.reach,
		LogDensity: func(x float64) float64 { return logDensity(x) - logMass },
		First: func(n int) (axis.Axis, error) {
			b, err := checkedBasis(a, n)
			return factor(a, b, n), err
		},
	}
	switch a := a.(type) {
	case Fourier, *Fourier:
		inner.Periodic = true
	case scoreAxis:
		inner.Cells = len(a.law.Values)
	}
	return inner
}
