package oversampled

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// problem returns unit rows whose last column is within gap of the first.
func problem(rows, cols int, gap float64) (a dense.Matrix, y []float64) {
	rng := rand.New(rand.NewPCG(1, uint64(rows)))
	a, y = dense.New(rows, cols), make([]float64, rows)
	for i := range y {
		row := a.Row(i)
		for j := range row {
			row[j] = rng.NormFloat64()
		}
		row[cols-1] = row[0] + gap*row[cols-1]
		floats.Scale(1/floats.Norm(row, 2), row)
		y[i] = rng.NormFloat64()
	}
	return a, y
}

func solveByQR(t *testing.T, a, y []float64) []float64 {
	t.Helper()
	var c mat.VecDense
	if err := c.SolveVec(mat.NewDense(len(y), len(a)/len(y), a), mat.NewVecDense(len(y), y)); err != nil {
		t.Fatal(err)
	}
	return c.RawVector().Data
}

func TestAgreesWithQRAndWithLeavingRowsOut(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		rows, cols     int
		gap, tolerance float64
	}{{5, 3, 1, 1e-12}, {61, 37, 1, 1e-12}, {515, 50, 1, 1e-12}, {61, 37, 1e-5, 1e-8}} {
		a, y := problem(c.rows, c.cols, c.gap)
		s, err := newLeastSquares(nil, a)
		if err != nil {
			t.Fatal(err)
		}
		want := solveByQR(t, a.Data, y)
		tolerance := c.tolerance * floats.Norm(want, 2)
		got, residual := s.Solve(y)
		u, h := s.Influence(), s.Leverages(nil)
		if floats.Distance(got, want, 2) > tolerance || math.Abs(floats.Dot(u, y)-want[0]) > tolerance {
			t.Errorf("%+v: c₀ is %g and u·y is %g, want %g", c, got[0], floats.Dot(u, y), want[0])
		}
		for _, i := range []int{0, c.rows - 1} {
			without := solveByQR(t, slices.Delete(slices.Clone(a.Data), i*c.cols, (i+1)*c.cols), slices.Delete(slices.Clone(y), i, i+1))
			if got := u[i] * residual[i] / (1 - h[i]); math.Abs(got-(want[0]-without[0])) > 1000*tolerance {
				t.Errorf("%+v: row %d moves c₀ by %g, want %g", c, i, got, want[0]-without[0])
			}
		}
	}
}

func TestRefusesDependentColumns(t *testing.T) {
	t.Parallel()
	for _, gap := range []float64{0, 1e-9} {
		a, _ := problem(40, 10, gap)
		if _, err := newLeastSquares(nil, a); !errors.As(err, new(mat.Condition)) {
			t.Errorf("gap %g: the error is %v, want a mat.Condition", gap, err)
		}
	}
}
