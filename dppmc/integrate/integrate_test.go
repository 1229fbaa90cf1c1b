package integrate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/bench/genz"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// exponential returns exp(rate·Σx/d) and its integral over the unit cube.
func exponential(d int, rate float64) (Func, float64) {
	c := rate / float64(d)
	return func(x []float64) float64 { return math.Exp(c * floats.Sum(x)) }, math.Pow(math.Expm1(c)/c, float64(d))
}

func kink(x []float64) float64 { return math.Abs(x[0] - x[1]) } // 1/3 on the unit square

func integralOf(t *testing.T, f Func, m Measure, s Settings) Result {
	t.Helper()
	r, err := Integrate(t.Context(), f, m, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// covers is false of an infinite interval, which would hold anything.
func covers(r Result, want, level float64) bool {
	lo, hi := r.Interval(level)
	return lo <= want && want <= hi && !math.IsInf(hi-lo, 1)
}

// assertAccurate wants a relative standard error of at most accuracy, and an
// interval that holds the truth, give or take the truth's own rounding.
func assertAccurate(t *testing.T, r Result, want, accuracy float64) {
	t.Helper()
	if !(r.StdErr <= accuracy*math.Abs(want)) || !covers(r, want, 0.9999) && math.Abs(r.Value/want-1) > 1e-14 {
		t.Errorf("got %v, want %.17g with a relative standard error under %g", r, want, accuracy)
	}
}

// fewFunctions is an axis of a user's own that has only three functions.
type fewFunctions struct{}

func (fewFunctions) Basis(n int) (Basis, error) {
	if n > 3 {
		return Basis{}, errors.New("there are only three")
	}
	return Lebesgue{Min: 0, Max: 1}.Basis(n)
}

func TestIntegrateKnownIntegrals(t *testing.T) {
	t.Parallel()
	unit := Lebesgue{Min: 0, Max: 1}
	exp2, want2 := exponential(2, 3)
	exp20, want20 := exponential(20, 3)
	exp300, want300 := exponential(300, 3)
	const besselI0 = 1.2660658777520084 // at 1
	for _, c := range []struct {
		name           string
		m              Measure
		f              Func
		want, accuracy float64
	}{
		{"smooth", Cube(unit, 2), exp2, want2, 1e-13},
		{"20 dimensions", Cube(unit, 20), exp20, want20, 1e-3},
		{"300 dimensions", Cube(unit, 300), exp300, want300, 1e-3},
		{"two axes of ten", Cube(unit, 10), func(x []float64) float64 { return exp2(x[4:6]) }, want2, 1e-12},
		{"fast wave", Measure{unit}, func(x []float64) float64 { return 1 + math.Cos(100*x[0]) }, 1 + math.Sin(100)/100, 1e-12},
		{"kink", Cube(unit, 2), kink, 1.0 / 3, 0.01},
		{"disc", Cube(unit, 2), func(x []float64) float64 { return max(0, math.Copysign(1, 1-floats.Dot(x, x))) }, math.Pi / 4, 0.015},
		{"singular end", Measure{unit}, func(x []float64) float64 { return -math.Log(x[0]) }, 1, 1e-10},
		{"lognormal", Cube(Normal{Mu: 1, Sigma: 0.5}, 3), func(x []float64) float64 { return math.Exp(floats.Sum(x)) }, math.Exp(3.375), 1e-12},
		{"far tail", Measure{Normal{Mu: 0, Sigma: 1}}, func(x []float64) float64 { return math.Pow(x[0], 20) }, 654729075, 1e-11},
		{"periodic", Cube(Fourier{Min: 0, Max: 2 * math.Pi}, 2), func(x []float64) float64 { return math.Exp(math.Cos(x[0]) + math.Sin(x[1])) },
			math.Pow(2*math.Pi*besselI0, 2), 1e-11},
		{"mixed", Measure{Jacobi{A: -0.5, B: -0.5}, Normal{Mu: 0, Sigma: 1}, Fourier{Min: 0, Max: 1}},
			func(x []float64) float64 {
				return math.Exp(x[0]) * math.Cos(x[1]) * math.Pow(math.Sin(math.Pi*x[2]), 2)
			},
			math.Pi * besselI0 * math.Exp(-0.5) / 2, 1e-4},
		{"narrow weight", Measure{Jacobi{A: 511, B: 512}}, func(x []float64) float64 { return 1 + x[0] }, jacobi511 * 1026 / 1025, 1e-12},
		{"weight at the ends", Cube(Jacobi{A: -0.99, B: -0.99}, 2), func(x []float64) float64 { return x[0] * x[0] },
			math.Pow(math.SqrtPi*math.Gamma(0.01)/math.Gamma(0.51), 2) / 1.02, 1e-4}, // most nodes round to an end, so f looks like a rare event
		{"less weight at the ends", Cube(Jacobi{A: -0.9, B: -0.9}, 2), func(x []float64) float64 { return x[0] * x[0] },
			math.Pow(math.SqrtPi*math.Gamma(0.1)/math.Gamma(0.6), 2) / 1.2, 1e-10},
		{"own axis", Cube(Haar{}, 2), kink, 1.0 / 3, 0.01},
		{"few functions", Cube(fewFunctions{}, 2), exp2, want2, 1e-3},
		{"no quantile", Measure{unit, Altered{Axis: unit, Change: func(b *Basis) { b.Quantile = nil }}}, kink, 1.0 / 3, 0.03},
		{"few floats", Measure{Lebesgue{Min: 1, Max: 1 + 0x1p-44}}, func(x []float64) float64 { return x[0] }, 0x1p-44 * (1 + 0x1p-45), 1e-13},
	} {
		t.Run(c.name, func(t *testing.T) {
			assertAccurate(t, integralOf(t, c.f, c.m, Settings{Evals: 600}), c.want, c.accuracy)
		})
	}
}

// jacobi511 is the mass of Jacobi{511, 512}, from mpmath.
const jacobi511 = 0.078351259969898176867

func TestIntegrateKeepsToItsBudgetAndInside(t *testing.T) {
	t.Parallel()
	budgets := []int{1, 2, 3, 7, 10, 11, 35, 36, 95, 96, 97, 250, 0}
	if !testing.Short() {
		budgets = append(budgets, 4801)
	}
	for _, evals := range budgets {
		for _, d := range []int{1, 3, 70} {
			for _, tolerance := range []float64{0, 1e-300} {
				calls := 0
				r := integralOf(t, func(x []float64) float64 {
					if calls++; floats.Min(x) <= 2 || floats.Max(x) >= 3 {
						t.Fatalf("f is called at %v", x)
					}
					defer clear(x)
					return math.Abs(x[0] - 2.3)
				}, Cube(Lebesgue{Min: 2, Max: 3}, d), Settings{Evals: evals, AbsTol: tolerance})
				if budget := cmp.Or(evals, defaultEvals); calls > budget || calls < budget-1 || r.Evals != calls {
					t.Errorf("budget %d, d=%d: %d calls gave %v", evals, d, calls, r)
				}
				if last := r.Evals - 1; r.Values[last] != math.Abs(r.Nodes.At(last, 0)-2.3) || math.Abs(r.Value-0.29) > 2/math.Sqrt(float64(calls)) {
					t.Errorf("budget %d, d=%d: got %v, ending with f(%v) = %g", evals, d, r, r.Nodes.At(last, 0), r.Values[last])
				}
			}
		}
	}
}

func TestIntegratePastTheCap(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("the budgets are large")
	}
	f, want := exponential(4, 6)
	assertAccurate(t, integralOf(t, f, Cube(Lebesgue{Min: 0, Max: 1}, 4), Settings{Evals: 20_000}), want, 1e-12)
	assertAccurate(t, integralOf(t, kink, Cube(Lebesgue{Min: 0, Max: 1}, 2), Settings{Evals: 1_000_000}), 1.0/3, 5e-7)
}

func TestIntegrateIsUnbiasedAndCovers(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it takes many runs")
	}
	const repeats = 200
	rng := rand.New(rand.NewPCG(1, 1))
	// One integrand suits the oversampled rule, and one lattices.
	for _, family := range []genz.Family{genz.Families[2], genz.Families[5]} {
		g, covered := family.Draw(2, rng), 0.0
		var values []float64
		for seed := range uint64(repeats) {
			r := integralOf(t, g.At, Cube(Lebesgue{Min: 0, Max: 1}, 2), Settings{Evals: 200, Seed: seed})
			if values = append(values, r.Value); covers(r, g.Integral(), 0.95) {
				covered++
			}
		}
		AssertMean(t, g.Name, values, g.Integral())
		if least := 0.95*repeats - 3*math.Sqrt(0.95*0.05*repeats); covered < least {
			t.Errorf("%s: %g intervals of %d cover, want at least %.0f", g.Name, covered, repeats, least)
		}
	}
}

// Equal lattices can agree exactly, and wrongly, on a piecewise linear f.
func TestSmallLatticesDoNotAgreeByAccident(t *testing.T) {
	t.Parallel()
	for seed := range uint64(100) {
		r := integralOf(t, func(x []float64) float64 { return math.Abs(x[0] - 0.3) }, Cube(Lebesgue{Min: 0, Max: 1}, 5), Settings{Evals: 36, Seed: seed})
		if !covers(r, 0.29, 0.99999) {
			t.Errorf("got %v, want 0.29", r)
		}
	}
}

func TestIntegrateConstantsExactly(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		m    Measure
		mass float64
	}{
		{Measure{Lebesgue{Min: 0.1, Max: 0.7}, Lebesgue{Min: -1.3, Max: 2}, Fourier{Min: 0, Max: 0.3}}, 0.594},
		{Cube(Normal{Mu: 3, Sigma: 2}, 12), 1},
		{Measure{Jacobi{A: -0.5, B: -0.5}}, math.Pi},
		{Measure{Jacobi{A: 1.553, B: 2.27}}, 1.142838906381154614},
		{Measure{Jacobi{A: 40.1, B: 7.7}}, 44288.897955151604477},
		{Measure{Jacobi{A: 511, B: 512}}, jacobi511},
	} {
		for _, evals := range []int{10, 60, 300} {
			for _, constant := range []float64{1, -0.1, 7e250} {
				r := integralOf(t, func([]float64) float64 { return constant }, c.m, Settings{Evals: evals})
				if r.Value != constant*Must(c.m.Mass()) || !covers(r, constant*c.mass, 0.95) || r.StdErr > 1e-13*math.Abs(r.Value) {
					t.Errorf("%g on %v: got %v, want %.17g", constant, c.m, r, constant*c.mass)
				}
			}
		}
	}
	one := func(x []float64) float64 { return math.Pow(math.Sin(x[0]), 2) + math.Pow(math.Cos(x[0]), 2) }
	assertAccurate(t, integralOf(t, one, Measure{Lebesgue{Min: 0, Max: 1}}, Settings{Evals: 200}), 1, 1e-14)
}

func TestIntegrateAtAnyScale(t *testing.T) {
	t.Parallel()
	smooth, _ := exponential(2, 1)
	for _, f := range []Func{smooth, kink} {
		square, s := Cube(Lebesgue{Min: 0, Max: 1}, 2), Settings{Evals: 200}
		want := integralOf(t, f, square, s)
		for _, exp := range []int{-900, 1020} {
			r := integralOf(t, func(x []float64) float64 { return math.Ldexp(f(x), exp) }, square, s)
			if r.Value != math.Ldexp(want.Value, exp) || r.StdErr != math.Ldexp(want.StdErr, exp) {
				t.Errorf("2^%d times %v is %v", exp, want, r)
			}
		}
	}
	r, err := Integrate(t.Context(), func([]float64) float64 { return 1e308 }, Measure{Lebesgue{Min: 0, Max: 10}}, Settings{Evals: 10})
	if AssertMentions(t, err, "overflows"); r.Evals != 10 {
		t.Errorf("an overflow keeps %d evaluations of 10", r.Evals)
	}
}

func TestIntegrateReportsWhatItCannotResolve(t *testing.T) {
	t.Parallel()
	peak := func(x []float64) float64 { return math.Exp(-floats.Dot(x, x)) }
	for name, f := range map[string]Func{
		"peak that underflows": func(x []float64) float64 { return math.Pow(peak(x), 1e4) },
		"zero":                 func([]float64) float64 { return 0 },
		"small ball":           func(x []float64) float64 { return max(0, 1-floats.Dot(x, x)) },
	} {
		for seed, s := range []Settings{{Evals: 10}, {Evals: 200}, {}, {Evals: 500, AbsTol: 1e-3}} {
			s.Seed = uint64(seed)
			if r := integralOf(t, f, Cube(Lebesgue{Min: -100, Max: 100}, 3), s); r.Status != Unresolved || !math.IsInf(r.StdErr, 1) {
				t.Errorf("%s, %+v: got %v", name, s, r)
			}
		}
	}
	assertAccurate(t, integralOf(t, peak, Cube(Lebesgue{Min: -3, Max: 3}, 3), Settings{}), math.Pow(math.SqrtPi*math.Erf(3), 3), 1e-3)
}

func TestIntegrateTolerances(t *testing.T) {
	t.Parallel()
	square := Cube(Lebesgue{Min: 0, Max: 1}, 2)
	for _, s := range []Settings{{Evals: 100_000, RelTol: 6e-3}, {Evals: math.MaxInt, AbsTol: 2e-3, RelTol: 1e-9}} {
		r := integralOf(t, kink, square, s)
		if _, hi := r.Interval(0.95); r.Status != ToleranceMet || hi-r.Value > 2.01e-3 || r.Evals > 5000 {
			t.Errorf("%+v: got %v", s, r)
		}
		assertAccurate(t, r, 1.0/3, 6e-3)
	}
	if r := integralOf(t, kink, square, Settings{Evals: 300, RelTol: 1e-9}); r.Status != ToleranceMissed {
		t.Errorf("a tolerance out of reach gives %v", r)
	}
	r := integralOf(t, func(x []float64) float64 { return math.Sin(x[0]) }, Measure{Lebesgue{Min: 0, Max: 2 * math.Pi}}, Settings{RelTol: 1e-6})
	if r.Status != ToleranceMissed || r.Evals > defaultEvals || math.Abs(r.Value) > 1e-14 || !covers(r, 0, 0.9999) {
		t.Errorf("sin over a period gives %v", r)
	}
}

func TestIntegrateWithoutMass(t *testing.T) {
	t.Parallel()
	r := integralOf(t, func([]float64) float64 { panic("called") }, Measure{Normal{Mu: 0, Sigma: 1}, Lebesgue{Min: 0, Max: 0}}, Settings{})
	if got := fmt.Sprint(r); got != "0 ± 0 (0 evaluations)" {
		t.Errorf("got %s", got)
	}
}

func TestIntegrateRefusesBadInput(t *testing.T) {
	t.Parallel()
	unit := Measure{Lebesgue{Min: 0, Max: 1}}
	never := func([]float64) float64 { panic("called") }
	for phrase, m := range map[string]Measure{
		"empty": nil, "nil": {nil}, "reversed": {Lebesgue{Min: 0, Max: -1}}, "bounds are reversed": {Lebesgue{Min: math.Inf(1), Max: 0}},
		"greater than -1": {Jacobi{A: -1, B: 0}}, "cannot be represented": Cube(Lebesgue{Min: 0, Max: 1e200}, 2),
	} {
		AssertMentions(t, ErrorOf(Integrate(t.Context(), never, m, Settings{})), phrase)
	}
	for phrase, s := range map[string]Settings{
		"Evals is -1": {Evals: -1}, "Workers is -2": {Workers: -2}, "AbsTol is NaN": {AbsTol: math.NaN()},
		"RelTol is -1": {RelTol: -1}, "memory limit": {Evals: math.MaxInt}, "no Nodes": {Resume: &Result{Values: []float64{1}}},
	} {
		AssertMentions(t, ErrorOf(Integrate(t.Context(), never, unit, s)), phrase)
	}
	stray := Altered{Axis: Lebesgue{Min: 0, Max: 1}, Change: func(b *Basis) { b.Quantile = func(float64) float64 { return 2 } }}
	AssertMentions(t, ErrorOf(Integrate(t.Context(), never, Cube(stray, 30), Settings{Evals: 100})), "outside the support")
	AssertMentions(t, ErrorOf(Integrate(t.Context(), nil, unit, Settings{})), "f is nil")
}
