package measure_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// Users' files hold these lines. None may change.
func TestDescriptionsAreKept(t *testing.T) {
	t.Parallel()
	for want, m := range map[string]Measure{
		"Jacobi(0.5 -0.25) x Fourier(0 6.28318530718)":                   {Jacobi{A: 0.5, B: -0.25}, Fourier{Min: 0, Max: 2 * math.Pi}},
		"Normal(0 1)^3 x Lebesgue(0 +Inf)":                               {Normal{Mu: 0, Sigma: 1}, &Normal{Mu: 0, Sigma: 1}, Normal{Mu: math.Copysign(0, -1), Sigma: 1 + 0x1p-52}, Lebesgue{Min: 0, Max: math.Inf(1)}},
		"Gaussian@0(1)(4) x Gaussian@0(2)(0.5 3) x Normal(0 1)":          append(Must(Gaussian([]float64{1, 2}, mat.NewSymDense(2, []float64{4, 0.5, 0.5, 3}))), Normal{Mu: 0, Sigma: 1}),
		"Lebesgue(0 1) x Limits(0 0.340286 0 0.82333...d39ddd2218feff15": triangle,
		"Gamma(2 3)^2 x Triangle(0.1 0.7 0.1) x Normal(1 2)": {Distribution(distuv.Gamma{Alpha: 2, Beta: 3}),
			Distribution(&distuv.Gamma{Alpha: 2, Beta: 3, Src: rand.NewPCG(1, 2)}),
			Distribution(distuv.NewTriangle(0.1, 0.7, 0.1, nil)), Distribution(distuv.Normal{Mu: 1, Sigma: 2})},
		"own:disguised(0.0137 0.382 0.729 0.9911)": {Distribution(disguised{distuv.UnitUniform})},
		"own:Haar(1 0 1 0.340286 1)^2":             {Haar{}, &Haar{}},
	} {
		if got := Describe(m); got != want {
			t.Errorf("the description is %q, want %q", got, want)
		}
	}
}

func TestLongDescriptionsStayDistinct(t *testing.T) {
	t.Parallel()
	m := make(Measure, 500)
	for i := range m {
		m[i] = Normal{Mu: float64(i), Sigma: 1}
	}
	before := Describe(m)
	m[499] = Normal{Mu: 0, Sigma: 2}
	if after := Describe(m); after == before || len(after) > 1000 {
		t.Errorf("the descriptions are %q and %q", before, after)
	}
}
