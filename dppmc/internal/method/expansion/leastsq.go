package expansion

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// A leastSquares is a fit that grows a column at a time, by Gram and Schmidt's method.
type leastSquares struct {
	q dense.Matrix // orthonormal rows that span the columns
	// Column k is Σ r[k][l]·q_l, and the fit is Σ projections[l]·q_l.
	r                    [][]float64
	projections          []float64
	residuals, leverages []float64
	// inflation is the trace of the inverse of the columns' Gram matrix.
	inflation float64
}

func newLeastSquares(values []float64, maxColumns int) *leastSquares {
	n := len(values)
	return &leastSquares{
		q: dense.View(make([]float64, 0, maxColumns*n), 0, n), residuals: slices.Clone(values), leverages: make([]float64, n),
	}
}

// project takes from each row of columns its parts along q. It returns those, with room for more.
func (l *leastSquares) project(columns dense.Matrix, more int) dense.Matrix {
	parts, all := dense.New(columns.Rows, l.q.Rows), dense.New(columns.Rows, l.q.Rows+more)
	dense.Mul(nil, dense.Set, parts, columns, l.q.T())
	dense.Mul(nil, dense.Subtract, columns, parts, l.q)
	dense.Copy(all, parts)
	return all
}

// add takes the column Σ parts[l]·q_l + rest. It returns the new row of q, and by how
// much the sum of the squared residuals fell.
func (l *leastSquares) add(parts, rest []float64) (q []float64, gain float64) {
	k, length := l.q.Rows, math.Sqrt(dense.Dot(rest, rest))
	l.q = dense.View(l.q.Data, k+1, l.q.Cols)
	q = l.q.Row(k)
	dense.ScaleTo(q, 1/length, rest)
	projection := dense.Dot(q, l.residuals)
	l.r, l.projections = append(l.r, append(parts[:k:k], length)), append(l.projections, projection)
	dense.AddScaled(l.residuals, -projection, q)
	for i, v := range q {
		l.leverages[i] += v * v
	}
	unit := make([]float64, k+1)
	unit[k] = 1
	l.backSubstitute(unit)
	l.inflation += dense.Dot(unit, unit)
	return q, projection * projection
}

// leaveOneOut returns the sum of the squared errors at each row of the fit to the others.
func (l *leastSquares) leaveOneOut() (sum float64) {
	for i, residual := range l.residuals {
		miss := residual / (1 - l.leverages[i])
		sum += miss * miss
	}
	return sum
}

// solve returns the coefficients of the fit with only the first count columns.
func (l *leastSquares) solve(count int) []float64 {
	c := slices.Clone(l.projections[:count])
	l.backSubstitute(c)
	return c
}

// backSubstitute turns a combination of the first rows of q into one of the first columns.
func (l *leastSquares) backSubstitute(c []float64) {
	for k := len(c) - 1; k >= 0; k-- {
		c[k] /= l.r[k][k]
		dense.AddScaled(c[:k], -c[k], l.r[k][:k])
	}
}
