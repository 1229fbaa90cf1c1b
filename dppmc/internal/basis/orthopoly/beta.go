package orthopoly

import (
	"iter"
	"math"
	"math/rand/v2"
)

// beta is t^(q−1)·(1−t)^(p−1) on [0, 1], scaled to mass 1. It is a Jacobi weight
// moved to where floats keep the digits of a point near the left end.
type beta struct {
	jacobi
	law Law
}

// Beta returns n polynomials for the beta distribution with the given law, whose
// density goes as t^(left−1) at 0 and (1−t)^(right−1) at 1.
func Beta(left, right float64, law Law, n int) *Family {
	return newFamily(&beta{jacobi{a: right - 1, b: left - 1, p: right, q: left}, law}, n, 0, 1, 0, 1)
}

// recurrence goes by the terms of the continued fraction, which are all positive.
func (b *beta) recurrence(k float64) (diagonal, next float64) {
	s := b.p + b.q
	even := func(k float64) float64 { return k / (2*k - 2 + s) * (k - 1 + b.p) / (2*k - 1 + s) }
	odd := b.q / s
	if k > 0 {
		diagonal, odd = even(k), (k+b.q)/(2*k-1+s)*(k-1+s)/(2*k+s)
	}
	return diagonal + odd, math.Sqrt(odd * even(k+1))
}

func (b *beta) at(t float64) (logDensity, sigma, cdf float64) {
	if t <= 0 {
		return math.Inf(-1), 0, 0
	}
	logDensity, cdf = b.law(t)
	return logDensity, t * (1 - t), cdf
}

func (b *beta) matrixModel(n int, rng *rand.Rand) iter.Seq2[float64, float64] {
	return b.unitModel(n, rng, func() float64 { return invert(b, stepsOf(b, 2), 0, openUniform(rng)) })
}
