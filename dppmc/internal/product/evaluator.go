package product

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
)

// An Evaluator is one goroutine's scratch space for a Basis.
type Evaluator struct {
	*Basis
	sums, products []float64
	tiles          []tile
}

type tile struct {
	block dense.Block
	strip dense.Strip
}

// Use points e at b, and keeps what memory it can.
func (e *Evaluator) Use(b *Basis) {
	e.Basis = b
	e.sums = dense.Grow(&e.sums, len(b.nodes))
	e.products = dense.Grow(&e.products, b.nodes[len(b.nodes)-1].at)
}

// Features sets dst to the products for a table, in lexicographic order.
func (e *Evaluator) Features(dst, table []float64) {
	for id := range e.nodes {
		n, out := &e.nodes[id], dst
		if id < len(e.nodes)-1 {
			out = e.products[n.at:]
		}
		for _, edge := range n.edges {
			values := table[edge.from:][:edge.count]
			if edge.child == leaf {
				out = out[copy(out, values):]
				continue
			}
			child := &e.nodes[edge.child]
			dense.Outer(out, values, e.products[child.at:][:child.size])
			out = out[edge.count*child.size:]
		}
	}
}

// Kernel returns the inner product of the features of two tables.
func (e *Evaluator) Kernel(x, y []float64) (sum float64) {
	for id := range e.nodes {
		sum = 0
		for _, edge := range e.nodes[id].edges {
			term := dense.Dot(x[edge.from:][:edge.count], y[edge.from:])
			if edge.child != leaf {
				term *= e.sums[edge.child]
			}
			sum += term
		}
		e.sums[id] = sum
	}
	return sum
}

// UnitTable is Table scaled so that the features have length 1. It reports
// whether their length was positive and finite.
func (e *Evaluator) UnitTable(dst, x []float64) bool {
	e.Table(dst, x)
	squared := e.Kernel(dst, dst)
	first := dst[:e.offsets[1]]
	dense.ScaleTo(first, 1/math.Sqrt(squared), first)
	return squared > 0 && squared <= math.MaxFloat64
}

// KernelTile sets dst to Kernel between a strip of tables and a panel whose
// columns are tables.
func (e *Evaluator) KernelTile(dst, rows *dense.Strip, panel []float64) {
	root := len(e.nodes) - 1
	if len(e.tiles) < root {
		e.tiles = make([]tile, root)
		for i := range e.tiles {
			e.tiles[i].strip.Cover(&e.tiles[i].block)
		}
	}
	for id := range e.nodes {
		mode, out := dense.Set, dst
		if id < root {
			out = &e.tiles[id].strip
		}
		for _, edge := range e.nodes[id].edges {
			var factor *dense.Block
			if edge.child != leaf {
				factor = &e.tiles[edge.child].block
			}
			dense.Tile(mode, out, 0, rows, edge.from, panel[edge.from*dense.PanelCols:], edge.count, factor)
			mode = dense.Add
		}
	}
}

// TileCost is the length of a plain inner product that takes as long as an
// entry of KernelTile.
func (b *Basis) TileCost() (cost int) {
	const overhead = 6 // of loading and storing a tile
	for _, n := range b.nodes {
		for _, edge := range n.edges {
			cost += edge.count + overhead
		}
	}
	return cost
}
