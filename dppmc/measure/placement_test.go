package measure_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc"
	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

var (
	triangle = Measure{Lebesgue{Min: 0, Max: 1}, Limits(func(x []float64) (lo, hi float64) { return 0, x[0] })}
	// underSimplex and acrossBall serve for any axis of their shapes.
	underSimplex = Limits(func(x []float64) (lo, hi float64) { return 0, 1 - floats.Sum(x) })
	acrossBall   = Limits(func(x []float64) (lo, hi float64) {
		r := math.Sqrt(max(0, 1-floats.Dot(x, x)))
		return -r, r
	})
)

func gaussOf(m Measure, order int, f dppmc.Func) float64 {
	return Must(Must(dppmc.Gauss(m, order)).Integrate(f))
}

func unity([]float64) float64 { return 1 }

func equicorrelated(d int, rho float64) *mat.Dense {
	cov := mat.NewDense(d, d, slices.Repeat([]float64{rho}, d*d))
	for i := range d {
		cov.Set(i, i, 1)
	}
	return cov
}

func TestLimitsGiveClosedForms(t *testing.T) {
	t.Parallel()
	AssertNear(t, "exp(x+y) on the triangle", gaussOf(triangle, 12, func(x []float64) float64 { return math.Exp(x[0] + x[1]) }),
		(math.E-1)*(math.E-1)/2, 1e-14)
	AssertNear(t, "xyzw on the simplex", gaussOf(Cube(underSimplex, 4), 5, floats.Prod), 1.0/40320, 1e-18)
	AssertNear(t, "the ball", gaussOf(Cube(&acrossBall, 3), 60, unity), 4*math.Pi/3, 1e-4)
	AssertNear(t, "the disc by Monte Carlo", Must(Must(dppmc.MonteCarlo(Cube(acrossBall, 2), 10000, rand.NewPCG(1, 1))).Integrate(unity)),
		math.Pi, Sigmas*math.Sqrt(32.0/3-math.Pi*math.Pi)/100)

	// The limits cross at x = 1, and nothing may be called beyond.
	inside := func(x []float64) float64 {
		if x[0] >= 1 {
			t.Errorf("called at %v", x)
		}
		return 1
	}
	lens := Measure{Lebesgue{Min: 0, Max: 2}, Limits(func(x []float64) (lo, hi float64) {
		defer clear(x)
		return x[0] * x[0], x[0]
	}), Limits(func(x []float64) (lo, hi float64) { return 0, inside(x) })}
	AssertNear(t, "the lens", gaussOf(lens, 40, inside), 1.0/6, 1e-3)
}

func TestInfiniteLimitsShiftAnInfiniteRange(t *testing.T) {
	t.Parallel()
	inf := math.Inf(1)
	m := Measure{Lebesgue{Min: 0, Max: inf},
		Limits(func(x []float64) (lo, hi float64) { return x[0], inf }),
		Limits(func(x []float64) (lo, hi float64) { return -inf, x[1] }),
		Limits(func([]float64) (lo, hi float64) { return -inf, inf })}
	product, p, err := Standardise(m)
	if want := (Measure{m[0], m[0], Lebesgue{Min: -inf, Max: 0}, Lebesgue{Min: -inf, Max: inf}}); err != nil || !slices.Equal(product, want) {
		t.Fatalf("the product is %v, and the error %v", product, err)
	}
	x := make([]float64, 4)
	if jacobian := Must(p.Place(x, []float64{1, 2, -5, 7})); jacobian != 1 || !slices.Equal(x, []float64{1, 3, -2, 7}) {
		t.Errorf("the point is %v, and the jacobian %g", x, jacobian)
	}
}

func TestGaussianHasItsMoments(t *testing.T) {
	t.Parallel()
	for name, cov := range map[string]*mat.Dense{
		"full":         mat.NewDense(3, 3, []float64{4, 1, -1, 1, 2, 0.5, -1, 0.5, 3}),
		"equal sizes":  equicorrelated(3, 0.5),
		"rank one":     mat.NewDense(3, 3, []float64{1, 2, 3, 2, 4, 6, 3, 6, 9}),
		"a constant":   mat.NewDense(3, 3, []float64{1, 0, 0.3, 0, 0, 0, 0.3, 0, 2}),
		"zero":         mat.NewDense(3, 3, nil),
		"mixed scales": mat.NewDense(3, 3, []float64{1e-20, 0.5, 2e-11, 0.5, 1e20, 3e9, 2e-11, 3e9, 1}),
	} {
		mean := []float64{0, -2, 5}
		g := Must(Gaussian(mean, cov))
		// Out of order, apart, one left out of a second copy.
		m, index, copyOf := Measure{g[2], Lebesgue{Min: 0, Max: 1}, g[0], g[1], g[0], g[2]}, []int{2, -1, 0, 1, 0, 2}, []int{0, -1, 0, 0, 1, 1}
		for a, i := range index {
			for b, j := range index {
				if i < 0 || j < 0 {
					continue
				}
				want := 0.0
				if copyOf[a] == copyOf[b] {
					want = cov.At(i, j)
				}
				got := gaussOf(m, 2, func(x []float64) float64 { return (x[a] - mean[i]) * (x[b] - mean[j]) })
				AssertNear(t, fmt.Sprintf("%s: covariance %d, %d", name, a, b), got, want, 1e-13*math.Sqrt(cov.At(i, i)*cov.At(j, j)))
			}
		}
	}
}

// components returns the moves of x for a unit step along each standard axis, in rows.
func components(cov *mat.Dense) *mat.Dense {
	d, _ := cov.Dims()
	_, p, _ := Standardise(Must(Gaussian(make([]float64, d), cov)))
	moves := mat.NewDense(d, d, nil)
	for i := range d {
		Must(p.Place(moves.RawRowView(i), equicorrelated(d, 0).RawRowView(i)))
	}
	return moves
}

func TestPrincipalComponentsComeLargestFirst(t *testing.T) {
	t.Parallel()
	// Brownian motion at the times 1 … d has known eigenvalues.
	const d = 16
	cov := mat.NewDense(d, d, nil)
	cov.Apply(func(i, j int, _ float64) float64 { return float64(min(i, j) + 1) }, cov)
	moves := components(cov)
	for k := range d {
		want := 0.5 / math.Sin(math.Pi*float64(2*k+1)/(4*d+2))
		AssertNear(t, fmt.Sprint("component ", k), floats.Norm(moves.RawRowView(k), 2), want, 1e-12)
	}
}

func TestRoundingDoesNotTurnEqualComponents(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for _, rho := range []float64{0, 0.5, -0.25, 1} {
		cov := equicorrelated(5, rho)
		want := components(cov)
		for range 20 {
			var nudged mat.Dense
			nudged.Apply(func(_, _ int, v float64) float64 { return v + 2e-16*rng.NormFloat64() }, cov)
			if got := components(&nudged); !mat.EqualApprox(got, want, 1e-12) {
				t.Fatalf("correlation %g: the components are\n%v, want\n%v", rho, mat.Formatted(got), mat.Formatted(want))
			}
		}
	}
}

func TestUnplaceInvertsPlace(t *testing.T) {
	t.Parallel()
	g := Must(Gaussian([]float64{1, 2}, equicorrelated(2, 0.5)))
	_, p, _ := Standardise(Measure{g[0], Limits(func(x []float64) (lo, hi float64) { return x[0], x[0] + 2 }), g[1], Normal{Mu: 0, Sigma: 1}})
	u, x, back := []float64{-1.5, 0.25, 0.7, 3}, make([]float64, 4), make([]float64, 4)
	Must(p.Place(x, u))
	if !p.Unplace(back, x) || !floats.EqualApprox(back, u, 1e-14) {
		t.Errorf("%v came back as %v", u, back)
	}
	if x[1] += 2; p.Unplace(back, x) {
		t.Error("a point beyond the limits was accepted")
	}
	_, p, _ = Standardise(Must(Gaussian([]float64{0, 0}, equicorrelated(2, 1))))
	if !p.Unplace(back[:2], []float64{3, 3}) || p.Unplace(back[:2], []float64{3, 3.01}) {
		t.Error("the support of a singular Gaussian is not its line")
	}
}

func TestDependentAxesNameTheirFaults(t *testing.T) {
	t.Parallel()
	square := func(v ...float64) error { return ErrorOf(Gaussian([]float64{0, 0}, mat.NewDense(2, 2, v))) }
	limited := func(l Limits) error { return ErrorOf(dppmc.Gauss(Measure{Lebesgue{Min: -1, Max: 1}, l}, 4)) }
	for phrase, err := range map[string]error{
		"at least one coordinate":      ErrorOf(Gaussian(nil, nil)),
		"and a covariance":             ErrorOf(Gaussian([]float64{0}, (*mat.SymDense)(nil))),
		"must be 1×1":                  ErrorOf(Gaussian([]float64{0}, equicorrelated(2, 0))),
		"of the mean is NaN":           ErrorOf(Gaussian([]float64{math.NaN()}, equicorrelated(1, 0))),
		"shift the variable":           ErrorOf(Gaussian([]float64{1e20}, equicorrelated(1, 0))),
		"has the eigenvalue -0.2":      ErrorOf(Gaussian(make([]float64, 3), equicorrelated(3, -0.6))),
		"semi-definite: variance 1":    square(1, 0, 0, -1),
		"coordinates 0 and 1 is 2":     square(1, 2, 2, 1),
		"not symmetric":                square(1, 0.5, 0, 1),
		"NaN or infinite":              square(1, 0, 0, math.Inf(1)),
		"Gaussian, which depends":      ErrorOf(dppmc.NewEnsemble(Must(Gaussian([]float64{0}, equicorrelated(1, 0))), 3)),
		"use Integrate, NewDesign":     ErrorOf(dppmc.NewEnsemble(triangle, 3)),
		"axis 1: its Limits is nil":    limited(nil),
		"index out of range":           limited(func(x []float64) (lo, hi float64) { return 0, x[1] }),
		"limits are 0 and NaN":         limited(func(x []float64) (lo, hi float64) { return 0, math.Sqrt(x[0]) }),
		"only Integrate takes":         limited(func(x []float64) (lo, hi float64) { return x[0], math.Inf(1) }),
		"no node lies between":         limited(func([]float64) (lo, hi float64) { return 1, 0 }),
		"between the limits overflows": limited(func([]float64) (lo, hi float64) { return -1e308, 1e308 }),
		"finite everywhere":            limited(func(x []float64) (lo, hi float64) { return 0, 1 / max(0, 0.86-x[0]) }),
	} {
		AssertMentions(t, err, phrase)
	}
}
