package dppmc

import (
	"context"
	"fmt"
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// A grid is a tensor Gauss rule for μ/mass, kept as its factors.
type grid struct {
	nodes, weights [][]float64
	order, size    int
	// floats counts what a computation on the grid needs, and name goes in its error.
	name   string
	floats float64
}

// newGrid refuses a grid unless floatsEach values for each point fit in memory.
func newGrid(axes []axis.Axis, order, floatsEach int) (grid, error) {
	if err := check.Order(order); err != nil {
		return grid{}, fmt.Errorf("dppmc: %w", err)
	}
	size := math.Pow(float64(order), float64(len(axes)))
	g := grid{order: order, size: int(math.Round(size)), name: fmt.Sprintf("a grid of %d^%d points", order, len(axes)), floats: size * float64(floatsEach)}
	if err := memory.Check(g.name, g.floats); err != nil {
		return grid{}, err
	}
	for i, b := range axes {
		if b.Gauss == nil {
			return grid{}, fmt.Errorf("dppmc: axis %d has no Gauss rule", i)
		}
		nodes, weights, err := b.Gauss(order)
		if err != nil {
			return grid{}, fmt.Errorf("dppmc: axis %d: %w", i, err)
		}
		if len(nodes) != order || len(weights) != order {
			return grid{}, fmt.Errorf("dppmc: axis %d: its Gauss rule has %d nodes and %d weights; the order is %d",
				i, len(nodes), len(weights), order)
		}
		g.nodes, g.weights = append(g.nodes, nodes), append(g.weights, weights)
	}
	return g, nil
}

// point sets x to point i and returns its weight.
func (g *grid) point(x []float64, i int) (weight float64) {
	weight = 1
	for axis := len(x) - 1; axis >= 0; axis-- {
		x[axis] = g.nodes[axis][i%g.order]
		weight *= g.weights[axis][i%g.order]
		i /= g.order
	}
	return weight
}

// node returns which of an axis's nodes point i has.
func (g *grid) node(i, axis int) int {
	for range len(g.nodes) - 1 - axis {
		i /= g.order
	}
	return i % g.order
}

// values evaluates f on the grid, and returns what term makes of each value.
func (g *grid) values(ctx context.Context, f Func, term func(i int, x []float64, weight, value float64) float64) ([]float64, error) {
	if f == nil {
		return nil, check.ErrNilFunc
	}
	terms := make([]float64, g.size)
	x, argument := make([]float64, len(g.nodes)), make([]float64, len(g.nodes))
	for i := range terms {
		if err := ctx.Err(); err != nil {
			return nil, errQuadratureStopped(err)
		}
		weight := g.point(x, i)
		copy(argument, x)
		value := f(argument)
		if err := checkValue(x, value); err != nil {
			return nil, err
		}
		terms[i] = term(i, x, weight, value)
	}
	return terms, nil
}

func errQuadratureStopped(cause error) error {
	return fmt.Errorf("dppmc: quadrature stopped: %w", cause)
}
