package integrate

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// These integrands invite a wrong value with a small error bar.

// Outside the patch a few terms fit f exactly.
func TestAPatchIsSeenBeforeAToleranceIsMet(t *testing.T) {
	Slow(t)
	for _, k := range []known{
		{"corner", func(x []float64) float64 { return x[2] * x[3] * (1 + indicator(x[0] > 0.8 && x[1] > 0.8)) }, Cube(unitRange, 4), 0.26},
		{"block", func(x []float64) float64 {
			return 1 + x[0] + indicator(math.Abs(x[1]-0.3) < 0.11 && math.Abs(x[2]-0.65) < 0.11)
		}, Cube(unitRange, 3), 1.5 + 0.22*0.22},
		{"disc", func(x []float64) float64 { return x[0]*x[1] + indicator(math.Hypot(x[0]-0.7, x[1]-0.25) < 0.12) },
			Cube(unitRange, 2), 0.25 + math.Pi*0.12*0.12},
	} {
		t.Run(k.name, func(t *testing.T) {
			const seeds = 20
			results := k.runs(t, seeds, Settings{RelTol: 1e-6}, 1024)
			assertHonest(t, results, k.want, 0.9*seeds)
			for seed, r := range results {
				if r.Evals < 128 {
					t.Errorf("seed %d stops at %v", seed, r)
				}
			}
		})
	}
}

// mixedPeak is a bell over a Normal axis and a range, whose ends it does not reach.
func mixedPeak(rateX, x0, rateY, y0 float64) known {
	return known{fmt.Sprintf("peak at %v,%v", x0, y0),
		func(x []float64) float64 { return bell(rateX, x0)(x[:1]) * bell(rateY, y0)(x[1:]) },
		Measure{standardNormal, unitRange}, bellUnderNormal(rateX, x0) * math.Sqrt(math.Pi/rateY)}
}

// betaEnd is the event x < limit under Beta(alpha, 1).
func betaEnd(alpha, limit float64) known {
	return known{fmt.Sprintf("x under %v", limit), func(x []float64) float64 { return indicator(x[0] < limit) },
		Measure{Distribution(distuv.Beta{Alpha: alpha, Beta: 1})}, math.Pow(limit, alpha)}
}

// A small budget may withhold its interval, but a large one has to give it.
func TestASmallBudgetDoesNotVouchForWhatItMissed(t *testing.T) {
	Slow(t)
	for _, c := range []struct {
		known
		budgets []int
	}{
		{mixedPeak(200, 1, 800, 0.4), []int{50}}, {mixedPeak(200, 1, 800, 0.4), []int{20, 60, 100}}, {mixedPeak(350, -0.6, 500, 0.7), []int{50}},
		{betaEnd(4.5, 0.211), []int{51}}, {betaEnd(3, 0.12), []int{40}},
	} {
		t.Run(fmt.Sprint(c.name, c.budgets), func(t *testing.T) {
			assertHonest(t, c.runs(t, 30, Settings{}, c.budgets...), c.want, 0)
			results := c.runs(t, 5, Settings{}, 1024)
			assertHonest(t, results, c.want, 5)
			assertMedianError(t, results, c.want, 0.1)
		})
	}
}

// halfSpace is the event that the mean of d standard normals is z deviations high.
func halfSpace(d int, z float64) known {
	return known{fmt.Sprintf("%v deviations in %dD", z, d),
		func(x []float64) float64 { return indicator(floats.Sum(x) > z*math.Sqrt(float64(d))) },
		Cube(standardNormal, d), distuv.UnitNormal.Survival(z)}
}

func TestResumingAnEventAddsNoBiasAndDoesNoHarm(t *testing.T) {
	Slow(t)
	for _, c := range []struct {
		known
		seeds, from, to int
	}{{halfSpace(3, 2.5), 200, 300, 400}, {halfSpace(2, 2.8), 40, 200, 500}} {
		t.Run(c.name, func(t *testing.T) {
			before, after := c.runs(t, c.seeds, Settings{}, c.from), make([]Result, c.seeds)
			lost, growth := 0, make([]float64, c.seeds)
			for seed, r := range before {
				after[seed] = integralOf(t, c.f, c.m, Settings{Evals: c.to, Seed: uint64(seed), Resume: &r})
				growth[seed] = math.Pow(after[seed].Value-c.want, 2) - math.Pow(r.Value-c.want, 2)
				if r.Status == Complete && after[seed].Status != Complete {
					lost++
				}
			}
			AssertMean(t, "the resumed estimates", valuesOf(after), c.want)
			assertHonest(t, after, c.want, max(c.seeds-unresolved(before), c.seeds/2))
			if float64(lost) > mostMisses(c.seeds, 0.05) {
				t.Errorf("%d results of %d lose their error bar", lost, c.seeds)
			}
			if z := floats.Sum(growth) / floats.Norm(growth, 2); z > 2 {
				t.Errorf("the squared error grows, by %.1f standard errors", z)
			}
		})
	}
}
