package dense

import (
	"math"
	"slices"
)

// InverseNorm estimates ‖A⁻¹‖₂ from below, given solves with A and Aᵀ, by the
// power method. Each round costs one solve of each kind. One round is enough to
// expose a matrix that is singular to working precision.
func InverseNorm(n, rounds int, solve, solveTransposed func(x []float64)) float64 {
	return powerMethod(n, rounds, solve, solveTransposed)
}

// Norm estimates ‖a‖₂ from below, where a is square and has contiguous rows.
func Norm(a Matrix, rounds int) float64 {
	return powerMethod(a.Rows, rounds,
		func(x []float64) { MulVec(x, a, slices.Clone(x)) },
		func(x []float64) { MulTransVec(x, a, slices.Clone(x)) })
}

func powerMethod(n, rounds int, apply, applyTransposed func(x []float64)) float64 {
	x := make([]float64, n)
	for i := range x {
		// A fixed start with no symmetry that a matrix is likely to share.
		_, x[i] = math.Modf(float64(i+1) * float64(i+3) * math.Phi)
		x[i] -= 0.5
	}
	normalise(x)
	var norm float64
	for range rounds {
		apply(x)
		normalise(x)
		applyTransposed(x)
		norm = normalise(x)
	}
	if !(norm > 0) {
		return math.Inf(1)
	}
	return norm
}

func normalise(x []float64) float64 {
	norm := math.Sqrt(Dot(x, x))
	ScaleTo(x, 1/norm, x)
	return norm
}
