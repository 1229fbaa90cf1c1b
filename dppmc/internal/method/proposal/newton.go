package proposal

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// In one round a step of the frame grows or shrinks by at most these factors.
const mostGrowth, mostShrinking = 8.0, 64.0

// A newton is the step to the top of a quadratic, in the frame's coordinates.
type newton struct {
	step []float64
	// turn changes the frame's steps into standard deviations, and misfit is the largest
	// factor by which a curvature differs from 1.
	turn   *mat.Dense
	misfit float64
	// near says that the step gains less than the skew within one standard deviation would.
	near bool
}

// newtonStep factors the curvature as Cholesky does, but leaves a direction uncoupled from the earlier
// ones if they form a saddle. In a funnel the step then finds the best location at the present scale.
func newtonStep(gradient []float64, curvature *mat.SymDense) newton {
	// A pivot may fall below 0 by this share of the diagonal through the error of the differences.
	const saddle = 0.1
	dim, n := len(gradient), newton{}
	factor := mat.NewTriDense(dim, mat.Lower, nil)
	for k := range dim {
		row := factor.RawTriangular().Data[k*dim:][:k+1]
		for j := range k {
			row[j] = (curvature.At(k, j) - dense.Dot(row[:j], factor.RawTriangular().Data[j*dim:][:j])) / factor.At(j, j)
		}
		own, least := curvature.At(k, k), 1/(mostGrowth*mostGrowth)
		coupling := dense.Dot(row[:k], row[:k])
		if !(coupling < (1+saddle)*own) {
			clear(row)
			coupling = 0
		}
		// A bowl shows the scale as well as a dome does.
		pivot := max(math.Abs(own-coupling), least)
		row[k], n.misfit = math.Sqrt(pivot), max(n.misfit, pivot, 1/pivot)
	}
	var inverse mat.TriDense
	_ = inverse.InverseTri(factor) // a large condition number does no harm
	n.turn = mat.DenseCopyOf(inverse.T())
	var whitened, step mat.VecDense
	whitened.MulVec(&inverse, mat.NewVecDense(dim, gradient))
	step.MulVec(n.turn, &whitened)
	for k := range dim {
		scale := max(1, factor.At(k, k)/mostShrinking)
		n.turn.SetCol(k, floats.ScaleTo(make([]float64, dim), scale, mat.Col(nil, k, n.turn)))
	}
	// The skew within one standard deviation is worth about this much.
	const gain, gainPerAxis = 0.5, 0.05
	n.step, n.near = step.RawVector().Data, mat.Dot(&whitened, &whitened) < gain+gainPerAxis*float64(dim)
	return n
}
