package dppmc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// must is for calls that the test is not about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func cube(axis Axis, d int) Measure { return slices.Repeat(Measure{axis}, d) }

func sampleOf(t testing.TB, e *Ensemble, seed uint64) *mat.Dense {
	t.Helper()
	nodes, err := e.Sample(t.Context(), rand.NewPCG(seed, 0))
	if err != nil {
		t.Fatal(err)
	}
	return nodes
}

func assertNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.17g, want %.17g within %.2g", what, got, want, tolerance)
	}
}

func assertMentions(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("the error is %v, want one that says %q", err, phrase)
	}
}

// haar is an axis of a user's own: dx on [0, 1] with the Haar wavelets.
type haar struct{}

func haarCell(k int) (start, width float64) {
	count := math.Exp2(float64(math.Ilogb(float64(k))))
	return float64(k)/count - 1, 1 / count
}

func (haar) Basis(int) (Basis, error) {
	b, err := Lebesgue{0, 1}.Basis(1)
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
		return must(Fourier{0, 1}.Basis(1)).Gauss(1024)
	}
	return b, err
}

// altered is an axis with something changed in its basis.
type altered struct {
	Axis
	change func(*Basis)
}

func (a altered) Basis(n int) (Basis, error) {
	b, err := a.Axis.Basis(n)
	a.change(&b)
	return b, err
}
