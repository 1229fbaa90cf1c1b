// Package testkit holds the assertions and the axes that several packages' tests share.
package testkit

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/measure"
)

// Must is for calls that the test is not about.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ErrorOf drops a call's result.
func ErrorOf[T any](_ T, err error) error { return err }

// Cube repeats an axis d times.
func Cube(axis measure.Axis, d int) measure.Measure { return slices.Repeat(measure.Measure{axis}, d) }

// AssertNear fails unless got is within the tolerance of want. A NaN fails, and so
// does an infinite tolerance, such as one from a result that has no error bar.
func AssertNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) || math.IsInf(tolerance, 1) {
		t.Errorf("%s is %.17g, want %.17g within %.2g", what, got, want, tolerance)
	}
}

// AssertMentions fails unless err holds the phrase.
func AssertMentions(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("the error is %v, want one that says %q", err, phrase)
	}
}

// Haar is an axis of a user's own: dx on [0, 1] with the Haar wavelets.
type Haar struct{}

func haarCell(k int) (start, width float64) {
	count := math.Exp2(float64(math.Ilogb(float64(k))))
	return float64(k)/count - 1, 1 / count
}

func (Haar) Basis(int) (measure.Basis, error) {
	b, err := measure.Lebesgue{Min: 0, Max: 1}.Basis(1)
	b.Eval = func(dst []float64, x float64) int {
		clear(dst)
		dst[0] = 1
		for k := 1; k < len(dst); k++ {
			if start, width := haarCell(k); start <= x && x < start+width {
				dst[k] = math.Copysign(1/math.Sqrt(width), start+width/2-x)
			}
		}
		return 0
	}
	b.Draw = func(k int, rng *rand.Rand) float64 {
		start, width := haarCell(max(k, 1))
		return b.Quantile(start + width*rng.Float64())
	}
	b.Gauss = func(int) ([]float64, []float64, error) {
		// The midpoints of dyadic cells, whatever the order.
		return Must(measure.Fourier{Min: 0, Max: 1}.Basis(1)).Gauss(1024)
	}
	return b, err
}

// Altered is an axis with something changed in its basis.
type Altered struct {
	measure.Axis
	Change func(*measure.Basis)
}

func (a Altered) Basis(n int) (measure.Basis, error) {
	b, err := a.Axis.Basis(n)
	a.Change(&b)
	return b, err
}

// Sigmas is the width of every statistical test. A sound sampler fails one
// comparison in about a million.
const Sigmas = 5

// AxisIntegrals returns ∫ g·φ_k·φ_l for the first count functions.
func AxisIntegrals(b measure.Basis, count int, g func(float64) float64) *mat.Dense {
	nodes, weights, err := b.Gauss(count + 40)
	if err != nil {
		panic(err)
	}
	left, right := mat.NewDense(len(nodes), count, nil), mat.NewDense(len(nodes), count, nil)
	for i, x := range nodes {
		row := left.RawRowView(i)
		floats.Scale(math.Ldexp(math.Sqrt(weights[i]), b.Eval(row, x)), row)
		floats.ScaleTo(right.RawRowView(i), g(x), row)
	}
	var integrals mat.Dense
	integrals.Mul(left.T(), right)
	return &integrals
}

// AssertMean allows four standard errors.
func AssertMean(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	mean, deviation := stat.MeanStdDev(values, nil)
	AssertNear(t, "the mean of "+what, mean, want, 4*deviation/math.Sqrt(float64(len(values))))
}

// Axes has every built-in kind, with ordinary and extreme parameters.
var Axes = []measure.Axis{
	measure.Jacobi{A: 0.3, B: -0.2}, measure.Jacobi{A: -0.45, B: 0.5}, measure.Jacobi{A: -0.5, B: -0.5}, measure.Jacobi{A: 0.5, B: -0.5}, measure.Jacobi{A: 0.5, B: 0.5}, measure.Jacobi{A: -0.25, B: -0.75}, measure.Jacobi{A: 1.553, B: 2.27},
	measure.Jacobi{A: -0.9, B: 4}, measure.Jacobi{A: 511, B: 512}, measure.Jacobi{A: 1e7, B: 1e7}, measure.Lebesgue{Min: 2, Max: 5}, measure.Normal{Mu: -3, Sigma: 0.1}, measure.Fourier{Min: 1, Max: 4},
}

// Slow marks a test of accuracy that takes one path through many cases. It runs in
// parallel, and not under -short, so the race detector is spared it.
func Slow(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
}
