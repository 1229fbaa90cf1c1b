package expansion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// A table holds the axes' functions at some of a design's nodes.
type table struct {
	functions []dense.Matrix // row k of functions[j] is φ_k of axis j
	roots     []float64      // of the nodes' weights
}

func newTable(axes []axis.Axis, d Design, rows []int) table {
	t := table{make([]dense.Matrix, len(axes)), make([]float64, len(rows))}
	for j, a := range axes {
		t.functions[j] = dense.New(a.Count, len(rows))
		values := make([]float64, a.Count)
		for i, row := range rows {
			a.Values(values, d.Nodes.At(row, j))
			for k, v := range values {
				t.functions[j].Row(k)[i] = v
			}
		}
	}
	for i, row := range rows {
		t.roots[i] = math.Sqrt(d.Weights[row])
	}
	return t
}

// column returns a term's column in the weighted least-squares problem.
func (t table) column(of term) []float64 {
	column := slices.Clone(t.roots)
	for j, k := range of.factors() {
		floats.Mul(column, t.functions[j].Row(k))
	}
	return column
}
