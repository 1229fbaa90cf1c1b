package problems

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc"
)

// A rule returns an integral, from F and Measure alone, and a bound on its relative error.
type rule func(p Problem, rng *rand.Rand) (value, bound float64)

// otherChecks has the kinds that trapezoids do not suit.
var otherChecks = map[string]rule{
	"inner-point": aboutThePole, "inner-diagonal": acrossTheDiagonal, "slab": alongLines(1024, 512), "patch": alongLines(4096, 16),
}

func TestKindsAgainstOtherRules(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("integrates by brute force")
	}
	for name, check := range otherChecks {
		kind := Kinds[slices.IndexFunc(Kinds, func(k Kind) bool { return k.Name == name })]
		// A patch changes the integral by 2% or more, so a wider bound would check nothing.
		const widest = 0.015
		for seed := range uint64(8) {
			p := kind.Draw(seed)
			if value, bound := check(p, source(name, seed)); !(math.Abs(value/p.Truth-1) <= bound && bound < widest) {
				t.Errorf("%s: %s is %.10g, but the rule gives %.10g to within %.1e", name, p.Name, p.Truth, value, bound)
			}
		}
	}
}

// weighted is F times the density of the measure.
func weighted(p Problem, x []float64) float64 {
	value := p.F(x)
	for j, axis := range p.Measure {
		switch a := axis.(type) {
		case dppmc.Normal:
			value *= pdf((x[j]-a.Mu)/a.Sigma) / a.Sigma
		case dppmc.Lebesgue:
			value *= indicator(a.Min < x[j] && x[j] < a.Max)
		}
	}
	return value
}

// radialBound allows for what radially leaves out.
const radialBound = 1e-5

// radially integrates over ℝᵈ a g that depends only on |x|, along one random ray.
// It leaves out the radii at which rounding would put a point on the pole.
func radially(d int, rng *rand.Rand, g func(x []float64) float64) float64 {
	ray, x, half := fill(d, func(int) float64 { return rng.NormFloat64() }), make([]float64, d), float64(d)/2
	floats.Scale(1/floats.Norm(ray, 2), ray)
	sphere := 2 * math.Pow(math.Pi, half) / math.Gamma(half)
	return sphere * trapezoid(span(1e-14, 20), 0.025, func(r float64) float64 {
		return math.Pow(r, float64(d-1)) * g(floats.ScaleTo(x, r, ray))
	})
}

// aboutThePole finds the pole by bisection, as the point about which F is even along each axis.
func aboutThePole(p Problem, rng *rand.Rand) (value, bound float64) {
	centre, x := make([]float64, len(p.Measure)), make([]float64, len(p.Measure))
	for j := range centre {
		at := func(v float64) float64 { copy(x, centre); x[j] = v; return p.F(x) }
		for step := 1.0; step > 1e-17; step /= 2 {
			if above, below := at(centre[j]+1), at(centre[j]-1); above != below {
				centre[j] += math.Copysign(step, above-below)
			}
		}
	}
	return radially(len(x), rng, func(offset []float64) float64 { return weighted(p, floats.AddTo(x, centre, offset)) }), radialBound
}

// acrossTheDiagonal rotates (x, y) to their sum and difference, in each of which the integrand is radial.
func acrossTheDiagonal(p Problem, rng *rand.Rand) (value, bound float64) {
	k, x := len(p.Measure)/2, make([]float64, len(p.Measure))
	return radially(k, rng, func(sum []float64) float64 {
		return radially(k, rng, func(difference []float64) float64 {
			for j := range k {
				x[j], x[k+j] = (sum[j]+difference[j])/math.Sqrt2, (sum[j]-difference[j])/math.Sqrt2
			}
			return weighted(p, x)
		})
	}), radialBound
}

// alongLines crosses a box with lines of evenly spaced points along its first axis, one line
// in each cell of a grid on the others. Its bound is five standard errors.
func alongLines(lines, points int) rule {
	const repeats = 16
	return func(p Problem, rng *rand.Rand) (value, bound float64) {
		x, across := make([]float64, len(p.Measure)), float64(len(p.Measure)-1)
		place := func(j int, u float64) {
			side := p.Measure[j].(dppmc.Lebesgue)
			x[j] = side.Min + u*(side.Max-side.Min)
		}
		cells := int(math.Round(math.Pow(float64(lines), 1/across)))
		count := int(math.Pow(float64(cells), across))
		mean, deviation := stat.MeanStdDev(fill(repeats, func(int) (sum float64) {
			for cell := range count {
				for j := 1; j < len(x); j, cell = j+1, cell/cells {
					place(j, (float64(cell%cells)+rng.Float64())/float64(cells))
				}
				shift := rng.Float64()
				for i := range points {
					place(0, (float64(i)+shift)/float64(points))
					sum += p.F(x)
				}
			}
			return sum / float64(count*points)
		}), nil)
		return mean * Mass(p.Measure), 5 * deviation / mean / math.Sqrt(repeats)
	}
}
