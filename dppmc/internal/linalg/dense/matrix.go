// Package dense holds the linear algebra behind the sampler and the rules: one
// packed matrix product on SIMD kernels, and the factorisations built on it.
//
// No result depends on the size of the team that computes it.
package dense

// Matrix is a view of Data: element (i, j) is Data[i*RowStep+j*ColStep].
type Matrix struct {
	Data             []float64
	Rows, Cols       int
	RowStep, ColStep int
}

// New returns a zero matrix with contiguous rows.
func New(rows, cols int) Matrix { return View(make([]float64, rows*cols), rows, cols) }

// View returns data as a matrix with contiguous rows.
func View(data []float64, rows, cols int) Matrix {
	return Matrix{Data: data[:rows*cols], Rows: rows, Cols: cols, RowStep: cols, ColStep: 1}
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.RowStep+j*m.ColStep] }

// Row returns row i of a matrix with contiguous rows.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.RowStep:][:m.Cols] }

// T returns the transpose, sharing the data.
func (m Matrix) T() Matrix {
	return Matrix{Data: m.Data, Rows: m.Cols, Cols: m.Rows, RowStep: m.ColStep, ColStep: m.RowStep}
}

// Slice returns rows [i, k) and columns [j, l), sharing the data.
func (m Matrix) Slice(i, k, j, l int) Matrix {
	m.Data = m.Data[min(i*m.RowStep+j*m.ColStep, len(m.Data)):]
	m.Rows, m.Cols = k-i, l-j
	return m
}

// RoundUp returns the least multiple of unit that is at least n.
func RoundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
