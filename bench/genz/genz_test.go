package genz

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// byQuadrature integrates over the axes from j on, splitting each at its kink.
func byQuadrature(g Integrand, x []float64, j int) float64 {
	if j == len(x) {
		return g.At(x)
	}
	inner := func(v float64) float64 {
		x[j] = v
		return byQuadrature(g, x, j+1)
	}
	return quad.Fixed(inner, 0, g.W[j], 24, nil, 0) + quad.Fixed(inner, g.W[j], 1, 24, nil, 0)
}

func TestClosedForms(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for _, family := range Families {
		for d := 1; d <= 3; d++ {
			g := family.Draw(d, rng)
			if got, want := g.Integral(), byQuadrature(g, make([]float64, d), 0); math.Abs(got-want) > 1e-10*math.Abs(want) {
				t.Errorf("%s, d=%d: the integral is %g, want %g", g.Name, d, got, want)
			}
		}
	}
}
