package dense

import "sync"

var buffers = sync.Pool{New: func() any { return new([]float64) }}

// Borrow returns a buffer for Grow or Spaced. Fresh memory costs a page fault
// for every 512 values, which rivals the work done in it.
func Borrow() *[]float64 { return buffers.Get().(*[]float64) }

// Return offers a buffer for reuse, unless it is too large to keep.
func Return(buffer *[]float64) {
	if cap(*buffer) <= 1<<23 {
		buffers.Put(buffer)
	}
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

// Padded is Spaced, with the columns rounded up to whole panels.
func Padded(buffer *[]float64, rows, cols int) Matrix {
	return Spaced(buffer, rows, RoundUp(cols, PanelCols))
}
