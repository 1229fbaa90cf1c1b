package integrate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// On these integrands a poor proposal does far worse than plain Monte Carlo.

// plainFactor bounds the median error over plain Monte Carlo's, on a finite measure.
const plainFactor = 3

func resonance(centre, width float64) known {
	return known{fmt.Sprint("resonance at ", centre), ofOne(func(x float64) float64 { return 1 / (1 + math.Pow((x-centre)/width, 2)) }),
		Measure{unitRange}, width * (math.Atan((1-centre)/width) + math.Atan(centre/width))}
}

func TestSmallBudgetsKeepUpWithPlainMonteCarlo(t *testing.T) {
	Slow(t)
	for _, k := range []known{
		{"pole at 0", power(-0.5), Measure{unitRange}, 2},
		{"pole along an edge", func(x []float64) float64 { return x[0] / math.Sqrt(x[1]) }, Cube(unitRange, 2), 1},
		resonance(0.3, 0.01), resonance(0.77, 0.004),
	} {
		for _, evals := range []int{28, 32, 44, 64, 128} {
			t.Run(fmt.Sprint(k.name, "/", evals), func(t *testing.T) {
				results := k.runs(t, 21, Settings{}, evals)
				assertMedianError(t, results, k.want, plainFactor*k.plainError(evals))
				assertHonest(t, results, k.want, 0)
			})
		}
	}
}

// There is no plain Monte Carlo here. Its stand-in has a deviation equal to the integral.
func TestSmallBudgetsOnInfiniteRanges(t *testing.T) {
	Slow(t)
	for _, k := range []known{
		{"decay", ofOne(func(x float64) float64 { return math.Exp(-x) }), Measure{halfLine}, 1},
		{"gamma", ofOne(func(x float64) float64 { return x * math.Exp(-x/2) }), Measure{halfLine}, 4},
		{"bell", bell(1, 0.5), Measure{wholeLine}, math.SqrtPi},
	} {
		for _, evals := range []int{30, 44, 64} {
			t.Run(fmt.Sprint(k.name, "/", evals), func(t *testing.T) {
				results := k.runs(t, 30, Settings{}, evals)
				assertMedianError(t, results, k.want, plainFactor*0.6745/math.Sqrt(float64(evals)))
				assertHonest(t, results, k.want, 0)
			})
		}
	}
}

func bellInCube(d int, rate, centre float64) known {
	root := math.Sqrt(rate)
	return known{fmt.Sprintf("rate %v in %dD", rate, d), bell(rate, centre), Cube(unitRange, d),
		math.Pow(math.SqrtPi/2*(math.Erf(root*(1-centre))+math.Erf(root*centre))/root, float64(d))}
}

func TestTheProposalServesEveryOutput(t *testing.T) {
	Slow(t)
	const seeds = 7
	for _, outputs := range [][]known{
		{bellInCube(4, 0.1, 0), bellInCube(4, 100, 0)},
		{bellInCube(3, 300, 0.25), bellInCube(3, 1, 0.5), bellInCube(3, 200, 0.8)},
	} {
		f := func(out, x []float64) {
			for o, k := range outputs {
				out[o] = k.f(x)
			}
		}
		for _, evals := range []int{256, 1024} {
			results := make([][]Result, len(outputs))
			for seed := range uint64(seeds) {
				for o, r := range Must(IntegrateVector(t.Context(), f, len(outputs), outputs[0].m, Settings{Evals: evals, Seed: seed})) {
					results[o] = append(results[o], r)
				}
			}
			for o, k := range outputs {
				t.Run(fmt.Sprint(k.name, "/", evals), func(t *testing.T) {
					assertMedianError(t, results[o], k.want, plainFactor*k.plainError(evals))
					assertHonest(t, results[o], k.want, seeds/2*(evals/1024))
				})
			}
		}
	}
}

func TestPolesInsideTheRange(t *testing.T) {
	Slow(t)
	screened := func(centre ...float64) Func {
		return func(x []float64) float64 {
			r := floats.Distance(x, centre, 2)
			return math.Exp(-r*r) / r
		}
	}
	coulomb := func(x []float64) float64 { return 1 / floats.Distance(x[:3], x[3:], 2) }
	for _, k := range []known{
		{"at the origin", screened(0, 0, 0), Cube(wholeLine, 3), 2 * math.Pi},
		{"off the origin", screened(0.5, -1), Cube(wholeLine, 2), math.Pi * math.SqrtPi},
		{"in a box", screened(0, 0, 0), Cube(Lebesgue{Min: -6, Max: 6}, 3), 2 * math.Pi},
		{"in 6D", screened(0, 0, 0, 0, 0, 0), Cube(wholeLine, 6), math.Pow(math.Pi, 3) * math.Gamma(2.5) / 2},
		{"inverse square", func(x []float64) float64 { return 1 / floats.Dot(x, x) }, Cube(standardNormal, 4), 0.5},
		{"diagonal of a square", func(x []float64) float64 { return 1 / math.Sqrt(math.Abs(x[0]-x[1])) }, Cube(unitRange, 2), 8.0 / 3},
		{"two clouds", coulomb, Cube(standardNormal, 6), 1 / math.SqrtPi},
		{"two clouds in space", func(x []float64) float64 { return coulomb(x) * bell(0.5, 0)(x) }, Cube(wholeLine, 6), math.Pow(2*math.Pi, 3) / math.SqrtPi},
	} {
		t.Run(k.name, func(t *testing.T) {
			seeds := 3
			if len(k.m) == 3 {
				seeds = 7
			}
			results := k.runs(t, seeds, Settings{}, 4096)
			assertMedianError(t, results, k.want, 0.05)
			assertHonest(t, results, k.want, seeds-1)
			for seed, r := range results {
				if strings.Contains(r.String(), "diverge") {
					t.Errorf("seed %d gives %v, but the integral is %.6g", seed, r, k.want)
				}
			}
		})
	}
}

// These runs begin with a pilot sample of 16 and a grid, and end with the nodes of the estimate.
func TestAnInfinityEndsARunOnlyAtANodeOfTheEstimate(t *testing.T) {
	t.Parallel()
	square := Cube(unitRange, 2)
	smooth, want := exponential(2, 1)
	for name, k := range map[string]known{"smooth": {f: smooth, want: want}, "rough": {f: kink, want: 1.0 / 3}} {
		t.Run(name, func(t *testing.T) {
			infiniteAt := func(call int) (Result, error) {
				return Integrate(t.Context(), func(x []float64) float64 {
					if call--; call == 0 {
						return math.Inf(1)
					}
					return k.f(x)
				}, square, Settings{Evals: 300})
			}
			for _, call := range []int{1, 17, 20} {
				if r, err := infiniteAt(call); err != nil || !strings.Contains(r.Note, "skipped 1 ") || !covers(r, k.want, 0.9999) {
					t.Errorf("an infinity at call %d gives %v and the error %v", call, r, err)
				}
			}
			clean := integralOf(t, k.f, square, Settings{Evals: 300})
			r, err := infiniteAt(clean.Evals)
			failure, ok := errors.AsType[*NonFiniteError](err)
			if !ok || r.Status != Incomplete || !slices.Equal(failure.Point, clean.Nodes.RawRowView(clean.Evals-1)) {
				t.Errorf("an infinity at the last node gives %v and the error %v", r, err)
			}
		})
	}
}

// No slab meets the top or the bottom of the box, so its volume is area times height.
func TestAThinObliqueSlabInAWideBox(t *testing.T) {
	Slow(t)
	box := Cube(Lebesgue{Min: -10, Max: 10}, 3)
	height := func(x []float64) float64 { return x[2] - 0.5*x[0] + 0.3*x[1] - 1 }
	for _, k := range []known{
		{"sharp", func(x []float64) float64 { return indicator(math.Abs(height(x)) < 0.1) }, box, 400 * 0.2},
		{"Gaussian", func(x []float64) float64 { return math.Exp(-math.Pow(height(x)/0.05, 2)) }, box, 400 * 0.05 * math.SqrtPi},
	} {
		t.Run(k.name, func(t *testing.T) {
			results := k.runs(t, 3, Settings{}, 16384)
			assertMedianError(t, results, k.want, 0.03)
			assertHonest(t, results, k.want, 3)
		})
	}
}
