package orthopoly

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// hermite is the standard normal density.
type hermite struct{}

// Hermite returns n polynomials for the normal law with the given mean and
// standard deviation.
func Hermite(mean, deviation float64, n int) *Family {
	return newFamily(hermite{}, n, mean, deviation, math.Inf(-1), math.Inf(1))
}

func (hermite) recurrence(k float64) (diagonal, next float64) { return 0, math.Sqrt(k + 1) }

func (hermite) lambda(k float64) float64 { return k }

func (hermite) reach(k float64) float64 { return 2*math.Sqrt(k) + 12 }

func (hermite) at(t float64) (logDensity, sigma, cdf float64) {
	const logRootTwoPi = 0.91893853320467274178
	return -t*t/2 - logRootTwoPi, 1, math.Erfc(-t/math.Sqrt2) / 2
}

// matrixModel is the tridiagonal form of the Gaussian unitary ensemble
// (Dumitriu and Edelman, 2002).
func (hermite) matrixModel(diagonal, offSquared []float64, rng *rand.Rand) {
	for i := range diagonal {
		diagonal[i] = rng.NormFloat64()
	}
	for i := range offSquared {
		offSquared[i] = distuv.Gamma{Alpha: float64(len(offSquared) - i), Beta: 1, Src: rng}.Rand()
	}
}
