package measure_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

type continuous interface {
	CDF(float64) float64
	Prob(float64) float64
	Mean() float64
	Variance() float64
}

// disguised hides a type, and with it every method but these, as a user's own would.
type disguised struct{ continuous }

var gonumTypes = []continuous{
	distuv.Beta{Alpha: 2, Beta: 5}, distuv.Beta{Alpha: 0.5, Beta: 0.5}, distuv.Beta{Alpha: 3, Beta: 0.7},
	distuv.Chi{K: 3}, distuv.Chi{K: 1}, distuv.ChiSquared{K: 5}, distuv.Exponential{Rate: 3}, distuv.F{D1: 5, D2: 14},
	distuv.Gamma{Alpha: 0.3, Beta: 2}, &distuv.Gamma{Alpha: 148, Beta: 1}, distuv.GumbelRight{Mu: 1, Beta: 2},
	distuv.InverseGamma{Alpha: 6, Beta: 3}, distuv.Laplace{Mu: -1, Scale: 0.5}, distuv.Logistic{Mu: 2, S: 3},
	distuv.LogNormal{Mu: 1, Sigma: 0.5}, distuv.NoncentralT{Nu: 9, Mu: 1.5}, distuv.Normal{Mu: 3, Sigma: 2},
	distuv.Pareto{Xm: 2, Alpha: 7}, distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 7},
	distuv.NewTriangle(1, 4, 2, nil), distuv.NewTriangle(0.1, 0.7, 0.1, nil), distuv.NewTriangle(-3, -1, -1, nil),
	distuv.Uniform{Min: -1, Max: 3}, distuv.Weibull{K: 1.5, Lambda: 2}, distuv.Weibull{K: 0.4, Lambda: 1},
}

// A mixture has two modes, or jumps and a gap.
type mixture [2]continuous

func (m mixture) CDF(x float64) float64  { return (m[0].CDF(x) + m[1].CDF(x)) / 2 }
func (m mixture) Prob(x float64) float64 { return (m[0].Prob(x) + m[1].Prob(x)) / 2 }
func (m mixture) Mean() float64          { return (m[0].Mean() + m[1].Mean()) / 2 }
func (m mixture) Variance() float64 {
	return (m[0].Variance()+m[1].Variance())/2 + math.Pow((m[0].Mean()-m[1].Mean())/2, 2)
}

type shifted struct {
	continuous
	by float64
}

func (s shifted) CDF(x float64) float64  { return s.continuous.CDF(x - s.by) }
func (s shifted) Prob(x float64) float64 { return s.continuous.Prob(x - s.by) }
func (s shifted) Mean() float64          { return s.continuous.Mean() + s.by }

var ownTypes = []continuous{
	disguised{distuv.Normal{Mu: 3e4, Sigma: 2}}, disguised{distuv.LogNormal{Mu: 1, Sigma: 0.5}},
	disguised{distuv.Gamma{Alpha: 0.3, Beta: 2}}, disguised{distuv.Gamma{Alpha: 148, Beta: 1}},
	disguised{distuv.Beta{Alpha: 0.5, Beta: 0.5}}, disguised{distuv.Beta{Alpha: 2.5, Beta: 40}},
	disguised{distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 7}}, disguised{distuv.Laplace{Mu: -1, Scale: 1e-6}},
	disguised{distuv.NewTriangle(1, 4, 2, nil)}, disguised{distuv.Pareto{Xm: 2, Alpha: 7}},
	disguised{distuv.Chi{K: 3}}, disguised{distuv.F{D1: 5, D2: 14}},
	disguised{distuv.Logistic{Mu: 2, S: 3}}, disguised{distuv.Exponential{Rate: 1e-9}},
	shifted{distuv.Weibull{K: 0.8, Lambda: 1}, 5}, shifted{distuv.Exponential{Rate: 1}, -2},
	mixture{distuv.Normal{Mu: -4, Sigma: 1}, distuv.Normal{Mu: 4, Sigma: 0.5}},
	mixture{distuv.Uniform{Min: 0, Max: 1}, distuv.Uniform{Min: 2, Max: 5}},
}

type testDistribution struct {
	continuous
	axis Axis
}

var testDistributions = sync.OnceValue(func() (all []testDistribution) {
	for _, d := range slices.Concat(gonumTypes, ownTypes) {
		all = append(all, testDistribution{d, Distribution(d)})
	}
	return all
})

func eachDistribution(t *testing.T, test func(t *testing.T, d testDistribution)) {
	for _, d := range testDistributions() {
		t.Run(fmt.Sprintf("%T%v", d.continuous, d.continuous), func(t *testing.T) {
			if _, err := d.axis.Basis(1); err != nil {
				t.Fatal(err)
			}
			test(t, d)
		})
	}
}

func assertMoments(t *testing.T, axis Axis, order int, mean, variance, relative float64) {
	t.Helper()
	m, deviation := Measure{axis}, math.Sqrt(variance)
	AssertNear(t, fmt.Sprint(axis, ": the mass"), gaussOf(m, order, unity), 1, relative)
	AssertNear(t, fmt.Sprint(axis, ": the mean"), gaussOf(m, order, func(x []float64) float64 { return x[0] }), mean, relative*(math.Abs(mean)+deviation))
	AssertNear(t, fmt.Sprint(axis, ": the variance"), gaussOf(m, order, func(x []float64) float64 { return (x[0] - mean) * (x[0] - mean) }),
		variance, relative*deviation*(math.Abs(mean)+deviation))
}

func TestDistributionsHaveTheirMoments(t *testing.T) {
	t.Parallel()
	eachDistribution(t, func(t *testing.T, d testDistribution) {
		assertMoments(t, d.axis, 64, d.Mean(), d.Variance(), 1e-11)
		if b := factorOf(d.axis); b.Rounding > 1e-10 {
			t.Errorf("the table's error is put at %g", b.Rounding)
		} else if b.FromNormal == nil {
			// Quadrature is exact here, so what is left is the table's error.
			mean := gaussOf(Measure{d.axis}, 64, func(x []float64) float64 { return x[0] })
			AssertNear(t, "the mean", mean, d.Mean(), (1e-14+2*b.Rounding)*(math.Abs(d.Mean())+math.Sqrt(d.Variance())))
		}
		// A dozen functions go far, whether or not the density is smooth.
		assertMoments(t, d.axis, 12, d.Mean(), d.Variance(), 1e-4)
	})
}

func TestExtremeShapesKeepTheirMoments(t *testing.T) {
	t.Parallel()
	for _, d := range []continuous{
		distuv.Beta{Alpha: 30000, Beta: 70000}, distuv.Beta{Alpha: 2, Beta: 1e9}, distuv.Beta{Alpha: 1e9, Beta: 3e9}, distuv.Beta{Alpha: 1e-3, Beta: 1e-4},
		distuv.Gamma{Alpha: 1e10, Beta: 1e-30}, distuv.Gamma{Alpha: 1e-3, Beta: 1e-3}, distuv.StudentsT{Sigma: 1e100, Nu: 1e12},
		distuv.InverseGamma{Alpha: 1e8, Beta: 1}, distuv.F{D1: 1e7, D2: 30}, distuv.LogNormal{Mu: 20, Sigma: 2}, distuv.Pareto{Xm: 1, Alpha: 1e4},
	} {
		assertMoments(t, Distribution(d), 48, d.Mean(), d.Variance(), 1e-11)
	}
}

func TestDistributionsMatchTheirMethods(t *testing.T) {
	t.Parallel()
	eachDistribution(t, func(t *testing.T, d testDistribution) {
		b := Must(d.axis.Basis(1))
		for _, p := range []float64{0.001, 0.1, 0.45, 0.77, 0.999} {
			x := b.Quantile(p)
			AssertNear(t, "the CDF of a quantile", d.CDF(x), p, 1e-9)
			AssertNear(t, "the density", b.Density(x), d.Prob(x), 1e-8*d.Prob(x))
		}
		if lo, hi := b.Quantile(0), b.Quantile(1); !(b.Min < lo && hi < b.Max) {
			t.Errorf("the quantiles run from %g to %g, and the support from %g to %g", lo, hi, b.Min, b.Max)
		}
		for _, x := range []float64{math.Inf(-1), -1e308, b.Min, 0, b.Max, 1e308, math.Inf(1)} {
			if v := b.Density(x); !(v >= 0) || math.Abs(x) > 1e300 && v > 1e-300 {
				t.Errorf("the density at %g is %g", x, v)
			}
		}
	})
}

func TestNormalScoresAreAccurateInBothTails(t *testing.T) {
	t.Parallel()
	// Each function gives the tail that x is in, with no cancellation.
	cauchy := func(x float64) float64 { return math.Atan(1/math.Abs(x)) / math.Pi }
	exponential := func(t float64) float64 { return min(math.Exp(-t), -math.Expm1(-t)) }
	for _, c := range []struct {
		d     interface{ CDF(float64) float64 }
		tail  func(x float64) float64
		reach float64
	}{
		{distuv.StudentsT{Sigma: 1, Nu: 1}, cauchy, 37},
		{distuv.NoncentralT{Nu: 1}, cauchy, 37},
		{disguised{distuv.StudentsT{Sigma: 1, Nu: 1}}, cauchy, 24},
		{distuv.F{D1: 2, D2: 2}, func(x float64) float64 { return min(x, 1) / (1 + x) }, 37},
		{distuv.Logistic{Mu: 1, S: 2}, func(x float64) float64 { return 1 / (1 + math.Exp(math.Abs(x-1)/2)) }, 37},
		{distuv.GumbelRight{Beta: 1}, func(x float64) float64 { return exponential(math.Exp(-x)) }, 37},
		{distuv.Weibull{K: 3, Lambda: 2}, func(x float64) float64 { return exponential(x * x * x / 8) }, 37},
		{distuv.Chi{K: 2}, func(x float64) float64 { return exponential(x * x / 2) }, 37},
		{distuv.InverseGamma{Alpha: 1, Beta: 5}, func(x float64) float64 { return exponential(5 / x) }, 37},
		{distuv.LogNormal{Sigma: 2}, func(x float64) float64 { return math.Erfc(math.Abs(math.Log(x))/2/math.Sqrt2) / 2 }, 37},
	} {
		b := factorOf(Distribution(c.d))
		for z := -c.reach; z <= c.reach; z += 0.25 {
			x, want := b.FromNormal(z), math.Erfc(math.Abs(z)/math.Sqrt2)/2
			AssertNear(t, fmt.Sprintf("%#v: the tail at z = %g", c.d, z), c.tail(x)/want, 1, 1e-13*(1+z*z)+1e-306/want)
			AssertNear(t, fmt.Sprintf("%#v: the score", c.d), b.ToNormal(x), z, 1e-12)
		}
		if lo, hi := b.FromNormal(-1e3), b.FromNormal(1e3); !(b.Min < lo && lo <= b.FromNormal(-37) && b.FromNormal(37) <= hi && hi < b.Max) {
			t.Errorf("%#v: the farthest points are %g and %g", c.d, lo, hi)
		}
	}
}

func TestDistributionsAreOrthonormalAndDrawExactly(t *testing.T) {
	Slow(t)
	const n = 30
	identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	eachDistribution(t, func(t *testing.T, d testDistribution) {
		if gram := AxisIntegrals(Must(d.axis.Basis(n)), n, func(float64) float64 { return 1 }); !mat.EqualApprox(gram, identity, 1e-8) {
			t.Error("the functions are not orthonormal")
		}
		for _, k := range []int{0, 2} {
			if z := drawError(d.axis, k, func(b Basis, rng *rand.Rand) float64 { return b.Draw(k, rng) }); !(z < Sigmas) {
				t.Errorf("degree %d: a moment is %.1f standard errors off", k, z)
			}
		}
	})
}

// ensembleError standardises the mean of Σ φ_1(x_i), which has the mean Σ α_k and
// the variance b_N² in terms of the recurrence of φ_1.
func ensembleError(t *testing.T, drawn, judge Axis) float64 {
	const n, repeats = 5, 1000
	b, values := Must(judge.Basis(n+1)), make([]float64, 2)
	first := func(x float64) float64 { return math.Ldexp(1, b.Eval(values, x)) * values[1] }
	recurrence, e := AxisIntegrals(b, n+1, first), Must(dppmc.NewEnsemble(Measure{drawn}, n))
	var sum, square float64
	for seed := range uint64(repeats) {
		var centred float64
		for k, x := range Must(e.Sample(t.Context(), rand.NewPCG(seed, 0))).RawMatrix().Data {
			centred += (first(x) - recurrence.At(k, k)) / recurrence.At(n-1, n)
		}
		sum, square = sum+centred, square+centred*centred
	}
	// The sums are near normal, and their squares have a variance of at most 4.
	return max(math.Abs(sum), math.Abs(square-repeats)/2) / math.Sqrt(repeats)
}

func TestEnsemblesOnDistributionsHaveExactMoments(t *testing.T) {
	Slow(t)
	eachDistribution(t, func(t *testing.T, d testDistribution) {
		if z := ensembleError(t, d.axis, d.axis); !(z < Sigmas) {
			t.Errorf("a moment is %.1f standard errors off", z)
		}
	})
	if ensembleError(t, Distribution(distuv.Gamma{Alpha: 2.5, Beta: 1}), Distribution(distuv.Gamma{Alpha: 2, Beta: 1})) < Sigmas {
		t.Error("the ensemble of another shape went unnoticed")
	}
}

func TestHighDegreesOfDistributions(t *testing.T) {
	Slow(t)
	const n = 300
	for _, d := range []continuous{distuv.NewTriangle(1, 4, 2, nil), distuv.Laplace{Scale: 1}, distuv.StudentsT{Sigma: 1, Nu: 0.5},
		distuv.Gamma{Alpha: 3, Beta: 1}, distuv.Pareto{Xm: 1, Alpha: 2}} {
		// BH is unbiased for 1 only if the points have the intensity K(x,x).
		e := Must(dppmc.NewEnsemble(Measure{Distribution(d)}, n))
		AssertNear(t, fmt.Sprintf("%#v: the mass by BH", d), Must(Must(e.BH(Must(e.Sample(t.Context(), rand.NewPCG(1, 0))))).Integrate(unity)), 1,
			Sigmas*math.Sqrt(Must(e.VarianceBH(t.Context(), unity, 512))))
	}
	// The polynomials of a tabulated density are the classical ones, where there are any.
	got, want := make([]float64, 1000), make([]float64, 1000)
	Must(Distribution(distuv.NewTriangle(-1, 1, 1, nil)).Basis(1000)).Eval(got, 0.3)
	Must(Jacobi{A: 0, B: 1}.Basis(1000)).Eval(want, 0.3)
	AssertNear(t, "φ_999", got[999], want[999], 1e-10)
}

type (
	onlyCDF   struct{ distuv.Quantiler }
	functions struct{ cdf, prob func(float64) float64 }
)

func (onlyCDF) CDF(x float64) float64      { return distuv.UnitNormal.CDF(x) }
func (f functions) CDF(x float64) float64  { return f.cdf(x) }
func (f functions) Prob(x float64) float64 { return f.prob(x) }

func TestDistributionsNameTheirFaults(t *testing.T) {
	t.Parallel()
	normal, nan := distuv.UnitNormal, math.NaN()
	for phrase, d := range map[string]interface{ CDF(float64) float64 }{
		"distribution is nil": (*distuv.Gamma)(nil),
		"distuv.Gamma{Alpha: 2, Beta: 0}: Beta must be positive": distuv.Gamma{Alpha: 2},
		"Alpha must be positive":                                 &distuv.Beta{Alpha: nan, Beta: 1},
		"Sigma must be positive":                                 distuv.Normal{},
		"Mu must be finite":                                      distuv.Laplace{Mu: math.Inf(1), Scale: 1},
		"Min < Max":                                              distuv.Uniform{Min: 1, Max: 1},
		"NewTriangle":                                            distuv.Triangle{},
		"too extreme":                                            distuv.Gamma{Alpha: 1e20, Beta: 1},
		"over its logarithm":                                     distuv.InverseGamma{Alpha: 0.001, Beta: 0.001},
		"too narrow":                                             distuv.NewTriangle(1e16, 1e16+8, 1e16, nil),
		"so it is discrete":                                      disguised{distuv.Poisson{Lambda: 3}},
		"Prob or LogProb":                                        onlyCDF{},
		"panicked":                                               disguised{distuv.Beta{Alpha: -1, Beta: 1}},
		"rise from 0 to 1":                                       functions{func(float64) float64 { return nan }, normal.Prob},
		"they must agree":                                        functions{normal.CDF, distuv.Normal{Sigma: 1.001}.Prob},
		"negative or NaN":                                        functions{normal.CDF, func(x float64) float64 { return x * normal.Prob(x) }},
	} {
		AssertMentions(t, ErrorOf(dppmc.NewEnsemble(Measure{Distribution(d)}, 3)), phrase)
	}
	AssertMentions(t, ErrorOf(dppmc.NewEnsemble(Measure{Distribution(distuv.Laplace{Scale: 1})}, 5000)), "at most 4096 functions")
}

func TestDesignsOnDistributionsAndRegions(t *testing.T) {
	Slow(t)
	check := func(t *testing.T, m Measure, want float64) {
		design := Must(dppmc.NewDesign(t.Context(), m, 200, 1))
		r := Must(design.Estimate(mat.Col(nil, 0, design.Nodes())))
		AssertNear(t, fmt.Sprint("the estimate ", r), r.Value, want, min(2*Sigmas*r.StdErr+1e-12*math.Abs(want), 1e-4*(1+math.Abs(want))))
	}
	eachDistribution(t, func(t *testing.T, d testDistribution) { check(t, Measure{d.axis}, d.Mean()) })
	check(t, triangle, 1.0/3)
	check(t, Must(Gaussian([]float64{1, 2}, equicorrelated(2, 0.5))), 1)
}
