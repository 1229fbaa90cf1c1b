package measure_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

func TestAxesAreOrthonormal(t *testing.T) {
	t.Parallel()
	const n = 60
	identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	for _, axis := range Axes {
		gram := AxisIntegrals(Must(axis.Basis(n)), n, func(float64) float64 { return 1 })
		if !mat.EqualApprox(gram, identity, 1e-10) {
			t.Errorf("%#v is not orthonormal", axis)
		}
	}
}

func TestHighDegreesStayOrthonormal(t *testing.T) {
	Slow(t)
	const n = 3000
	for _, axis := range []Axis{Jacobi{A: 0.3, B: -0.2}, Jacobi{A: 511, B: 512}, Normal{Mu: 0, Sigma: 1}} {
		b := Must(axis.Basis(n))
		nodes, _, _ := b.Gauss(n)
		// At the Gauss nodes the normalised feature vectors form an orthogonal matrix.
		values := make([]float64, n)
		var square, cross float64
		for _, x := range nodes {
			b.Eval(values, x)
			length := mat.Norm(mat.NewVecDense(n, values), 2)
			square += math.Pow(values[n-1]/length, 2)
			cross += values[n-1] / length * values[n-3] / length
		}
		AssertNear(t, fmt.Sprintf("%#v: ‖φ‖²", axis), square, 1, 1e-9)
		AssertNear(t, fmt.Sprintf("%#v: an inner product", axis), cross, 0, 1e-9)
	}
}

func TestGaussIsExactToDegree2NMinus1(t *testing.T) {
	t.Parallel()
	for _, order := range []int{1, 2, 5, 12} {
		// ∫(1+x)^p dμ is a beta function, and E[x^p] a double factorial.
		rule := Must(dppmc.Gauss(Measure{Jacobi{A: 0.7, B: -0.4}, Normal{Mu: 0, Sigma: 1}}, order))
		relativeError := func(p, q int) float64 {
			want := math.Exp2(float64(p)+1.3) * mathext.Beta(1.7, float64(p)+0.6)
			for k := q - 1; k > 0; k -= 2 {
				want *= float64(k)
			}
			return Must(rule.Integrate(func(x []float64) float64 {
				return math.Pow(1+x[0], float64(p)) * math.Pow(x[1], float64(q))
			}))/want - 1
		}
		for p := range 2 * order {
			AssertNear(t, fmt.Sprintf("order %d, degree %d: the error", order, p), relativeError(p, p&^1), 0, 1e-12)
		}
		if math.Abs(relativeError(0, 2*order)) < 1e-4 {
			t.Errorf("order %d is exact for degree %d, which no rule can be", order, 2*order)
		}
	}
}

func TestMass(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		m              Measure
		want, relative float64
	}{
		{Measure{Jacobi{A: 511, B: 512}}, 0.0783512599699, 1e-12},
		{Measure{Jacobi{A: -0.5, B: -0.5}}, math.Pi, 1e-15},
		{Measure{Jacobi{A: 0, B: 999}}, math.Exp2(1000) / 1000, 1e-12},
		{Measure{Jacobi{A: 1e9, B: 1e9}}, math.Sqrt(math.Pi / (1e9 + 0.75)), 1e-14},
		{Measure{Jacobi{A: 0, B: 0}, Lebesgue{Min: 1, Max: 4}, Normal{Mu: 5, Sigma: 7}, Fourier{Min: 0, Max: 0.5}}, 3, 0},
		{Measure{Lebesgue{Min: 0, Max: 1e300}, Lebesgue{Min: 0, Max: 1e300}, Lebesgue{Min: 0, Max: 1e-300}}, 1e300, 1e-15},
		{Measure{Lebesgue{Min: 0, Max: 0}, Normal{Mu: 0, Sigma: 1}}, 0, 0},
	} {
		AssertNear(t, fmt.Sprint("the mass of ", c.m), Must(c.m.Mass()), c.want, c.relative*c.want)
	}
}

func TestDensityMatchesTheGaussRule(t *testing.T) {
	t.Parallel()
	for _, axis := range []Axis{Jacobi{A: 3, B: 1}, Lebesgue{Min: -1, Max: 1}, Normal{Mu: 0.1, Sigma: 0.08}} {
		e, flat := Must(dppmc.NewEnsemble(Measure{axis}, 1)), Must(dppmc.Gauss(Measure{Lebesgue{Min: -1, Max: 1}}, 200))
		f := func(x []float64) float64 { return math.Exp(x[0]) }
		want := Must(Must(dppmc.Gauss(Measure{axis}, 20)).Integrate(f))
		AssertNear(t, "∫f·ω", Must(flat.Integrate(func(x []float64) float64 { return f(x) * e.Density(x) })), want, 1e-12)
		AssertNear(t, "ω far away", e.Density([]float64{9}), 0, 0)
	}
}

// drawError returns the largest standardised error in the means of φ_1 … φ_{2k+2}
// under draw. The first 2k of them determine φ_k², if φ_k is a polynomial.
func drawError(axis Axis, k int, draw func(b Basis, rng *rand.Rand) float64) (worst float64) {
	n, repeats := 2*k+3, 10000
	b, rng := Must(axis.Basis(n)), rand.New(rand.NewPCG(5, uint64(k)))
	values, sums := make([]float64, n), make([]float64, n)
	for range repeats {
		b.Eval(values, draw(b, rng))
		for j, v := range values {
			sums[j] += v
		}
	}
	nodes, weights, _ := b.Gauss(4 * n)
	for j := 1; j < n; j++ {
		var mean, square float64
		for i, x := range nodes {
			v := math.Ldexp(1, b.Eval(values, x))
			term := weights[i] * math.Pow(v*values[k], 2) * v * values[j]
			mean, square = mean+term, square+term*v*values[j]
		}
		worst = max(worst, math.Abs(sums[j]/float64(repeats)-mean)/math.Sqrt((square-mean*mean)/float64(repeats)))
	}
	return worst
}

func TestDrawsHaveExactMoments(t *testing.T) {
	Slow(t)
	for _, axis := range Axes {
		for _, k := range []int{0, 1, 2, 5} {
			if z := drawError(axis, k, func(b Basis, rng *rand.Rand) float64 { return b.Draw(k, rng) }); !(z < Sigmas) {
				t.Errorf("%#v, degree %d: a moment is %.1f standard errors off", axis, k, z)
			}
		}
		if z := drawError(axis, 0, func(b Basis, rng *rand.Rand) float64 { return b.Quantile(rng.Float64()) }); !(z < Sigmas) {
			t.Errorf("%#v: a moment of the quantiles is %.1f standard errors off", axis, z)
		}
		if drawError(axis, 2, func(b Basis, rng *rand.Rand) float64 { return b.Draw(1, rng) }) < Sigmas {
			t.Errorf("%#v: draws of the wrong degree went unnoticed", axis)
		}
	}
}

type constantSource uint64

func (c constantSource) Uint64() uint64 { return uint64(c) }

func TestExtremeRandomNumbersStayInside(t *testing.T) {
	t.Parallel()
	for _, axis := range []Axis{Jacobi{A: 1.553, B: 2.27}, Jacobi{A: -0.999, B: -0.999}, Jacobi{A: 511, B: 512}, Normal{Mu: 0, Sigma: 1}, Lebesgue{Min: 1e6, Max: 1e6 + 1}} {
		b := Must(axis.Basis(2001))
		e := Must(dppmc.NewEnsemble(Measure{axis, Jacobi{A: 0.3, B: -0.2}}, 5))
		for _, bits := range []constantSource{0, 1, 1 << 12, 1 << 63, math.MaxUint64 - 1<<12, math.MaxUint64} {
			points := append(mat.Col(nil, 0, Must(e.Sample(t.Context(), bits))), b.Quantile(0), b.Quantile(1))
			for _, k := range []int{0, 1, 7, 2000} {
				// A rejection loop would never end on a constant.
				if _, rejects := axis.(Lebesgue); k == 0 || !rejects {
					points = append(points, b.Draw(k, rand.New(bits)))
				}
			}
			if !(b.Min < slices.Min(points) && slices.Max(points) < b.Max) {
				t.Errorf("%#v, bits %#x: some of %v are not strictly inside", axis, bits, points)
			}
		}
	}
}

func TestRejectionBoundsHoldAndAreTight(t *testing.T) {
	t.Parallel()
	const n = 40
	exponents, values := []float64{-0.5, -0.3, 0, 0.2, 0.5}, make([]float64, n)
	for pair := range len(exponents) * len(exponents) {
		j := Jacobi{A: exponents[pair/len(exponents)], B: exponents[pair%len(exponents)]}
		b, largest := Must(j.Basis(n)), make([]float64, n)
		for i := range 2000 {
			sin, x := math.Sincos(math.Pi * (float64(i) + 0.5) / 2000)
			b.Eval(values, x)
			for k, v := range values {
				largest[k] = max(largest[k], v*v*b.Density(x)/b.Mass*math.Pi*sin)
			}
		}
		for k, ratio := range largest {
			if bound := Must(j.RejectionBound(k)); ratio > bound*(1+1e-9) || ratio < 0.85*bound {
				t.Errorf("%v, degree %d: the bound is %g and the largest ratio %g", j, k, bound, ratio)
			}
		}
	}
}

func TestNormalScoresAndLogDensities(t *testing.T) {
	t.Parallel()
	b := factorOf(Normal{Mu: 3, Sigma: 2})
	AssertNear(t, "the point", b.FromNormal(-37), -71, 0)
	AssertNear(t, "the score", b.ToNormal(-71), -37, 0)
	AssertNear(t, "the log density", b.LogDensity(203), -5000-math.Log(8*math.Pi)/2, 1e-11)
	if own := factorOf(Altered{Axis: Normal{Mu: 3, Sigma: 2}, Change: func(*Basis) {}}); !math.IsInf(own.LogDensity(203), -1) || own.FromNormal != nil {
		t.Error("an axis of the user's own kept shortcuts that it may have outdated")
	}
}

func factorOf(a Axis) axis.Axis {
	axes, _, err := Factors(Measure{a}, nil)
	return Must(axes, err)[0]
}
