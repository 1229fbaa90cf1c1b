package uq_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
	"github.com/dppmc/dppmc/dppmc/uq"
)

// A model has figures that are known in closed form.
type model struct {
	name           string
	m              dppmc.Measure
	f              dppmc.Func
	mean, variance float64
	first, total   []float64
	quantile       func(level float64) float64 // nil if it is not known
}

func uniform(d int) dppmc.Measure { return testkit.Cube(dppmc.Lebesgue{Max: 1}, d) }
func normal(d int) dppmc.Measure  { return testkit.Cube(dppmc.Normal{Sigma: 1}, d) }

func (c model) study(t *testing.T, evals int, seed uint64) *uq.Model {
	t.Helper()
	fitted, err := uq.Study(t.Context(), c.f, c.m, dppmc.Settings{Evals: evals, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return fitted
}

func ishigami() model {
	const a, b = 7, 0.1
	pi4 := math.Pow(math.Pi, 4)
	v1, v2, v13 := math.Pow(1+b*pi4/5, 2)/2, a*a/8.0, b*b*pi4*pi4*8/225
	v := v1 + v2 + v13
	return model{
		name: "Ishigami", m: testkit.Cube(dppmc.Lebesgue{Min: -math.Pi, Max: math.Pi}, 3),
		f: func(x []float64) float64 {
			return math.Sin(x[0])*(1+b*math.Pow(x[2], 4)) + a*math.Pow(math.Sin(x[1]), 2)
		},
		mean: a / 2.0, variance: v, first: []float64{v1 / v, v2 / v, 0}, total: []float64{(v1 + v13) / v, v2 / v, v13 / v},
	}
}

// product is the model ∏ factor(j, x_j), whose factors have the mean 1 and those variances.
func product(name string, m dppmc.Measure, factor func(j int, x float64) float64, variance func(j int) float64) model {
	square := 1.0
	for j := range m {
		square *= 1 + variance(j)
	}
	c := model{name: name, m: m, mean: 1, variance: square - 1, f: func(x []float64) float64 {
		p := 1.0
		for j, v := range x {
			p *= factor(j, v)
		}
		return p
	}}
	for j := range m {
		c.first = append(c.first, variance(j)/c.variance)
		c.total = append(c.total, variance(j)*square/(1+variance(j))/c.variance)
	}
	return c
}

func sobolG(a ...float64) model {
	return product("Sobol' g", uniform(len(a)),
		func(j int, x float64) float64 { return (math.Abs(4*x-2) + a[j]) / (1 + a[j]) },
		func(j int) float64 { return 1 / (3 * (1 + a[j]) * (1 + a[j])) })
}

func lognormal(sigmas ...float64) model {
	c := product("lognormal", normal(len(sigmas)),
		func(j int, x float64) float64 { return math.Exp(sigmas[j] * (x - sigmas[j]/2)) },
		func(j int) float64 { return math.Expm1(sigmas[j] * sigmas[j]) })
	square := math.Log1p(c.variance)
	c.quantile = distuv.LogNormal{Mu: -square / 2, Sigma: math.Sqrt(square)}.Quantile
	return c
}

// steps is a product of steps, which no polynomial fits.
func steps(heights ...float64) model {
	const at = 0.3
	return product("steps", uniform(len(heights)),
		func(j int, x float64) float64 { return 1 + heights[j]*(math.Floor(x+1-at)-(1-at)) },
		func(j int) float64 { return heights[j] * heights[j] * at * (1 - at) })
}

// largest is the greatest of d uniform inputs.
func largest(d int) model {
	n := float64(d)
	variance := n / ((n + 1) * (n + 1) * (n + 2))
	// Given one input x, the mean is (n − 1 + xⁿ)/n. Given the others, whose greatest is y,
	// the variance is (1 − y)³/3 − (1 − y)⁴/4, and 1 − y is Beta(1, n − 1).
	alone := (1/(2*n+1) - 1/((n+1)*(n+1))) / (n * n)
	with := (2 - 6/(n+3)) / (n * (n + 1) * (n + 2))
	return model{
		name: "largest", m: uniform(d), f: slices.Max[[]float64], mean: n / (n + 1), variance: variance,
		first: slices.Repeat([]float64{alone / variance}, d), total: slices.Repeat([]float64{with / variance}, d),
		quantile: func(level float64) float64 { return math.Pow(level, 1/n) },
	}
}

// payoff is max(0, x₀), with an idle second input. Polynomials that fit its kink swing in the tails.
func payoff() model {
	return model{
		name: "payoff", m: normal(2), f: func(x []float64) float64 { return max(0, x[0]) },
		mean: 1 / math.Sqrt(2*math.Pi), variance: 0.5 - 1/(2*math.Pi), first: []float64{1, 0}, total: []float64{1, 0},
		quantile: func(level float64) float64 { return max(0, distuv.UnitNormal.Quantile(level)) },
	}
}

// covers is false for an infinite interval.
func covers(r dppmc.Result, truth float64) bool {
	lo, hi := r.Interval(0.95)
	return lo <= truth && truth <= hi && !math.IsInf(hi-lo, 0)
}

func assertCovers(t *testing.T, what string, r dppmc.Result, truth, widest float64) {
	t.Helper()
	if lo, hi := r.Interval(0.95); !covers(r, truth) || hi-lo > widest || r.Status != dppmc.Complete {
		t.Errorf("%s is %v; want %.17g, in an interval no wider than %g", what, r, truth, widest)
	}
}

func sobol(t *testing.T, m *uq.Model) (first, total []dppmc.Result) {
	t.Helper()
	first, total, err := m.Sobol()
	if err != nil {
		t.Fatal(err)
	}
	return first, total
}
