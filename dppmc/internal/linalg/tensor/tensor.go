// Package tensor sums over product grids one axis at a time.
//
// Values on a grid have the last axis running fastest. factors[i] has a row for
// each node of axis i, and a column for each of its functions. The product for a
// multi-index k is ψ_k(j) = ∏ factors[i][j_i, k_i].
package tensor

import (
	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// Transform returns Σ_j values[j]·ψ_k(j) for every k in the box of degrees.
func Transform(t *team.Team, values []float64, factors []dense.Matrix) []float64 {
	// Each product sums over the first axis and puts its result last.
	for _, f := range factors {
		rest := len(values) / f.Rows
		next := dense.New(rest, f.Cols)
		dense.Mul(t, dense.Set, next, dense.View(values, f.Rows, rest).T(), f)
		values = next.Data
	}
	return values
}

// SquaredResidual returns the squared distance from values to the span of the
// ψ_k for k in indices, which are orthonormal. It forms the residual, since a
// difference of squared norms would lose a small one.
func SquaredResidual(t *team.Team, values []float64, factors []dense.Matrix, indices [][]int) float64 {
	all := Transform(t, values, factors)
	kept := make([]float64, len(all))
	for _, index := range indices {
		at := 0
		for axis, k := range index {
			at = at*factors[axis].Cols + k
		}
		kept[at] = all[at]
	}
	transposed := make([]dense.Matrix, len(factors))
	for axis, f := range factors {
		transposed[axis] = f.T()
	}
	residual := Transform(t, kept, transposed)
	floats.Sub(residual, values)
	return dense.Dot(residual, residual)
}

// SquaredGramNorm returns Σ_{k,l} (Σ_j values[j]·ψ_k(j)·ψ_l(j))² over indices.
func SquaredGramNorm(t *team.Team, values []float64, factors []dense.Matrix, indices [][]int) (sum float64) {
	gram := newLevel(factors, indices).sum(t, values)
	for k := range gram.Rows {
		below := gram.Row(k)[:k]
		sum += 2*dense.Dot(below, below) + gram.At(k, k)*gram.At(k, k)
	}
	return sum
}

// A level holds the lower triangle of the Gram matrix of the distinct index
// tails that start on one axis.
type level struct {
	heads dense.Matrix // for each node, each tail's function on this axis
	tails []int        // what remains of each tail, as a row of the next level
	next  *level
	gram  dense.Matrix
	// scaled is scratch space the size of heads.
	scaled []float64
}

func newLevel(factors []dense.Matrix, indices [][]int) *level {
	f, n := factors[0], len(indices)
	l := &level{heads: dense.New(f.Rows, n), gram: dense.New(n, n)}
	for node := range f.Rows {
		for k, index := range indices {
			l.heads.Row(node)[k] = f.At(node, index[0])
		}
	}
	if len(factors) == 1 {
		return l
	}
	var rests [][]int
	rows := map[int]int{}
	for _, index := range indices {
		at := 0 // the rest's place in the box, which is no larger than the grid
		for axis, k := range index[1:] {
			at = at*factors[axis+1].Cols + k
		}
		if _, found := rows[at]; !found {
			rows[at], rests = len(rests), append(rests, index[1:])
		}
		l.tails = append(l.tails, rows[at])
	}
	l.next = newLevel(factors[1:], rests)
	return l
}

func (l *level) sum(t *team.Team, values []float64) dense.Matrix {
	nodes, n := l.heads.Rows, l.heads.Cols
	if l.next == nil {
		scaled := dense.View(dense.Grow(&l.scaled, nodes*n), nodes, n)
		for node, v := range values {
			dense.ScaleTo(scaled.Row(node), v, l.heads.Row(node))
		}
		dense.Mul(t, dense.Set, l.gram, scaled.T(), l.heads)
		return l.gram
	}
	clear(l.gram.Data)
	size := len(values) / nodes
	for node := 0; node < nodes && t.Err() == nil; node++ {
		inner, heads := l.next.sum(t, values[node*size:][:size]), l.heads.Row(node)
		t.Ranges(n, 64, func(_, from, to int) {
			for k := from; k < to; k++ {
				row, tail := l.gram.Row(k), l.tails[k]
				for j, other := range l.tails[:k+1] {
					row[j] += heads[k] * heads[j] * inner.Data[max(tail, other)*inner.RowStep+min(tail, other)]
				}
			}
		})
	}
	return l.gram
}
