package reliability

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// TestTruths checks each value by subset simulation, which shares nothing with the closed forms or with uq.Failure.
func TestTruths(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, set := range Sets() {
		for _, p := range set.Problems {
			// These margins are flat, or lead the chains away from a region.
			if slices.Contains([]string{"sign", "sign of ten", "misleading slope", "unequal units", "hidden member"}, p.Name) || len(p.Inputs) > 20 {
				continue
			}
			// With independent draws, each halving would add 1/size to the variance of the log. Chains add a few times that.
			const size, correlation = 1000, 4
			got, halvings := subsetSimulation(p, size)
			if math.Abs(math.Log(got/p.Truth)) > 4*math.Sqrt(correlation*float64(halvings+1)/size) {
				t.Errorf("%s: simulation gives %g, and the stated value is %g", p.Name, got, p.Truth)
			}
		}
	}
}

// subsetSimulation keeps the half of a sample with the lesser margins, and doubles it by Metropolis's steps, until most of it fails.
func subsetSimulation(p Problem, size int) (probability float64, halvings int) {
	const steps, stride = 4, 0.4
	rng, points, margins := rand.New(rand.NewPCG(1, 2)), make([][]float64, size), make([]float64, size)
	moved := func(from []float64, stride float64) []float64 {
		z := make([]float64, len(from))
		for j := range z {
			z[j] = math.Sqrt(1-stride*stride)*from[j] + stride*rng.NormFloat64()
		}
		return z
	}
	for i := range points {
		points[i] = moved(make([]float64, len(p.Inputs)), 1)
		margins[i] = p.AtScores(points[i])
	}
	for order := make([]int, size); ; halvings++ {
		floats.Argsort(margins, order)
		level, earlier := margins[size/2], slices.Clone(points)
		if level < 0 {
			return math.Ldexp(float64(floats.Count(func(m float64) bool { return m < 0 }, margins))/float64(size), -halvings), halvings
		}
		for i := size - 1; i >= 0; i-- {
			points[i], margins[i] = earlier[order[i/2]], margins[i/2]
			for range steps {
				z := moved(points[i], stride)
				if margin := p.AtScores(z); margin < level {
					points[i], margins[i] = z, margin
				}
			}
		}
	}
}
