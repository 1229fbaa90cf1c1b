package dense

import "github.com/dppmc/dppmc/dppmc/internal/resource/team"

// A Triangle says which part of a square matrix a solve reads.
type Triangle int

const (
	Lower     Triangle = iota
	UnitLower          // the diagonal is taken as ones
	Upper
)

// solveDepth is the number of solved rows applied to the rest in one pass.
const solveDepth = 16 * StripRows

// Solve overwrites b with a⁻¹·b, where a is triangular.
func Solve(t *team.Team, shape Triangle, a, b Matrix) {
	if a.Rows == 0 {
		return
	}
	t.Ranges(b.Cols, PanelCols, func(_, from, to int) {
		buffer := Borrow()
		defer Return(buffer)
		part := b.Slice(0, b.Rows, from, to)
		panel := packPanel(Grow(buffer, b.Rows*PanelCols), part)
		solvePanel(t, shape, a, panel)
		Copy(part, panel.Slice(0, b.Rows, 0, to-from))
	})
}

func solvePanel(t *team.Team, shape Triangle, a, x Matrix) {
	n := a.Rows
	// span turns the positions [from, to) in the order of solving into rows.
	span := func(from, to int) (first, count int) {
		to = min(to, n)
		if shape == Upper {
			return n - to, to - from
		}
		return from, to - from
	}
	var left, out Strip
	for from := 0; from < n && t.Err() == nil; from += solveDepth {
		for at := from; at < n; at += StripRows {
			i, rows := span(at, at+StripRows)
			if j, depth := span(from, min(at, from+solveDepth)); depth > 0 {
				left.space(a.Data, i*a.RowStep, a.RowStep, a.ColStep, rows)
				out.space(x.Data, i*PanelCols, PanelCols, 1, rows)
				Tile(Subtract, &out, 0, &left, j, x.Data[j*PanelCols:], depth, nil)
			}
			if at < from+solveDepth {
				substitute(shape, a.Slice(i, i+rows, i, i+rows), x.Data[i*PanelCols:])
			}
		}
	}
}

// substitute solves a few rows of a panel directly.
func substitute(shape Triangle, a Matrix, x []float64) {
	for step := range a.Rows {
		i, from, to := step, 0, step
		if shape == Upper {
			i, from, to = a.Rows-1-step, a.Rows-step, a.Rows
		}
		row := x[i*PanelCols:][:PanelCols]
		for j := from; j < to; j++ {
			addScaled(row, -a.At(i, j), x[j*PanelCols:][:PanelCols])
		}
		if shape != UnitLower {
			ScaleTo(row, 1/a.At(i, i), row)
		}
	}
}

// solveVector overwrites x with a⁻¹·x, or with a⁻ᵀ·x if transposed, where a is
// triangular and has contiguous rows.
func solveVector(shape Triangle, a Matrix, transposed bool, x []float64) {
	n := a.Rows
	for step := range n {
		i := step
		if (shape == Upper) != transposed {
			i = n - 1 - step
		}
		row, from, to := a.Row(i), 0, i
		if shape == Upper {
			from, to = i+1, n
		}
		if !transposed {
			x[i] -= Dot(row[from:to], x[from:])
		}
		if shape != UnitLower {
			x[i] /= row[i]
		}
		if transposed {
			AddScaled(x[from:], -x[i], row[from:to])
		}
	}
}

// MulVec sets dst to a·x, where a has contiguous rows.
func MulVec(dst []float64, a Matrix, x []float64) {
	for i := range a.Rows {
		dst[i] = Dot(a.Data[i*a.RowStep:][:a.Cols], x)
	}
}

// MulTransVec sets dst to aᵀ·x, where a has contiguous rows.
func MulTransVec(dst []float64, a Matrix, x []float64) {
	clear(dst[:a.Cols])
	for i := range a.Rows {
		AddScaled(dst, x[i], a.Data[i*a.RowStep:][:a.Cols])
	}
}
