package orthopoly

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// The closed form against plain quadrature of φ_k²·ω, piece by piece.
func TestDistributionIsTheIntegralOfItsDensity(t *testing.T) {
	t.Parallel()
	for _, w := range []weight{newJacobi(1.553, 2.27), newJacobi(-0.9, 4), newJacobi(-0.25, -0.75), newJacobi(511, 512), newJacobi(1e8, 1e8), hermite{}} {
		for _, k := range []int{0, 1, 2, 3, 17, 900} {
			steps, values := stepsOf(w, k+1), make([]float64, k+1)
			density := func(x float64) float64 {
				exp := evaluate(values, steps, x)
				logDensity, _, _ := w.at(x)
				return values[k] * values[k] * math.Exp(logDensity+2*math.Ln2*float64(exp))
			}
			for _, u := range []float64{0.05, 0.49, 0.7} {
				lo, hi := invert(w, steps, k, u), invert(w, steps, k, u+0.02)
				if got := quad.Fixed(density, lo, hi, 200, nil, 0); !(math.Abs(got-0.02) < 1e-9) {
					t.Errorf("%+v, degree %d: the mass between quantiles %g and %g is %.12g", w, k, u, u+0.02, got)
				}
			}
			// Nothing may be left beyond the reach, where no pole hides it.
			if j, ok := w.(jacobi); !ok || min(j.a, j.b) > 0 {
				left, _ := distribution(w, steps, k, -w.reach(float64(k)))
				right, _ := distribution(w, steps, k, w.reach(float64(k)))
				if !(math.Abs(left) < 1e-20 && math.Abs(right-1) < 1e-15) {
					t.Errorf("%+v, degree %d: the distribution runs from %g to %g", w, k, left, right)
				}
			}
		}
	}
}

func TestEnvelopeCellsBracketTheWeight(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	exponent := func() float64 { return min(max(1.4*rng.Float64()-0.7, -0.5), 0.5) }
	for range 100 {
		e := newArcsineEnvelope(newJacobi(exponent(), exponent()), 1)
		for range 1000 {
			u := openUniform(rng)
			if !(math.Abs(cosPi(u)-math.Cos(math.Pi*u)) < 1e-15) {
				t.Fatalf("cosPi(%g) is %g", u, cosPi(u))
			}
			ratio, cell := e.weight.overArcsine(math.Cos(math.Pi*u)), e.cells[int(u*envelopeCells)]
			if !(cell.least <= ratio && ratio <= cell.most && ratio <= e.bounds[0]) {
				t.Fatalf("%+v: %g is outside %+v", e.weight, ratio, cell)
			}
		}
	}
}
