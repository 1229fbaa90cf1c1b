package lattice

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEachCoordinateIsStratified(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{1, 2, 9, 64, 105, 20011} {
		l := New(nil, size, []float64{0.5, 0.5, 0.1, 0.001}, rng)
		for j := range 4 {
			seen := make([]bool, size)
			for i := range size {
				seen[int(l.At(i, j, false)*float64(size))] = true
			}
			if cell := slices.Index(seen, false); cell >= 0 {
				t.Errorf("size %d: axis %d has no point in cell %d", size, j, cell)
			}
		}
	}
}

// The best lattice of 89 points in the plane is Fibonacci's, with z₂/z₁ = ±55
// or its inverse, ±34.
func TestSearchFindsTheFibonacciLattice(t *testing.T) {
	t.Parallel()
	z := New(nil, 89, []float64{0.5, 0.5}, rand.New(rand.NewPCG(2, 2))).generator
	if z[0]*55%89 != z[1] && z[0]*34%89 != z[1] {
		t.Errorf("the generator is %v", z)
	}
}

func TestFoldingGivesSecondOrder(t *testing.T) {
	t.Parallel()
	const size = 1001
	l := New(nil, size, []float64{1}, rand.New(rand.NewPCG(3, 3)))
	mean := 0.0
	for i := range size {
		mean += math.Exp(l.At(i, 0, true)) / size
	}
	// The folded function's slope jumps by 4 and 4e, each costing at most h²/12 of that.
	if got, bound := math.Abs(mean-(math.E-1)), 4*(1+math.E)/12/size/size; got > bound {
		t.Errorf("the error is %g, want at most %g", got, bound)
	}
}

func TestPointsAvoidTheEnds(t *testing.T) {
	t.Parallel()
	l := Lattice{Size: 2, generator: []int{1}, shift: []float64{0}}
	for i := range 2 {
		if u := l.At(i, 0, true); !(0 < u && u < 1) {
			t.Errorf("point %d is %g", i, u)
		}
	}
}

func TestSizesSpendTheTotal(t *testing.T) {
	t.Parallel()
	for total := 36; total < 2000; total++ {
		sizes, sum := Sizes(total, 6), 0
		for _, size := range sizes {
			sum += size
		}
		if sum > total || sum < total-1 || sizes[0] < 1 || len(slices.Compact(sizes)) < 6 {
			t.Fatalf("%d splits into %v", total, sizes)
		}
	}
}
