package nbhelpers

import "github.com/dppmc/dppmc/nbhelpers/internal/render"

// A Row holds one value for each column of a [Table]. A float64 is shown to six
// significant digits, and anything else as by [fmt.Sprint].
type Row []any

// Table shows rows under a header. Columns of numbers are aligned to the right.
func Table(header []string, rows ...Row) {
	failOn(render.ShowTable(header, rows))
}
