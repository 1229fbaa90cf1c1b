package integrate

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

var (
	unitRange      = Lebesgue{Min: 0, Max: 1}
	wholeLine      = Lebesgue{Min: math.Inf(-1), Max: math.Inf(1)}
	halfLine       = Lebesgue{Min: 0, Max: math.Inf(1)}
	standardNormal = Normal{Mu: 0, Sigma: 1}
)

func ofOne(f func(float64) float64) Func { return func(x []float64) float64 { return f(x[0]) } }

func power(exponent float64) Func {
	return func(x []float64) float64 { return math.Pow(x[0], exponent) }
}

func indicator(inside bool) float64 {
	if inside {
		return 1
	}
	return 0
}

// bell is exp(−rate·|x − centre|²), with the same centre on each axis.
func bell(rate, centre float64) Func {
	return func(x []float64) float64 {
		sum := 0.0
		for _, v := range x {
			sum += (v - centre) * (v - centre)
		}
		return math.Exp(-rate * sum)
	}
}

// bellUnderNormal is its mean in one dimension.
func bellUnderNormal(rate, centre float64) float64 {
	return math.Exp(-rate*centre*centre/(1+2*rate)) / math.Sqrt(1+2*rate)
}

func TestIntegrateHardIntegralsWithZeroSettings(t *testing.T) {
	Slow(t)
	exp, pow, pi := math.Exp, math.Pow, math.Pi
	for _, c := range []struct {
		name           string
		f              Func
		m              Measure
		want, accuracy float64
		digits         float64 // how well want is known, if not to rounding
	}{
		{"far payoff", ofOne(func(z float64) float64 { return max(0, 120*exp(0.25*z-0.02625)-250) }), Measure{standardNormal}, 0.0221108, 1e-4, 3e-6},
		{"growth", ofOne(exp), Measure{Normal{Mu: 0, Sigma: 6}}, exp(18), 1e-12, 0},
		{"growth both ways", ofOne(math.Cosh), Measure{Normal{Mu: 0, Sigma: 5}}, exp(12.5), 1e-9, 0},
		{"growth in 3D", func(x []float64) float64 { return exp(x[0] - x[1] + x[2]) }, Cube(Normal{Mu: 0, Sigma: 3}, 3), exp(13.5), 1e-10, 0},
		{"strong pole", ofOne(func(x float64) float64 { return pow(x, -0.95) * (1 - x) * (1 - x) }), Measure{Lebesgue{Min: 0, Max: 5e-4}}, 13.675959857118, 1e-11, 1e-12},
		{"pole at 0", power(-0.9), Measure{unitRange}, 10, 1e-11, 0},
		{"pole at 1", ofOne(func(x float64) float64 { return 1 / math.Sqrt(1-x*x) }), Measure{unitRange}, pi / 2, 1e-10, 0},
		{"weak pole", ofOne(func(x float64) float64 { return 1 + 1e-4*pow(x, -0.9) }), Measure{unitRange}, 1.001, 1e-10, 0},
		{"pole with a logarithm", ofOne(func(x float64) float64 { return -math.Log(1-x) / math.Sqrt(1-x) }), Measure{unitRange}, 4, 1e-6, 0},
		{"x log x", ofOne(func(x float64) float64 { return x * math.Log(x) }), Measure{unitRange}, -0.25, 1e-10, 0},
		{"poles along edges", func(x []float64) float64 { return pow(x[0], -0.5) * pow(1-x[1], -0.7) }, Cube(unitRange, 2), 2 / 0.3, 1e-7, 0},
		{"pole at a corner", func(x []float64) float64 { return 1 / (x[0] + x[1]) }, Cube(unitRange, 2), 2 * math.Ln2, 1e-4, 0},
		{"pole at the far corner", func(x []float64) float64 { return 1 / (1 - x[0]*x[1]) }, Cube(unitRange, 2), pi * pi / 6, 2e-4, 0},
		{"pole along the diagonal", func(x []float64) float64 { return math.Log(math.Abs(x[0] - x[1])) }, Cube(unitRange, 2), -1.5, 1e-2, 0},
		{"0/0 along the diagonal", func(x []float64) float64 { return math.Expm1(x[0]-x[1]) / (x[0] - x[1]) }, Cube(unitRange, 2), 1.0283404811209698, 1e-12, 0},
		{"pole at the centre", ofOne(func(x float64) float64 { return math.Log(math.Abs(x)) }), Measure{standardNormal}, -0.6351814227307391, 1e-2, 0},
		{"power tails in a range", ofOne(func(x float64) float64 { return 1 / (1 + x*x) }), Measure{Lebesgue{Min: -300, Max: 500}}, math.Atan(300) + math.Atan(500), 1e-10, 0},
		{"a sum of growths", func(x []float64) float64 { return exp(x[0]) + exp(x[1]) + exp(x[2]) }, Cube(Normal{Mu: 0, Sigma: 4}, 3), 3 * exp(8), 1e-3, 0},
		{"a peak across the seam", func(x []float64) float64 { return exp(100 * (math.Cos(x[0]) + math.Cos(x[1]-1) - 2)) }, Cube(Lebesgue{Min: 0, Max: 2 * pi}, 2),
			pow(2*pi*0.039944379299096685, 2), 1e-4, 0}, // e⁻¹⁰⁰·I₀(100)
		{"a layer at an end", ofOne(func(x float64) float64 { return x + 1e5*exp(-1e5*x) }), Measure{unitRange}, 1.5, 1e-10, 0},
		{"a layer along an edge", func(x []float64) float64 { return 2*x[1] + 1e4*exp(-1e4*x[0]) }, Cube(unitRange, 2), 2, 1e-4, 0},
		{"a logarithm under a pole of the weight", ofOne(func(x float64) float64 { return math.Log(1 - x) }), Measure{Jacobi{A: -0.5, B: -0.5}}, -pi * math.Ln2, 1e-6, 0},
		{"kink on the line", ofOne(func(x float64) float64 { return exp(-math.Abs(x)) / 2 }), Measure{wholeLine}, 1, 1e-5, 0},
		{"power tails", ofOne(func(x float64) float64 { return 1 / (1 + x*x) }), Measure{wholeLine}, pi, 1e-10, 0},
		{"sech", ofOne(func(x float64) float64 { return 1 / math.Cosh(x) }), Measure{wholeLine}, pi, 1e-12, 0},
		{"slow tail", power(-1.1), Measure{Lebesgue{Min: 1, Max: math.Inf(1)}}, 10, 1e-10, 0},
		{"half-line", ofOne(func(x float64) float64 { return x * x * exp(-x) }), Measure{halfLine}, 2, 1e-12, 0},
		{"damped wave", ofOne(func(x float64) float64 { return math.Sin(x) * exp(-x) }), Measure{halfLine}, 0.5, 1e-10, 0},
		{"far bell", ofOne(distuv.Normal{Mu: 116, Sigma: 3.81}.Prob), Measure{halfLine}, 1, 1e-12, 0},
		{"overflow on the line", ofOne(func(x float64) float64 { return exp(x) / pow(1+exp(x), 2) }), Measure{wholeLine}, 1, 1e-12, 0},
		{"plane", func(x []float64) float64 { return 1 / (1 + x[0]*x[0]) / (1 + x[1]*x[1]) }, Cube(wholeLine, 2), pi * pi, 1e-4, 0},
		{"strip", func(x []float64) float64 { return exp(-x[0] * x[1]) }, Measure{halfLine, Lebesgue{Min: 1, Max: 2}}, math.Ln2, 1e-5, 0},
		{"NaN far out", ofOne(math.Log), Measure{Normal{Mu: 10, Sigma: 1}}, 2.29750745131628, 1e-12, 0},
		{"overflow far out", ofOne(func(b float64) float64 { return pow(exp(b), 30) * exp(-exp(b)) / math.Gamma(31) }), Measure{Normal{Mu: 0, Sigma: 2}}, 0.00160075226837, 1e-10, 1e-11},
		{"softplus", ofOne(func(x float64) float64 { return math.Log(1 + exp(x)) }), Measure{Normal{Mu: 0, Sigma: 30}}, 11.9901149808, 1e-6, 1e-11},
		{"peak in a box", bell(100, 0.5), Cube(unitRange, 4), pow(math.SqrtPi/10*math.Erf(5), 4), 1e-5, 0},
		{"peak in a vast box", bell(1, 0), Cube(Lebesgue{Min: -30, Max: 30}, 3), pow(pi, 1.5), 1e-8, 0},
		{"narrow likelihood", bell(450, 0.7), Cube(standardNormal, 6), pow(bellUnderNormal(450, 0.7), 6), 1e-10, 0},
		{"two peaks", func(x []float64) float64 { return bell(40, 1)(x) + 3*bell(60, -0.8)(x) }, Cube(standardNormal, 2),
			pow(bellUnderNormal(40, 1), 2) + 3*pow(bellUnderNormal(60, -0.8), 2), 1e-6, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			var misses []float64
			for seed := range uint64(5) {
				r := integralOf(t, c.f, c.m, Settings{Seed: seed})
				misses = append(misses, math.Abs(r.Value/c.want-1))
				if r.Status != Complete || !covers(r, c.want, 0.9999) && misses[seed] > max(c.digits, 1e-14) {
					t.Errorf("seed %d gives %v, want %.16g", seed, r, c.want)
				}
			}
			if slices.Sort(misses); misses[2] > c.accuracy {
				t.Errorf("the median relative error is %.1e, want at most %g", misses[2], c.accuracy)
			}
		})
	}
}

func TestRareEventsGetAnHonestInterval(t *testing.T) {
	Slow(t)
	const repeats = 30
	want := math.Erfc(3.33/math.Sqrt2) / 2
	event := func(x []float64) float64 { return indicator((x[0]+x[1])/math.Sqrt2 > 3.33) }
	for name, c := range map[string]struct {
		f    Func
		want float64
	}{"event": {event, want}, "complement": {func(x []float64) float64 { return 1 - event(x) }, 1 - want}} {
		for _, tolerance := range []float64{0, 1e-5} {
			covered := 0.0
			for seed := range uint64(repeats) {
				r := integralOf(t, c.f, Cube(standardNormal, 2), Settings{Seed: seed, AbsTol: tolerance})
				if covered += indicator(r.Status != Unresolved && covers(r, c.want, 0.95)); math.Abs(r.Value-c.want) > 4*r.halfWidth(0.95) {
					t.Errorf("%s, seed %d: got %v, want %v", name, seed, r, c.want)
				}
			}
			if least := 0.95*repeats - 3*math.Sqrt(0.95*0.05*repeats); covered < least {
				t.Errorf("%s, tolerance %g: %g finite intervals of %d cover", name, tolerance, covered, repeats)
			}
		}
	}
}

// The pilot sample seldom meets this event, so at first f looks constant.
func TestAnEventMissedAtFirstIsStillFound(t *testing.T) {
	Slow(t)
	safe := func(x []float64) float64 { return indicator((x[0]-x[1]+x[2]-x[3])/2 < 3.95) }
	const seeds = 60
	chance := math.Erfc(3.95/math.Sqrt2) / 2
	results := known{f: safe, m: Cube(standardNormal, 4)}.runs(t, seeds, Settings{}, 1024)
	assertHonest(t, results, 1-chance, 3*seeds/4)
	for i := range results {
		results[i].Value = 1 - results[i].Value
	}
	assertMedianError(t, results, chance, 0.3)
	if r := integralOf(t, power(0), Measure{standardNormal}, Settings{}); !strings.Contains(r.String(), "one value at every node") {
		t.Errorf("a constant gives %v", r)
	}
}

func TestRareEventsAreSoughtAlongEveryKindOfAxis(t *testing.T) {
	Slow(t)
	exponential := Distribution(distuv.Exponential{Rate: 1})
	for name, c := range map[string]struct {
		m             Measure
		limit, chance float64
	}{
		"a tail":    {Measure{exponential}, 9, math.Exp(-9)},
		"two tails": {Cube(exponential, 2), 10, 11 * math.Exp(-10)},
		"an end":    {Measure{unitRange}, 0.9997, 3e-4},
		"a corner":  {Cube(unitRange, 2), 1.9, 0.005},
	} {
		safe := func(x []float64) float64 { return indicator(floats.Sum(x) < c.limit) }
		for seed := range uint64(10) {
			if r := integralOf(t, safe, c.m, Settings{Seed: seed}); !covers(r, 1-c.chance, 0.9999) || r.StdErr > c.chance/2 {
				t.Errorf("%s, seed %d: got %v, want %v", name, seed, r, 1-c.chance)
			}
		}
	}
}

// Everywhere but in the event a few terms fit f exactly.
func TestAPenaltyInTheTailIsNotFittedAway(t *testing.T) {
	Slow(t)
	cost := func(x []float64) float64 { return x[0]*x[0] + 100*indicator((x[0]+x[1])/math.Sqrt2 > 3.2) }
	want := 1 + 50*math.Erfc(3.2/math.Sqrt2)
	for seed := range uint64(20) {
		if r := integralOf(t, cost, Cube(standardNormal, 2), Settings{Seed: seed, RelTol: 1e-3}); !covers(r, want, 0.9999) {
			t.Errorf("seed %d: got %v, want %v", seed, r, want)
		}
	}
}

func TestAKinkAcrossManyInputsIsLaidAlongOne(t *testing.T) {
	Slow(t)
	const dim, repeats = 16, 40
	call := func(x []float64) float64 { return max(0, floats.Sum(x)/math.Sqrt(dim)) }
	misses := make([]float64, repeats)
	for seed := range misses {
		misses[seed] = math.Abs(integralOf(t, call, Cube(standardNormal, dim), Settings{Seed: uint64(seed)}).Value - 1/math.Sqrt(2*math.Pi))
	}
	// That is the median error of independent points, if the linear part of f cost nothing.
	unaligned := 0.6745 * math.Sqrt((0.25-1/(2*math.Pi))/1024)
	if slices.Sort(misses); misses[repeats/2] > unaligned/4 {
		t.Errorf("the median error is %.1e, beside %.1e", misses[repeats/2], unaligned)
	}
}

// Far out, where only a large grid goes, one f turns negative and the other vanishes.
func TestALargerBudgetKeepsTheGainFromLogarithms(t *testing.T) {
	Slow(t)
	want := 10 * math.Exp(0.08*7)
	for name, least := range map[string]float64{"negative": math.Inf(-1), "zero": 0} {
		f := func(x []float64) float64 { return max(least, 10+x[0]) * math.Exp(0.4*floats.Sum(x[1:])) }
		small, large := integralOf(t, f, Cube(standardNormal, 8), Settings{Evals: 500}), integralOf(t, f, Cube(standardNormal, 8), Settings{Evals: 8000})
		if !covers(small, want, 0.999) || !covers(large, want, 0.999) || large.StdErr > small.StdErr {
			t.Errorf("%s: got %v and then %v, want %v", name, small, large, want)
		}
	}
}

func TestDivergentIntegralsSaySo(t *testing.T) {
	Slow(t)
	for name, c := range map[string]struct {
		f Func
		m Measure
	}{
		"1/x":           {power(-1), Measure{unitRange}},
		"1/(1−x)²":      {ofOne(func(x float64) float64 { return 1 / (1 - x) / (1 - x) }), Measure{unitRange}},
		"along an edge": {func(x []float64) float64 { return math.Exp(x[0]) / x[1] }, Cube(unitRange, 2)},
		"at a corner":   {func(x []float64) float64 { return 1 / floats.Dot(x, x) }, Cube(unitRange, 2)},
		"inside":        {ofOne(func(x float64) float64 { return math.Pow(math.Abs(x-0.3), -1.2) }), Measure{unitRange}},
		"slow tail":     {power(-1), Measure{Lebesgue{Min: 1, Max: math.Inf(1)}}},
		"constant":      {power(0), Measure{wholeLine}},
		"overflow":      {ofOne(math.Exp), Measure{halfLine}},
	} {
		for seed, s := range []Settings{{}, {RelTol: 1e-2}} {
			s.Seed = uint64(seed)
			r, err := Integrate(t.Context(), c.f, c.m, s)
			if err != nil {
				AssertMentions(t, err, "divergent")
			} else if !math.IsInf(r.StdErr, 1) || name != "inside" && name != "at a corner" && !strings.Contains(r.String(), "diverge") {
				// Away from the ends that are examined, a pole gives no evidence of divergence.
				t.Errorf("%s, %+v: got %v", name, s, r)
			}
		}
	}
	// An ascent follows these until f overflows.
	for seed := range uint64(8) {
		if r := integralOf(t, power(-1.3-0.1*float64(seed)), Measure{unitRange}, Settings{Evals: 256, Seed: seed}); r.Status != Divergent {
			t.Errorf("a strong pole, seed %d: got %v", seed, r)
		}
	}
	if r := integralOf(t, power(-1), Measure{unitRange}, Settings{}); r.Status != Divergent || !strings.Contains(r.Note, "^-1 towards x[0] = 0") {
		t.Errorf("1/x gives %v", r)
	}
}

func TestOnlyNegligibleFailuresAreLeftOut(t *testing.T) {
	Slow(t)
	if r := integralOf(t, ofOne(math.Log), Measure{Normal{Mu: 10, Sigma: 1}}, Settings{}); !strings.Contains(r.String(), "left out") {
		t.Errorf("%v does not say what was left out", r)
	}
	for name, c := range map[string]struct {
		f Func
		m Measure
	}{
		"three deviations out":    {ofOne(math.Log), Measure{Normal{Mu: 3, Sigma: 1}}},
		"growth that overflows":   {ofOne(math.Exp), Measure{Normal{Mu: 0, Sigma: 30}}},
		"half of the line":        {ofOne(func(x float64) float64 { return math.Sqrt(x) * math.Exp(-x*x) }), Measure{wholeLine}},
		"the tail of a half-line": {ofOne(func(x float64) float64 { return math.Exp(-x) * (1 + 0*math.Sqrt(6-x)) }), Measure{halfLine}},
	} {
		for seed := range uint64(3) {
			if r, err := Integrate(t.Context(), c.f, c.m, Settings{Seed: seed}); !errors.As(err, new(*NonFiniteError)) {
				t.Errorf("%s: got %v and the error %v", name, r, err)
			}
		}
	}
}

func TestUnderflowMentionsLogs(t *testing.T) {
	Slow(t)
	if r := integralOf(t, bell(1e9, 0.3), Cube(unitRange, 3), Settings{}); r.Status != Unresolved || !strings.Contains(r.String(), "logs") {
		t.Errorf("got %v", r)
	}
}

func TestAnEasyIntegralStopsEarly(t *testing.T) {
	Slow(t)
	for seed := range uint64(10) {
		r := integralOf(t, ofOne(func(x float64) float64 { return math.Sin(x) * math.Sin(x) }), Measure{Lebesgue{Min: 0, Max: 2 * math.Pi}}, Settings{RelTol: 1e-6, Seed: seed})
		if r.Status != ToleranceMet || r.Evals > 64 || math.Abs(r.Value-math.Pi) > 1e-6*math.Pi {
			t.Errorf("got %v", r)
		}
	}
}

func TestTheErrorKeepsFalling(t *testing.T) {
	Slow(t)
	wave := func(x []float64) float64 { return math.Cos(5 * (x[0] + x[1] + x[2])) }
	want := math.Cos(7.5) * math.Pow(math.Sin(2.5)/2.5, 3)
	for evals, accuracy := range map[int]float64{700: 1e-2, 1500: 1e-5, 5000: 1e-12} {
		assertAccurate(t, integralOf(t, wave, Cube(unitRange, 3), Settings{Evals: evals}), want, accuracy)
	}
}
