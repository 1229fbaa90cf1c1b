package integrate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

func oneIf(event bool) float64 {
	if event {
		return 1
	}
	return 0
}

// Each kind takes a uniform number, and returns f and its integral.
func TestDesignIntervalsWhereLatticesAgreeByAccident(t *testing.T) {
	Slow(t)
	const seeds, trials = 8, 96
	rareStep := func(evals float64) func(u float64) (Func, float64) {
		return func(u float64) (Func, float64) {
			p := 6 * (0.7 + 2.6*u) / evals // a node or three in each lattice
			return func(x []float64) float64 { return oneIf(x[0] < p) }, p
		}
	}
	for name, c := range map[string]struct {
		m     Measure
		evals int
		kind  func(u float64) (Func, float64)
	}{
		"rare step": {Cube(Lebesgue{Min: 0, Max: 1}, 17), 1000, rareStep(1000)},
		"step near the median": {Cube(Lebesgue{Min: 0, Max: 1}, 17), 1000, func(u float64) (Func, float64) {
			p := 0.497 + 0.006*u
			return func(x []float64) float64 { return oneIf(x[0] < p) }, p
		}},
		"step on a slope": {Cube(Lebesgue{Min: 0, Max: 1}, 17), 1000, func(u float64) (Func, float64) {
			step, p := rareStep(1000)(u)
			return func(x []float64) float64 { return 3*x[1] + step(x) }, 1.5 + p
		}},
		"step after a fit": {Measure{quadratics{}}, 7500, rareStep(5100)},
		"heavy tail": {Cube(Normal{Mu: 0, Sigma: 1}, 8), 256, func(u float64) (Func, float64) {
			s := 1 + 2*u
			return func(x []float64) float64 { return math.Exp(s * x[0]) }, math.Exp(s * s / 2)
		}},
	} {
		rng, finite, misses, far := rand.New(rand.NewPCG(1, 2)), 0.0, 0.0, 0
		for seed := range uint64(seeds) {
			d := Must(NewDesign(t.Context(), c.m, c.evals, seed))
			for range trials / seeds {
				f, want := c.kind(rng.Float64())
				r := Must(d.Estimate(valuesAt(d.Nodes(), f)))
				finite += oneIf(r.Status != Unresolved)
				misses += oneIf(math.Abs(r.Value-want) > r.halfWidth(0.95))
				far += int(oneIf(math.Abs(r.Value-want) > 4*r.halfWidth(0.95)))
			}
		}
		// Misses are about binomial, and are allowed three standard deviations.
		if finite < trials/2 || misses > 0.05*finite+3*math.Sqrt(0.05*0.95*finite) || far > 1 {
			t.Errorf("%s: of %g finite intervals %g miss, and %d by four half-widths", name, finite, misses, far)
		}
	}
}

// The fit's nodes reach far into the tail, and the lattices' do not.
func TestDesignHeedsWhatOnlyItsFirstStageSaw(t *testing.T) {
	t.Parallel()
	d := Must(NewDesign(t.Context(), Measure{Normal{Mu: 0, Sigma: 1}}, 7300, 1))
	for _, z := range []float64{4.2, 5, 6} {
		for _, background := range []float64{0, 1} {
			for _, slope := range []float64{0, 1e-4} {
				r := Must(d.Estimate(valuesAt(d.Nodes(), func(x []float64) float64 { return background + slope*x[0] - oneIf(x[0] > z) })))
				// Only a slope that outweighs the step gives the lattices enough for an error bar.
				excused := r.Status == Unresolved && (slope == 0 || z < 5)
				if want := background - distuv.UnitNormal.Survival(z); !excused && !covers(r, want, 0.99) {
					t.Errorf("z = %g, slope %g: got %v, want %v", z, slope, r, want)
				}
			}
		}
	}
}
