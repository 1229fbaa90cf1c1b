package measure_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

func firstCoordinate(x []float64) float64 { return x[0] }

// assertIntegrates checks the accuracy, and that the error bar allows for the error.
func assertIntegrates(t *testing.T, name string, m Measure, f dppmc.Func, want, tolerance float64) {
	t.Helper()
	r, err := dppmc.Integrate(t.Context(), f, m, dppmc.Settings{})
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return
	}
	AssertNear(t, name, r.Value, want, tolerance)
	AssertNear(t, name+", by its error bar,", r.Value, want, 2*Sigmas*r.StdErr+1e-13*math.Abs(want))
}

func TestIntegrateFindsMeans(t *testing.T) {
	Slow(t)
	eachDistribution(t, func(t *testing.T, d testDistribution) {
		assertIntegrates(t, "the mean", Measure{d.axis}, firstCoordinate, d.Mean(), 1e-9*(math.Abs(d.Mean())+math.Sqrt(d.Variance())))
	})
	assertIntegrates(t, "a narrow beta", Measure{Distribution(distuv.Beta{Alpha: 30000, Beta: 70000})}, firstCoordinate, 0.3, 1e-12)
	mixed := Measure{Distribution(distuv.Gamma{Alpha: 3, Beta: 2}), Distribution(distuv.NewTriangle(0, 3, 0, nil)),
		Distribution(distuv.Weibull{K: 2, Lambda: 1}), Distribution(distuv.Uniform{Min: 1, Max: 3})}
	assertIntegrates(t, "a product", mixed, floats.Prod, 3*math.Gamma(1.5), 1e-6)
}

func TestMomentsThatDoNotExistGetNoConfidentValue(t *testing.T) {
	Slow(t)
	for _, d := range []continuous{distuv.StudentsT{Sigma: 1, Nu: 1}, disguised{distuv.StudentsT{Sigma: 1, Nu: 1}}, distuv.StudentsT{Sigma: 1, Nu: 0.5},
		distuv.Pareto{Xm: 1, Alpha: 1}, distuv.Pareto{Xm: 1, Alpha: 0.7}, distuv.InverseGamma{Alpha: 1, Beta: 1}, distuv.F{D1: 3, D2: 2}} {
		m := Measure{Distribution(d)}
		for seed := range uint64(3) {
			if r, err := dppmc.Integrate(t.Context(), firstCoordinate, m, dppmc.Settings{Seed: seed}); err == nil && check.Finite(r.StdErr) && r.Status != dppmc.Unresolved {
				t.Errorf("%#v, seed %d: the mean is %v", d, seed, r)
			}
		}
	}
}

func TestIntegrateOverGaussiansAndRegions(t *testing.T) {
	Slow(t)
	pair, inf := Must(Gaussian([]float64{1, 1}, equicorrelated(2, 0.5))), math.Inf(1)
	expSum := func(x []float64) float64 { return math.Exp(floats.Sum(x)) }
	assertIntegrates(t, "the orthant", pair, func(x []float64) float64 { return max(0, math.Copysign(1, min(x[0], x[1]))) }, 0.7452035868, 0.02)
	assertIntegrates(t, "a lognormal product", pair, expSum, math.Exp(3.5), 1e-10)
	assertIntegrates(t, "a singular Gaussian", Must(Gaussian(make([]float64, 3), equicorrelated(3, 1))),
		func(x []float64) float64 { return math.Cos(x[0] + x[1] - x[2]) }, math.Exp(-0.5), 1e-9)
	assertIntegrates(t, "the triangle", triangle, expSum, (math.E-1)*(math.E-1)/2, 1e-13)
	assertIntegrates(t, "the simplex", Cube(underSimplex, 3), expSum, math.E/2-1, 1e-9)
	assertIntegrates(t, "the disc", Cube(acrossBall, 2), func(x []float64) float64 { return math.Exp(-floats.Dot(x, x)) }, math.Pi*(1-1/math.E), 1e-5)
	assertIntegrates(t, "the ball", Cube(acrossBall, 3), unity, 4*math.Pi/3, 1e-6)
	assertIntegrates(t, "a wedge", Measure{Lebesgue{Min: 0, Max: inf}, Limits(func(x []float64) (lo, hi float64) { return x[0], inf })},
		func(x []float64) float64 { return math.Exp(-x[0] - x[1]) }, 0.5, 1e-5)
	assertIntegrates(t, "crossing limits", Measure{Lebesgue{Min: 0, Max: 2}, Limits(func(x []float64) (lo, hi float64) { return x[0], 1 })},
		func(x []float64) float64 { return 1 + 0*math.Sqrt(1-x[0]) }, 0.5, 1e-5)
	AssertMentions(t, ErrorOf(dppmc.Integrate(t.Context(), unity, Measure{Lebesgue{Min: 0, Max: 1}, Limits(func(x []float64) (lo, hi float64) { return 0, x[1] })}, dppmc.Settings{})), "panicked")
}
