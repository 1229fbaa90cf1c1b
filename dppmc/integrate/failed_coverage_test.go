package integrate

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// A crashCase is a simulator that fails on a set of known measure. Whatever it would have given
// there, the integral is sound, which is that over the rest, plus mass times a number within the bounds.
type crashCase struct {
	name        string
	m           Measure
	f           Func
	fails       func(x []float64) bool
	bounds      Bounds
	sound, mass float64
}

func (c crashCase) run(x []float64) float64 {
	if c.fails(x) {
		return math.NaN()
	}
	return c.f(x)
}

// scattered fails on that share of any region, with no pattern that a rule could see.
func scattered(share float64) func(x []float64) bool {
	return func(x []float64) bool {
		_, fraction := math.Modf(1e6 * math.Abs(x[0]+math.Pi*x[len(x)-1]+0.1234567))
		return fraction < share
	}
}

func above(axis int, edge float64) func(x []float64) bool {
	return func(x []float64) bool { return x[axis] > edge }
}

var (
	unitAxis, normalAxis = Lebesgue{Min: 0, Max: 1}, Normal{Mu: 0, Sigma: 1}

	cornerCase = crashCase{
		"corner", Cube(unitAxis, 2), expOfTwo, func(x []float64) bool { return min(x[0], x[1]) > 0.8 },
		Bounds{0, 50}, math.Pow(math.E-1, 2) - math.Pow(math.E-math.Exp(0.8), 2), 0.04,
	}
)

func expOfTwo(x []float64) float64 { return math.Exp(x[0] + x[1]) }

// crashCases returns those that suit any method, and those that need nodes adapted to f.
func crashCases() (plain, adapted []crashCase) {
	cdf, plane := distuv.UnitNormal.CDF, Cube(normalAxis, 2)
	peak := func(x []float64) float64 { return 26 * math.Exp(-12.5*(x[0]*x[0]+x[1]*x[1])) } // of integral 1
	pole := func(x []float64) float64 { return 1 / math.Sqrt(x[0]) }
	event := func(edge float64) Func {
		return func(x []float64) float64 { return max(0, math.Copysign(1, x[0]-edge)) }
	}
	triangle := Measure{Lebesgue{Min: 0, Max: 2}, Limits(func(x []float64) (float64, float64) { return 0, x[0] })}
	plain = []crashCase{
		cornerCase,
		{"scattered", Cube(unitAxis, 3), expOfTwo, scattered(0.02), Bounds{-100, 100}, 0.98 * math.Pow(math.E-1, 2), 0.02},
		{"tail", plane, func(x []float64) float64 { return math.Exp(x[0]) * (1 + x[1]) }, above(0, 2), Bounds{0, 100}, math.Exp(0.5) * cdf(1), cdf(-2)},
		{"scattered under uneven weights", plane, func(x []float64) float64 { return x[0] }, scattered(0.03), Bounds{-9, 9}, 0, 0.03},
		{"slab", Cube(unitAxis, 8), func(x []float64) float64 { return math.Abs(x[0]-0.5) + x[7] }, above(3, 0.94), Bounds{0, 10}, 0.94 * 0.75, 0.06},
		{"pole", Measure{unitAxis}, pole, func(x []float64) bool { return x[0] < 0.01 }, Bounds{10, 30}, 1.8, 0.01},
		{"triangle", triangle, func(x []float64) float64 { return x[1] }, above(0, 1.9), Bounds{-5, 5}, math.Pow(1.9, 3) / 6, (4 - 1.9*1.9) / 2},
	}
	return plain, []crashCase{
		{"within an event", plane, event(2), above(0, 2.5), Bounds{0, 1}, cdf(-2) - cdf(-2.5), cdf(-2.5)},
		{"scattered over a rare event", plane, event(3), scattered(0.02), Bounds{0, 1}, 0.98 * cdf(-3), 0.02},
		{"far from a peak", plane, peak, above(0, 1.5), Bounds{0, 1}, 1, cdf(-1.5)},
		{"scattered over a peak", plane, peak, scattered(0.02), Bounds{0, 26}, 0.98, 0.02},
		{"scattered over a pole", Cube(unitAxis, 2), pole, scattered(0.05), Bounds{0, 30}, 1.9, 0.05},
	}
}

// assertCovers wants each interval to be finite and to hold both ends of what the bounds allow,
// since f may be at either. A method that does so 95% of the time passes 999 times in 1000.
func assertCovers(t *testing.T, cases []crashCase, estimate func(c crashCase, seed uint64) (Result, error)) {
	const seeds = 8
	var missed []string
	for _, c := range cases {
		for seed := range uint64(seeds) {
			r := Must(estimate(c, seed))
			lo, hi := r.Interval(0.95)
			if least, most := c.sound+c.mass*c.bounds.Min, c.sound+c.mass*c.bounds.Max; !(lo <= least && most <= hi) || math.IsInf(hi, 1) {
				missed = append(missed, fmt.Sprintf("%s: %v misses [%.4g, %.4g]", c.name, r, least, most))
			}
		}
	}
	if (distuv.Binomial{N: float64(seeds * len(cases)), P: 0.05}).Survival(float64(len(missed)-1)) < 1e-3 {
		t.Error(strings.Join(missed, "\n"))
	}
}

func TestIntegrateHoldsAllThatFailedRunsCouldBe(t *testing.T) {
	Slow(t)
	assertCovers(t, slices.Concat(crashCases()), func(c crashCase, seed uint64) (Result, error) {
		return Integrate(t.Context(), c.run, c.m, Settings{Evals: 400, Seed: seed, IfFailed: []Bounds{c.bounds}})
	})
}

func TestDesignHoldsAllThatFailedRunsCouldBe(t *testing.T) {
	Slow(t)
	plain, _ := crashCases()
	assertCovers(t, plain, func(c crashCase, seed uint64) (Result, error) {
		d := Must(NewDesign(t.Context(), c.m, 200, seed))
		return d.EstimateBounded(runAt(d, c.run), c.bounds)
	})
}

func runAt(d *Design, f Func) []float64 {
	nodes := d.Nodes()
	values := make([]float64, nodes.RawMatrix().Rows)
	for i := range values {
		values[i] = f(nodes.RawRowView(i))
	}
	return values
}
