package expansion

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
)

// A sample is what is known at the nodes. Its values are (f − centre)/scale, whose
// squares can neither overflow nor cancel.
type sample struct {
	centre, scale float64
	// rounding is the error that arithmetic leaves in such a value, and in means of them.
	rounding        float64
	weights, values []float64
	// residuals[i] is from the expansion that did not see node i.
	residuals []float64
}

func newSample(axes []axis.Axis, weights, values []float64) sample {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	s := sample{centre: sorted[n/2], weights: weights, values: make([]float64, n), residuals: make([]float64, n)}
	// Halves keep the range finite, and a power of two divides exactly.
	size := max(sorted[n-1]/2-sorted[0]/2, epsilon*math.Abs(s.centre), math.SmallestNonzeroFloat64)
	s.scale = math.Ldexp(1, math.Ilogb(size))
	for i, v := range values {
		s.values[i] = v/s.scale - s.centre/s.scale
	}
	relative := roundingUlps * epsilon
	for _, a := range axes {
		relative += a.Rounding
	}
	size = 0
	for i, v := range s.values {
		size += weights[i] * math.Abs(v) / float64(n)
	}
	s.rounding = relative*size + 2*epsilon*math.Abs(s.centre/s.scale)
	return s
}

const (
	epsilon = 0x1p-52
	// roundingUlps is for the errors of f's own arithmetic, of the axes' functions and of the fit.
	roundingUlps = 16
)
