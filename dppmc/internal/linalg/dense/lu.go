package dense

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// LU is the factorisation P·A = L·U of a square matrix.
type LU struct {
	factors Matrix
	pivots  []int // step i swapped rows i and pivots[i]
}

// FactorLU factors a in place with partial pivoting, and reports whether every
// pivot was non-zero.
func FactorLU(t *team.Team, a Matrix) (LU, bool) {
	lu := LU{factors: a, pivots: make([]int, a.Rows)}
	buffer := Borrow()
	defer Return(buffer)
	return lu, lu.factor(t, 0, a.Rows, Grow(buffer, a.Rows*PanelCols))
}

// factor eliminates columns [from, to) by halves, so that nearly all the work
// is in large products. It swaps rows within those columns only.
func (lu LU) factor(t *team.Team, from, to int, scratch []float64) bool {
	a, n := lu.factors, lu.factors.Rows
	if to-from <= PanelCols {
		return factorPanel(a.Slice(from, n, from, to), from, lu.pivots[from:to], scratch)
	}
	mid := from + RoundUp((to-from)/2, PanelCols)
	if !lu.factor(t, from, mid, scratch) {
		return false
	}
	lu.swapRows(t, from, mid, mid, to)
	right := a.Slice(from, mid, mid, to)
	Solve(t, UnitLower, a.Slice(from, mid, from, mid), right)
	Mul(t, Subtract, a.Slice(mid, n, mid, to), a.Slice(mid, n, from, mid), right)
	if t.Err() != nil || !lu.factor(t, mid, to, scratch) {
		return false
	}
	lu.swapRows(t, mid, to, from, mid)
	return true
}

// swapRows applies the swaps of steps [first, last) to columns [from, to).
func (lu LU) swapRows(t *team.Team, first, last, from, to int) {
	const width = 128
	t.Ranges(to-from, width, func(_, j, l int) {
		var held [width]float64
		for i := first; i < last; i++ {
			x, y := lu.factors.Row(i)[from+j:from+l], lu.factors.Row(lu.pivots[i])[from+j:from+l]
			copy(held[:], x)
			copy(x, y)
			copy(y, held[:])
		}
	})
}

// factorPanel works on a transposed copy, where columns are contiguous.
func factorPanel(a Matrix, offset int, pivots []int, scratch []float64) bool {
	columns := View(scratch, a.Cols, a.Rows)
	Copy(columns, a.T())
	for j := range a.Cols {
		column := columns.Row(j)
		for k := range j {
			AddScaled(column[k+1:], -column[k], columns.Row(k)[k+1:])
		}
		p := j + largest(column[j:])
		if column[p] == 0 {
			return false
		}
		pivots[j] = offset + p
		for k := range a.Cols {
			other := columns.Row(k)
			other[j], other[p] = other[p], other[j]
		}
		ScaleTo(column[j+1:], 1/column[j], column[j+1:])
	}
	Copy(a.T(), columns)
	return true
}

// largest returns the position of the entry of greatest magnitude.
func largest(x []float64) (at int) {
	var best uint64
	for i, v := range x {
		// Without the sign, the bits of a float order as its magnitude does.
		if bits := math.Float64bits(v) << 1; bits > best {
			best, at = bits, i
		}
	}
	return at
}

// Solve overwrites x with A⁻¹·x.
func (lu LU) Solve(x []float64) {
	for i, p := range lu.pivots {
		x[i], x[p] = x[p], x[i]
	}
	solveVector(UnitLower, lu.factors, false, x)
	solveVector(Upper, lu.factors, false, x)
}

// SolveTransposed overwrites x with A⁻ᵀ·x.
func (lu LU) SolveTransposed(x []float64) {
	solveVector(Upper, lu.factors, true, x)
	solveVector(UnitLower, lu.factors, true, x)
	for i := len(lu.pivots) - 1; i >= 0; i-- {
		p := lu.pivots[i]
		x[i], x[p] = x[p], x[i]
	}
}
