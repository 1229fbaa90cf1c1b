package oversampled

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// maxCondition is the largest condition number of A at which refinement of
// the normal equations still converges quickly.
const maxCondition = 1e7

// leastSquares holds a tall matrix A with the Cholesky factor of AᵀA. It is read-only.
type leastSquares struct {
	a, factor   dense.Matrix
	refinements int
}

// newLeastSquares factors a, whose rows have length 1, and keeps it. The error is the
// team's, or a mat.Condition if the columns are too nearly dependent.
func newLeastSquares(t *team.Team, a dense.Matrix) (*leastSquares, error) {
	s := &leastSquares{a: a, factor: dense.New(a.Cols, a.Cols)}
	dense.Gram(t, dense.Set, s.factor, a.T())
	definite := dense.Cholesky(t, s.factor)
	if err := t.Err(); err != nil {
		return nil, err
	}
	if !definite {
		return nil, mat.Condition(math.Inf(1))
	}
	// AᵀA has trace Rows, so its norm is at least Rows/Cols, and near that for
	// well-spread rows.
	solve := func(x []float64) { dense.SolveCholesky(s.factor, x) }
	condition := math.Sqrt(dense.InverseNorm(a.Cols, 1, solve, solve) * float64(a.Rows) / float64(a.Cols))
	if !(condition < maxCondition) {
		return nil, mat.Condition(condition)
	}
	s.refinements = 1
	if condition > 1e3 {
		s.refinements = 8
	}
	return s, nil
}

// Solve returns the c that minimises ‖y − A·c‖, and the residual y − A·c.
func (s *leastSquares) Solve(y []float64) (c, residual []float64) {
	c, residual = make([]float64, s.a.Cols), slices.Clone(y)
	step := make([]float64, s.a.Cols)
	for range 1 + s.refinements {
		dense.MulTransVec(step, s.a, residual)
		dense.SolveCholesky(s.factor, step)
		dense.AddScaled(c, 1, step)
		for i := range residual {
			residual[i] = y[i] - dense.Dot(s.a.Row(i), c)
		}
	}
	return c, residual
}

// Influence returns the u for which Solve(y) has first coefficient u·y.
func (s *leastSquares) Influence() []float64 {
	u, step := make([]float64, s.a.Rows), make([]float64, s.a.Cols)
	for range 1 + s.refinements {
		// u is the shortest solution of Aᵀu = e₀.
		dense.MulTransVec(step, s.a, u)
		step[0]--
		dense.SolveCholesky(s.factor, step)
		for i := range u {
			u[i] -= dense.Dot(s.a.Row(i), step)
		}
	}
	return u
}

// Leverages returns the diagonal h of A(AᵀA)⁻¹Aᵀ. Leaving row i out lowers the
// first coefficient by u[i]·residual[i]/(1 − h[i]).
func (s *leastSquares) Leverages(t *team.Team) []float64 {
	const batch = 20 * dense.PanelCols
	h := make([]float64, s.a.Rows)
	scratch := dense.New(min(batch, len(h)), s.a.Cols)
	for from := 0; from < len(h); from += batch {
		rows := scratch.Slice(0, min(batch, len(h)-from), 0, s.a.Cols)
		dense.Copy(rows, s.a.Slice(from, from+rows.Rows, 0, s.a.Cols))
		dense.Solve(t, dense.Lower, s.factor, rows.T())
		for i := range rows.Rows {
			h[from+i] = dense.Dot(rows.Row(i), rows.Row(i))
		}
	}
	return h
}
