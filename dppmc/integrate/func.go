package integrate

import (
	"fmt"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/check"
)

// A Func is an integrand. It gets a copy of the point, which it may overwrite
// but should not keep.
type Func func(x []float64) float64

// A NonFiniteError says where an integrand was NaN or infinite.
type NonFiniteError struct {
	Point []float64
	Value float64
}

func (e *NonFiniteError) Error() string {
	return fmt.Sprintf("dppmc: the integrand is %g at x = %v; it must be finite", e.Value, e.Point)
}

func checkValue(x []float64, value float64) error {
	if check.Finite(value) {
		return nil
	}
	return &NonFiniteError{Point: slices.Clone(x), Value: value}
}
