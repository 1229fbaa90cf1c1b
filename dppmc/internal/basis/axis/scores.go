package axis

import (
	"math"
	"slices"
)

// InScores replaces each axis that has quantiles by the standard normal one, and returns the
// placement that leads from there through the given one, which may be nil.
func InScores(axes []Axis, normal Axis, then *Placement) ([]Axis, *Placement) {
	scored := slices.Clone(axes)
	for j, a := range axes {
		if a.Quantile != nil {
			scored[j] = normal
		}
	}
	place := func(x, z []float64) (jacobian float64, err error) {
		u := slices.Clone(z)
		for j, a := range axes {
			if a.Quantile != nil {
				u[j] = a.atScore(z[j])
			}
		}
		if copy(x, u); then == nil {
			return 1, nil
		}
		return then.Place(x, u)
	}
	unplace := func(z, x []float64) bool {
		if copy(z, x); then != nil && !then.Unplace(z, x) {
			return false
		}
		for j, a := range axes {
			if !(a.Min <= z[j] && z[j] <= a.Max) {
				return false
			} else if a.Quantile != nil {
				z[j] = a.scoreOf(z[j])
			}
		}
		return true
	}
	return scored, &Placement{Place: place, Unplace: unplace}
}

// quantileReach is about the normal score past which a probability rounds to 1.
const quantileReach = 8

// atScore stays strictly inside the support.
func (a Axis) atScore(z float64) float64 {
	if a.FromNormal != nil {
		return a.FromNormal(min(max(z, -a.Reach), a.Reach))
	}
	x := a.Quantile(math.Erfc(-min(max(z, -quantileReach), quantileReach)/math.Sqrt2) / 2)
	return min(max(x, math.Nextafter(a.Min, a.Max)), math.Nextafter(a.Max, a.Min))
}

// scoreOf inverts atScore, by bisection if need be.
func (a Axis) scoreOf(x float64) (z float64) {
	if a.FromNormal != nil {
		return a.ToNormal(x)
	}
	for step := quantileReach / 2.0; step > 0x1p-40; step /= 2 {
		z += math.Copysign(step, x-a.atScore(z))
	}
	return z
}
