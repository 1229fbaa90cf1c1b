package dppmc

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/sampler"
)

// MonteCarlo returns the rule of n independent points from m, with equal weights.
func MonteCarlo(m Measure, n int, src rand.Source) (Rule, error) {
	if n < 1 {
		return Rule{}, fmt.Errorf("dppmc: the number of points n is %d; it must be at least 1", n)
	}
	if src == nil {
		return Rule{}, errNilSource
	}
	axes, mass, err := m.positiveBases(nil)
	if err != nil {
		return Rule{}, err
	}
	if err := reserve(fmt.Sprintf("a rule of %d points", n), float64(n)*float64(len(m)+3)); err != nil {
		return Rule{}, err
	}
	nodes, rng := mat.NewDense(n, len(m), nil), sampler.NewStream(src).Serial()
	for i := range n {
		for j := range axes {
			nodes.Set(i, j, axes[j].Draw(0, rng))
		}
	}
	if err := checkSupport(nodes, axes); err != nil {
		return Rule{}, err
	}
	return Rule{nodes, slices.Repeat([]float64{mass / float64(n)}, n)}, nil
}

// Gauss returns the tensor product of the axes' Gauss rules, with order^d nodes
// and the last coordinate running fastest. It is exact for polynomials of degree
// up to 2·order − 1 in each variable, and on a [Fourier] axis for frequencies
// below order.
func Gauss(m Measure, order int) (Rule, error) {
	axes, mass, err := m.positiveBases(nil)
	if err != nil {
		return Rule{}, err
	}
	g, err := newGrid(axes, order, len(m)+3)
	if err != nil {
		return Rule{}, err
	}
	r := Rule{mat.NewDense(g.size, len(m), nil), make([]float64, g.size)}
	for i := range r.Weights {
		r.Weights[i] = mass * g.point(r.Nodes.RawRowView(i), i)
	}
	return r, nil
}
