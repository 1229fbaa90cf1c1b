package product

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// An Evaluator is one goroutine's scratch space for a Basis.
type Evaluator struct {
	*Basis
	sums, products []float64
	tiles          []tile
	staged         []float64
	coordinates    dense.PanelRow
	squares        []dense.PanelRow
}

type tile struct {
	block dense.Block
	strip dense.Strip
}

// Use points e at b, and keeps what memory it can.
func (e *Evaluator) Use(b *Basis) {
	e.Basis = b
	e.sums = dense.Grow(&e.sums, len(b.nodes))
}

// Features sets dst to the products for a table, in lexicographic order.
func (e *Evaluator) Features(dst, table []float64) { e.expand(dst, table, 1, dense.Outer) }

// FeaturePanel is Features on each column of a panel of tables.
func (e *Evaluator) FeaturePanel(dst, tables []float64) {
	e.expand(dst, tables, dense.PanelCols, dense.OuterColumns)
}

func (e *Evaluator) expand(dst, tables []float64, cols int, outer func(dst, x, y []float64)) {
	products := dense.Grow(&e.products, e.room*cols)
	for _, id := range e.byLevel {
		n, out := &e.nodes[id], dst
		if n.level > 0 {
			out = products[n.at*cols:]
		}
		for _, edge := range n.edges {
			values := tables[edge.from*cols:][:edge.count*cols]
			if edge.child == leaf {
				out = out[copy(out, values):]
				continue
			}
			child := &e.nodes[edge.child]
			outer(out, values, products[child.at*cols:][:child.size*cols])
			out = out[edge.count*child.size*cols:]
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
	return isLength(squared)
}

func isLength(squared float64) bool { return squared > 0 && squared <= math.MaxFloat64 }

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
