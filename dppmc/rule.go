package dppmc

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/check"
)

func checkValue(x []float64, value float64) error {
	if check.Finite(value) {
		return nil
	}
	return &NonFiniteError{Point: slices.Clone(x), Value: value}
}

// A Rule estimates ∫f dμ by Σ Weights[i]·f(x_i), where x_i is row i of Nodes.
// The weights may have either sign.
type Rule struct {
	Nodes   *mat.Dense
	Weights []float64
}

// Integrate applies the rule to f.
func (r Rule) Integrate(f Func) (float64, error) {
	values, err := r.Values(f)
	if err != nil {
		return 0, err
	}
	return r.Apply(values)
}

// Values returns f at each node, for any rule on the same nodes to apply. If f
// is not finite at a node, it returns the values before it and a
// [*NonFiniteError].
func (r Rule) Values(f Func) ([]float64, error) {
	if f == nil {
		return nil, check.ErrNilFunc
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	values, x := make([]float64, len(r.Weights)), make([]float64, r.Nodes.RawMatrix().Cols)
	for i := range values {
		copy(x, r.Nodes.RawRowView(i))
		values[i] = f(x)
		if err := checkValue(r.Nodes.RawRowView(i), values[i]); err != nil {
			return values[:i], err
		}
	}
	return values, nil
}

// Apply returns the estimate from the integrand's values at the nodes.
func (r Rule) Apply(values []float64) (float64, error) {
	if err := r.check(); err != nil {
		return 0, err
	}
	if len(values) != len(r.Weights) {
		return 0, fmt.Errorf("dppmc: there are %d values; the rule has %d nodes", len(values), len(r.Weights))
	}
	for i, v := range values {
		if err := checkValue(r.Nodes.RawRowView(i), v); err != nil {
			return 0, err
		}
	}
	sum := floats.SumCompensated(floats.MulTo(make([]float64, len(values)), r.Weights, values))
	if !check.Finite(sum) {
		return 0, check.ErrOverflow
	}
	return sum, nil
}

func (r Rule) check() error {
	if r.Nodes == nil || r.Nodes.IsEmpty() {
		return errors.New("dppmc: the rule has no nodes")
	}
	if rows, _ := r.Nodes.Dims(); rows != len(r.Weights) {
		return fmt.Errorf("dppmc: the rule has %d nodes but %d weights", rows, len(r.Weights))
	}
	for i, w := range r.Weights {
		if !check.Finite(w) {
			return fmt.Errorf("dppmc: weight %d of the rule is %g; it must be finite", i, w)
		}
	}
	return nil
}
