package tridiag

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

func build(n int, entry func(i int) (diagonal, offSquared float64)) (diagonal, offSquared []float64) {
	diagonal, offSquared = make([]float64, n), make([]float64, n)
	for i := range n {
		diagonal[i], offSquared[i] = entry(i)
	}
	return diagonal, offSquared[:n-1]
}

func hermiteModel(n int, rng *rand.Rand) (diagonal, offSquared []float64) {
	return build(n, func(i int) (float64, float64) {
		return rng.NormFloat64(), distuv.Gamma{Alpha: float64(i + 1), Beta: 1, Src: rng}.Rand()
	})
}

// jacobiLike has the arcsine spectrum and the fluctuations of the Jacobi model.
func jacobiLike(n int, rng *rand.Rand) (diagonal, offSquared []float64) {
	return build(n, func(i int) (float64, float64) {
		noise := 1 / math.Sqrt(float64(8*(n-i)))
		return noise * rng.NormFloat64(), math.Exp(noise*rng.NormFloat64()) / 4
	})
}

func dsterf(diagonal, offSquared []float64) []float64 {
	values, off := slices.Clone(diagonal), slices.Clone(offSquared)
	for i := range off {
		off[i] = math.Sqrt(off[i])
	}
	if !(gonum.Implementation{}).Dsterf(len(values), values, off) {
		panic("Dsterf did not converge")
	}
	return values
}

func checkClose(t *testing.T, name string, got, want []float64, ulps float64) {
	t.Helper()
	ulp := 0x1p-52 * floats.Norm(want, math.Inf(1))
	distance := floats.Distance(got, want, math.Inf(1))
	if !(distance <= ulps*ulp) || floats.HasNaN(got) || !slices.IsSorted(got) {
		t.Fatalf("%s, n=%d: off by %.3g ulps of the norm, sorted %t", name, len(got), distance/ulp, slices.IsSorted(got))
	}
}

func TestClosedForms(t *testing.T) {
	for _, n := range []int{1, 2, 3, 4, 5, 15, 16, 17, 33, 100, 255, 1001} {
		size := float64(n)
		toeplitz, clement := make([]float64, n), make([]float64, n)
		for k := range n {
			clement[k] = float64(2*k + 1 - n)
			toeplitz[k] = 2 * math.Sin(math.Pi*clement[k]/(2*size+2))
		}
		// A zero diagonal makes the very first pivot zero.
		for _, scale := range []float64{1, 0x1p-500, 0x1p500} {
			diagonal, offSquared := build(n, func(int) (float64, float64) { return 0, scale * scale })
			got := Eigenvalues(nil, diagonal, offSquared)
			floats.Scale(1/scale, got)
			checkClose(t, "Toeplitz", got, toeplitz, 2)
		}
		diagonal, offSquared := build(n, func(i int) (float64, float64) { return 0, float64((i + 1) * (n - i - 1)) })
		checkClose(t, "Clement", Eigenvalues(nil, diagonal, offSquared), clement, 2)
	}
}

func TestAgainstDsterf(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	pick := func(choices ...float64) float64 { return choices[rng.IntN(len(choices))] }
	families := map[string]func(i int) (float64, float64){
		"zero":     func(int) (float64, float64) { return 0, 0 },
		"identity": func(int) (float64, float64) { return 1, 0 },
		"diagonal": func(int) (float64, float64) { return rng.NormFloat64(), 0 },
		"random":   func(int) (float64, float64) { return rng.NormFloat64(), rng.Float64() },
		"integers": func(int) (float64, float64) { return pick(-1, 0, 1), pick(0, 1, 4) },
		"cluster":  func(int) (float64, float64) { return 1, pick(1e-20, 1e-30, 1e-32) },
		"tiny":     func(int) (float64, float64) { return pick(0, 1, 1e-17), pick(1, 1e-16, 1e-32, 1e-60, 1e-200, 5e-324) },
		"graded":   func(i int) (float64, float64) { return math.Ldexp(1, -i), math.Ldexp(1, -2*i) },
		"glued Wilkinson": func(i int) (float64, float64) {
			if i%21 == 20 {
				return 10, 1e-20
			}
			return math.Abs(float64(i%21 - 10)), 1
		},
	}
	for trial := range 150 {
		n := 1 + trial%75
		if trial == 149 {
			n = 400
		}
		// The allowance is for Dsterf, whose error grows with n.
		check := func(name string, diagonal, offSquared []float64) {
			checkClose(t, name, Eigenvalues(nil, diagonal, offSquared), dsterf(diagonal, offSquared), 8+3*math.Sqrt(float64(n)))
		}
		for _, name := range slices.Sorted(maps.Keys(families)) {
			diagonal, offSquared := build(n, families[name])
			check(name, diagonal, offSquared)
		}
		diagonal, offSquared := hermiteModel(n, rng)
		check("Hermite", diagonal, offSquared)
		diagonal, offSquared = jacobiLike(n, rng)
		check("Jacobi", diagonal, offSquared)
	}
}

// Small matrices of round numbers are rich in zero pivots and inflections,
// which must not pass for convergence at any width of cluster.
func TestRoundClusters(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 10_000 {
		centre, width := float64(trial%2), math.Ldexp(1, -rng.IntN(55))
		diagonal, offSquared := build(2+rng.IntN(12), func(int) (float64, float64) {
			return centre + width*float64(rng.IntN(1+trial%3)), width * width * float64(rng.IntN(3))
		})
		checkClose(t, "round cluster", Eigenvalues(nil, diagonal, offSquared), dsterf(diagonal, offSquared), 24)
	}
}

func TestBadEntriesGiveNaN(t *testing.T) {
	for _, entries := range [][3]float64{{math.NaN(), 0, 1}, {0, math.Inf(1), 1}, {0, 0, math.Inf(1)}, {0, 0, -1}} {
		if got := Eigenvalues(nil, entries[:2], entries[2:]); !math.IsNaN(got[0]) || !math.IsNaN(got[1]) {
			t.Errorf("%v gave %v", entries, got)
		}
	}
}

func TestTeamSizeChangesNothing(t *testing.T) {
	diagonal, offSquared := jacobiLike(700, rand.New(rand.NewPCG(2, 2)))
	workers := team.New(t.Context(), math.MaxInt32)
	defer workers.Close()
	if !slices.Equal(Eigenvalues(workers, diagonal, offSquared), Eigenvalues(nil, diagonal, offSquared)) {
		t.Errorf("%d workers and one disagree", workers.Size())
	}
}

// Left to finish, this would outlast the test timeout.
func TestCancellation(t *testing.T) {
	diagonal, offSquared := build(1_000_000, func(int) (float64, float64) { return 0, 1 })
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	workers := team.New(ctx, math.MaxInt32)
	defer workers.Close()
	if got := Eigenvalues(workers, diagonal, offSquared); got[0] != 0 {
		t.Errorf("the search went on to find %v", got[0])
	}
}

func BenchmarkEigenvalues(b *testing.B) {
	for _, n := range []int{10, 100, 1000, 10_000} {
		diagonal, offSquared := jacobiLike(n, rand.New(rand.NewPCG(4, 4)))
		b.Run(fmt.Sprintf("N=%d/tridiag", n), func(b *testing.B) {
			for b.Loop() {
				workers := team.New(b.Context(), 40*float64(n*n))
				Eigenvalues(workers, diagonal, offSquared)
				workers.Close()
			}
		})
		b.Run(fmt.Sprintf("N=%d/Dsterf", n), func(b *testing.B) {
			for b.Loop() {
				dsterf(diagonal, offSquared)
			}
		})
	}
}
