// Package axistest makes axes for the tests of packages that cannot import dppmc.
package axistest

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/orthopoly"
)

func polynomial(f *orthopoly.Family, n int, first func(int) axis.Axis) axis.Axis {
	return axis.Axis{
		Count: n, Eval: f.Eval, Draw: f.Draw, Quantile: f.Quantile, Polynomials: f,
		First: func(n int) (axis.Axis, error) { return first(n), nil },
	}
}

// Uniform is dx on [0, 1], with n functions.
func Uniform(n int) axis.Axis {
	a := polynomial(orthopoly.Jacobi(0, 0, 0, 1, n), n, Uniform)
	a.Max, a.LogDensity = 1, func(float64) float64 { return 0 }
	return a
}

// Normal is the standard normal law, with n functions.
func Normal(n int) axis.Axis {
	a, same := polynomial(orthopoly.Hermite(0, 1, n), n, Normal), func(z float64) float64 { return z }
	a.Min, a.Max, a.LogDensity = math.Inf(-1), math.Inf(1), distuv.UnitNormal.LogProb
	a.FromNormal, a.ToNormal, a.Reach = same, same, math.Inf(1)
	return a
}

// Improper is dx on an infinite range.
func Improper(lo, hi float64) axis.Axis {
	return axis.Axis{Min: lo, Max: hi, LogDensity: func(float64) float64 { return 0 }}
}
