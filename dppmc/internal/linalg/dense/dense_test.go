package dense

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

var raggedSizes = []int{1, 2, 7, 8, 9, 23, 24, 25, 49, 130, 263}

func randomValues(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// randomMatrix is a view into a larger matrix, transposed if asked.
func randomMatrix(rng *rand.Rand, rows, cols int, transposed bool) Matrix {
	if transposed {
		return randomMatrix(rng, cols, rows, false).T()
	}
	return View(randomValues(rng, (rows+2)*(cols+3)), rows+2, cols+3).Slice(1, rows+1, 2, cols+2)
}

func toGonum(m Matrix) *mat.Dense {
	out := mat.NewDense(m.Rows, m.Cols, nil)
	out.Apply(func(i, j int, _ float64) float64 { return m.At(i, j) }, out)
	return out
}

func product(a, b mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Mul(a, b)
	return &out
}

func fullTeam(t testing.TB) *team.Team {
	crew := team.New(context.Background(), math.MaxInt32)
	t.Cleanup(crew.Close)
	return crew
}

func TestMulMatchesGonumAndIgnoresTeamSize(t *testing.T) {
	rng, crew := rand.New(rand.NewPCG(1, 1)), fullTeam(t)
	size := func() int { return raggedSizes[rng.IntN(len(raggedSizes))] }
	for trial := range 150 {
		m, n, k, mode := size(), size(), size(), Mode(trial%3)
		a, b := randomMatrix(rng, m, k, rng.IntN(2) == 0), randomMatrix(rng, k, n, rng.IntN(2) == 0)
		c := randomMatrix(rng, m, n, false)
		want := product(toGonum(a), toGonum(b))
		switch mode {
		case Add:
			want.Add(toGonum(c), want)
		case Subtract:
			want.Sub(toGonum(c), want)
		}
		alone, before := c, slices.Clone(c.Data)
		alone.Data = slices.Clone(c.Data)
		Mul(crew, mode, c, a, b)
		Mul(nil, mode, alone, a, b)
		if !mat.EqualApprox(toGonum(c), want, 1e-12) {
			t.Fatalf("%d×%d×%d, mode %d: wrong product", m, n, k, mode)
		}
		if !slices.Equal(c.Data, alone.Data) {
			t.Fatalf("%d×%d×%d: the team changed the result", m, n, k)
		}
		for at, v := range before {
			if outside := at/c.RowStep >= m || at%c.RowStep >= n; outside && c.Data[at] != v {
				t.Fatalf("%d×%d×%d: wrote outside the destination", m, n, k)
			}
		}
	}
}

func TestSolve(t *testing.T) {
	rng, crew := rand.New(rand.NewPCG(2, 2)), fullTeam(t)
	for _, n := range raggedSizes {
		for trial := range 12 {
			shape := Triangle(trial % 3)
			a, b := randomMatrix(rng, n, n, trial&1 == 0), randomMatrix(rng, n, 1+rng.IntN(60), trial >= 6)
			ScaleTo(a.Data, 0.5/float64(n), a.Data)
			for i := range n {
				a.Data[i*(a.RowStep+a.ColStep)] += 2
			}
			triangle, want := toGonum(a), toGonum(b)
			triangle.Apply(func(i, j int, v float64) float64 {
				switch {
				case i == j && shape == UnitLower:
					return 1
				case i != j && (i < j) != (shape == Upper):
					return 0
				}
				return v
			}, triangle)
			Solve(crew, shape, a, b)
			if !mat.EqualApprox(product(triangle, toGonum(b)), want, 1e-12) {
				t.Fatalf("n=%d, trial %d: wrong solution", n, trial)
			}
		}
	}
}

func checkSolves(t *testing.T, name string, a mat.Matrix, solve func([]float64)) {
	t.Helper()
	n, _ := a.Dims()
	want := mat.NewVecDense(n, randomValues(rand.New(rand.NewPCG(3, 3)), n))
	x := product(a, want).RawMatrix().Data
	solve(x)
	if !mat.EqualApprox(mat.NewVecDense(n, x), want, 1e-9) {
		t.Errorf("%s, n=%d: wrong solution", name, n)
	}
}

func TestLUAndInverseNorm(t *testing.T) {
	rng, crew := rand.New(rand.NewPCG(4, 4)), fullTeam(t)
	for _, n := range raggedSizes {
		a := randomMatrix(rng, n, n, false)
		original := toGonum(a)
		lu, ok := FactorLU(crew, a)
		if !ok {
			t.Fatalf("n=%d: reported singular", n)
		}
		checkSolves(t, "LU", original, lu.Solve)
		checkSolves(t, "transposed LU", original.T(), lu.SolveTransposed)
		var svd mat.SVD
		svd.Factorize(original, mat.SVDNone)
		if ratio := InverseNorm(n, 4, lu.Solve, lu.SolveTransposed) * svd.Values(nil)[n-1]; ratio < 0.5 || ratio > 1+1e-9 {
			t.Errorf("n=%d: the estimate is %g of the inverse's norm", n, ratio)
		}
	}
	if _, ok := FactorLU(nil, New(30, 30)); ok {
		t.Error("the zero matrix was factored")
	}
}

func TestCholesky(t *testing.T) {
	rng, crew := rand.New(rand.NewPCG(5, 5)), fullTeam(t)
	for _, n := range raggedSizes {
		a, gram := randomMatrix(rng, n, 2*n, true), New(n, n)
		Gram(crew, Set, gram, a)
		if !Cholesky(crew, gram) {
			t.Fatalf("n=%d: reported indefinite", n)
		}
		checkSolves(t, "Cholesky", product(toGonum(a), toGonum(a).T()), func(x []float64) { SolveCholesky(gram, x) })
	}
	if Cholesky(nil, View([]float64{1, 2, 2, 1}, 2, 2)) {
		t.Error("an indefinite matrix was factored")
	}
}

func TestReflectorsComplement(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	var q Reflectors
	for _, n := range raggedSizes[1:] {
		count := 1 + rng.IntN(n-1)
		added := randomMatrix(rng, count, n, false)
		q.Reset(n)
		for i := range count {
			if !q.AddIfFar(added.Row(i), 1e-12) || q.AddIfFar(added.Row(i), 1e-12) {
				t.Fatalf("n=%d: a vector must be added once and only once", n)
			}
		}
		basis := randomMatrix(rng, n, n-count, false)
		q.Complement(nil, basis)
		c := toGonum(basis)
		identity := mat.NewDiagDense(n-count, slices.Repeat([]float64{1}, n-count))
		if !mat.EqualApprox(product(c.T(), c), identity, 1e-13) || mat.Norm(product(toGonum(added), c), 2) > 1e-11 {
			t.Errorf("n=%d: not an orthonormal basis of the complement", n)
		}
	}
}

func BenchmarkMul(b *testing.B) {
	for _, n := range []int{100, 1000, 1024} {
		b.Run(fmt.Sprintf("%d/kernel=%s", n, Kernel()), func(b *testing.B) {
			rng, crew := rand.New(rand.NewPCG(7, 7)), fullTeam(b)
			x, y, z := View(randomValues(rng, n*n), n, n), View(randomValues(rng, n*n), n, n), New(n, n)
			clear(z.Data) // so that no page is first touched while timing
			for b.Loop() {
				Mul(crew, Set, z, x, y)
			}
			b.ReportMetric(2*math.Pow(float64(n), 3)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
