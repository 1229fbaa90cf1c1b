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

// Grow returns n values of unspecified content, reusing *buffer if it can.
func Grow(buffer *[]float64, n int) []float64 {
	if cap(*buffer) < n {
		*buffer = make([]float64, n)
	}
	return (*buffer)[:n]
}

// Spaced returns a matrix of unspecified content with contiguous rows, reusing
// *buffer if it can. The rows are an odd number of cache lines apart, so that
// neighbours do not compete for one set of the cache.
func Spaced(buffer *[]float64, rows, cols int) Matrix {
	const line = 8
	step := RoundUp(cols, line) | line
	return Matrix{Data: Grow(buffer, rows*step), Rows: rows, Cols: cols, RowStep: step, ColStep: 1}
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
