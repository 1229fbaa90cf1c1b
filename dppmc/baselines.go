package dppmc

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/sampler"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// MonteCarlo returns the rule of n independent points from m, with equal weights.
// Under [Limits] the weights follow the size of each slice, and a point whose
// slice is empty is left out.
func MonteCarlo(m Measure, n int, src rand.Source) (Rule, error) {
	if n < 1 {
		return Rule{}, fmt.Errorf("dppmc: the number of points n is %d; it must be at least 1", n)
	}
	if src == nil {
		return Rule{}, errNilSource
	}
	axes, mass, p, err := standardAxes(m)
	if err != nil {
		return Rule{}, err
	}
	if err := memory.Check(fmt.Sprintf("a rule of %d points", n), float64(n)*float64(len(m)+3)); err != nil {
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
	return carry(p, Rule{nodes, slices.Repeat([]float64{mass / float64(n)}, n)})
}

// Gauss returns the tensor product of the axes' Gauss rules, with order^d nodes
// and the last coordinate running fastest. It is exact for polynomials of degree
// up to 2·order − 1 in each variable, and on a [Fourier] axis for frequencies
// below order. A [Gaussian] gets the rule along its principal components, and
// [Limits] get it across each slice that is not empty.
func Gauss(m Measure, order int) (Rule, error) {
	axes, mass, p, err := standardAxes(m)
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
	return carry(p, r)
}

func standardAxes(m Measure) (axes []axis.Axis, mass float64, p *axis.Placement, err error) {
	if m, p, err = measure.Standardise(m); err != nil {
		return nil, 0, nil, err
	}
	axes, mass, err = axesWithMass(m, nil)
	return axes, mass, p, err
}

// carry moves a rule for the standard measure to the user's, in place.
func carry(p *axis.Placement, r Rule) (Rule, error) {
	if p == nil {
		return r, nil
	}
	_, d := r.Nodes.Dims()
	x, kept := make([]float64, d), 0
	for i, weight := range r.Weights {
		jacobian, err := p.Place(x, r.Nodes.RawRowView(i))
		if err != nil {
			return Rule{}, err
		}
		if jacobian > 0 {
			r.Nodes.SetRow(kept, x)
			r.Weights[kept] = weight * jacobian
			kept++
		}
	}
	if kept == 0 {
		return Rule{}, errors.New("dppmc: no node lies between the limits; they need lo < hi")
	}
	return Rule{mat.NewDense(kept, d, r.Nodes.RawMatrix().Data[:kept*d]), r.Weights[:kept]}, nil
}
