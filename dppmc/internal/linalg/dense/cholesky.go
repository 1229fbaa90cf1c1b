package dense

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// Cholesky overwrites the lower triangle of the symmetric matrix a with L,
// where a = L·Lᵀ, and reports whether a was positive definite. It leaves the
// upper triangle undefined.
func Cholesky(t *team.Team, a Matrix) bool {
	n := a.Rows
	if n <= PanelCols {
		for i := range n {
			row := a.Row(i)
			solveVector(Lower, a.Slice(0, i, 0, i), false, row[:i])
			pivot := row[i] - Dot(row[:i], row)
			if !(pivot > 0) {
				return false
			}
			row[i] = math.Sqrt(pivot)
		}
		return true
	}
	h := RoundUp(n/2, PanelCols)
	top, side, rest := a.Slice(0, h, 0, h), a.Slice(h, n, 0, h), a.Slice(h, n, h, n)
	if !Cholesky(t, top) {
		return false
	}
	Solve(t, Lower, top, side.T())
	Gram(t, Subtract, rest, side)
	return t.Err() == nil && Cholesky(t, rest)
}

// Gram stores a·aᵀ in the lower triangle of c by mode. It leaves the upper
// triangle undefined.
func Gram(t *team.Team, mode Mode, c, a Matrix) {
	const band = 6 * PanelCols
	for j := 0; j < c.Rows; j += band {
		l := min(c.Rows, j+band)
		Mul(t, mode, c.Slice(j, c.Rows, j, l), a.Slice(j, c.Rows, 0, a.Cols), a.Slice(j, l, 0, a.Cols).T())
	}
}

// SolveCholesky overwrites x with (L·Lᵀ)⁻¹·x.
func SolveCholesky(l Matrix, x []float64) {
	solveVector(Lower, l, false, x)
	solveVector(Lower, l, true, x)
}
