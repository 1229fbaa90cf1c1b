// Package reliability holds probabilities of failure whose true values come from closed
// forms or from quadrature in one dimension.
package reliability

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
)

// A Law is that of one input.
type Law interface {
	Quantile(p float64) float64
	CDF(x float64) float64
	Survival(x float64) float64
	LogProb(x float64) float64
	Prob(x float64) float64
}

// A Problem is a margin of independent inputs, with the probability that it is negative.
type Problem struct {
	Name   string
	Inputs []Law
	Margin func(x []float64) float64
	Truth  float64
}

// A Set is problems that are reported together.
type Set struct {
	Name     string
	Problems []Problem
}

// Sets returns them all. Only the first two have shaped the method.
func Sets() []Set {
	return []Set{{"standard", standard()}, {"relatives", relatives()}, {"held-out", heldOut()}, {"hard", hard()}}
}

// Measure is the inputs as a user would state them.
func (p Problem) Measure() (m dppmc.Measure) {
	for _, law := range p.Inputs {
		switch law := law.(type) {
		case distuv.Normal:
			m = append(m, dppmc.Normal{Mu: law.Mu, Sigma: law.Sigma})
		case distuv.Uniform:
			m = append(m, dppmc.Lebesgue{Min: law.Min, Max: law.Max})
		default:
			m = append(m, dppmc.Distribution(law))
		}
	}
	return m
}

// AtScores is the margin where the inputs have the normal scores z.
func (p Problem) AtScores(z []float64) float64 {
	const last = 1 - 0x1p-53
	x := make([]float64, len(z))
	for j, law := range p.Inputs {
		if normal, ok := law.(distuv.Normal); ok {
			x[j] = normal.Mu + normal.Sigma*z[j]
		} else {
			x[j] = law.Quantile(min(max(above(-z[j]), 1-last), last))
		}
	}
	return p.Margin(x)
}

func same(n int, law Law) []Law { return slices.Repeat([]Law{law}, n) }

func normals(n int) []Law { return same(n, distuv.UnitNormal) }

// lognormal has the given mean and standard deviation.
func lognormal(mean, deviation float64) distuv.LogNormal {
	variance := math.Log1p(deviation * deviation / (mean * mean))
	return distuv.LogNormal{Mu: math.Log(mean) - variance/2, Sigma: math.Sqrt(variance)}
}

// above is the probability that a standard normal exceeds z.
func above(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// score is the sum of standard normals, scaled to be one.
func score(x []float64) float64 { return floats.Sum(x) / math.Sqrt(float64(len(x))) }

func squares(x []float64) float64 { return floats.Dot(x, x) }

// anyOf is the probability that one or more of some independent events occur.
func anyOf(chances ...float64) float64 {
	log := 0.0
	for _, chance := range chances {
		log += math.Log1p(-chance)
	}
	return -math.Expm1(log)
}

// mean integrates f under a law between two points, in panels so short that a kink costs under five digits.
func mean(law Law, lo, hi float64, f func(float64) float64) (sum float64) {
	const panels, nodes = 2000, 4
	for i, step := 0.0, (hi-lo)/panels; i < panels; i++ {
		sum += quad.Fixed(func(x float64) float64 { return f(x) * law.Prob(x) }, lo+i*step, lo+(i+1)*step, nodes, nil, 0)
	}
	return sum
}

func normalMean(f func(float64) float64) float64 { return mean(distuv.UnitNormal, -10, 10, f) }

// graph fails where the second of two standard normals lies above a function of the first.
func graph(name string, height func(float64) float64) Problem {
	return Problem{name, normals(2), func(x []float64) float64 { return height(x[0]) - x[1] },
		normalMean(func(u float64) float64 { return above(height(u)) })}
}

// paraboloid has its axis along the diagonal, and bends towards the origin if bend is negative.
func paraboloid(name string, dim int, distance, bend float64) Problem {
	return Problem{name, normals(dim), func(x []float64) float64 { return distance - score(x) + bend*(squares(x)-score(x)*score(x)) },
		mean(distuv.ChiSquared{K: float64(dim - 1)}, 0, float64(150+2*dim), func(q float64) float64 { return above(distance + bend*q) })}
}

// series fails if any of its members does. Each has inputs of its own, and its margin is in units of its own.
func series(name string, inputsEach int, distances, units []float64) Problem {
	var chances []float64
	for _, distance := range distances {
		chances = append(chances, above(distance))
	}
	return Problem{name, normals(inputsEach * len(distances)), func(x []float64) float64 {
		least := math.Inf(1)
		for k, distance := range distances {
			least = min(least, units[k]*(distance-score(x[k*inputsEach:][:inputsEach])))
		}
		return least
	}, anyOf(chances...)}
}
