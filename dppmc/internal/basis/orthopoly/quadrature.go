package orthopoly

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/tridiag"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// nodesPerTask is the number of O(n) sums in one parallel task.
const nodesPerTask = 16

// Gauss returns the Gauss rule with the given number of nodes, in increasing
// order. Its weights sum to 1.
func (f *Family) Gauss(t *team.Team, order int) (nodes, weights []float64) {
	nodes, weights = f.standardGauss(t, order)
	for i, v := range nodes {
		nodes[i] = f.place(v)
	}
	return nodes, weights
}

func (f *Family) standardGauss(t *team.Team, order int) (nodes, weights []float64) {
	return gaussRule(t, stepsOf(f.weight, order))
}

// gaussRule takes the weights as 1/Σφ_k², since eigenvectors would lose the
// small ones and need O(n²) memory.
func gaussRule(t *team.Team, steps []step) (nodes, weights []float64) {
	order := len(steps)
	diagonal, offSquared := make([]float64, order), make([]float64, order)
	for k, s := range steps {
		diagonal[k], offSquared[k] = s.diagonal, 1/(s.slope*s.slope)
	}
	nodes, weights = tridiag.Eigenvalues(t, diagonal, offSquared[:order-1]), make([]float64, order)
	buffers := make([][]float64, t.Size())
	t.Ranges(len(nodes), nodesPerTask, func(worker, from, to int) {
		values := dense.Grow(&buffers[worker], order)
		for i := from; i < to; i++ {
			exp := evaluate(values, steps, nodes[i])
			weights[i] = math.Ldexp(1/dense.Dot(values, values), -2*exp)
		}
	})
	return nodes, weights
}

// InterpolatoryWeights returns the integrals of the Lagrange polynomials of
// distinct points, in O(n²) time and O(n) memory.
//
// With P(t) = ∏(t − t_j), polynomial i is P(t) / ((t − t_i)·P′(t_i)), and a Gauss
// rule of half the size integrates it exactly.
func (f *Family) InterpolatoryWeights(t *team.Team, points []float64) []float64 {
	n := len(points)
	roots := make([]float64, n)
	for i, x := range points {
		roots[i] = f.standard(x)
	}
	nodes, gauss := f.standardGauss(t, (n+1)/2)

	terms, exps := make([]float64, len(nodes)), make([]int, len(nodes))
	t.Ranges(len(nodes), nodesPerTask, func(_, from, to int) {
		for j := from; j < to; j++ {
			terms[j], exps[j] = differenceProduct(gauss[j], 0, nodes[j], roots)
		}
	})
	top := math.MinInt32
	for j, exp := range exps {
		if terms[j] != 0 {
			top = max(top, exp)
		}
	}
	for j, exp := range exps {
		terms[j] = math.Ldexp(terms[j], exp-top)
	}

	weights := make([]float64, n)
	t.Ranges(n, nodesPerTask, func(_, from, to int) {
		for i := from; i < to; i++ {
			var sum, shared float64
			for j, node := range nodes {
				if node == roots[i] {
					shared = gauss[j]
				} else {
					sum += terms[j] / (node - roots[i])
				}
			}
			slope, exp := differenceProduct(1, 0, roots[i], roots[:i])
			slope, exp = differenceProduct(slope, exp, roots[i], roots[i+1:])
			weights[i] = shared + math.Ldexp(sum/slope, top-exp)
		}
	})
	return weights
}

// differenceProduct multiplies value·2^exp by ∏(t − root).
func differenceProduct(value float64, exp int, t float64, roots []float64) (float64, int) {
	value, shift := math.Frexp(value)
	exp += shift
	for _, root := range roots {
		value *= t - root
		if size := math.Abs(value); size < 0x1p-256 || size > 0x1p256 {
			value, shift = math.Frexp(value)
			exp += shift
		}
	}
	value, shift = math.Frexp(value)
	return value, exp + shift
}
