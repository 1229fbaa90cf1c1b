// Package lattice builds rank-1 lattice rules of any size on demand.
package lattice

import (
	"math"
	"math/rand/v2"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// searchWork is about how many terms the search for one component may sum,
// and minCandidates how many components it compares however long that takes.
const (
	searchWork    = 1 << 17
	minCandidates = 16
)

// A Lattice is the points frac(i·z/Size + shift), for 0 ≤ i < Size. The shift
// is random, so each point is uniform on the unit cube.
type Lattice struct {
	Size      int
	generator []int
	shift     []float64
}

// New builds a lattice one component of z at a time, each chosen to minimise
// the mean squared error for a function whose Fourier coefficient at h has
// variance ∏ weights[j]/h_j² over the h_j ≠ 0 (Sloan, Kuo and Joe, 2002).
// The search is exhaustive for small sizes and takes linear time for large.
// It runs on the calling goroutine, and is cut short if t is cancelled.
func New(t *team.Team, size int, weights []float64, rng *rand.Rand) Lattice {
	l := Lattice{Size: size, generator: make([]int, len(weights)), shift: make([]float64, len(weights))}
	// kernel[i] is Σ cos(2πhi/size)/h² over h ≠ 0. It is even, so half the
	// points stand for all.
	kernel := make([]float64, size)
	for i := range kernel {
		x := float64(i) / float64(size)
		kernel[i] = 2 * math.Pi * math.Pi * (x*x - x + 1.0/6)
	}
	product := make([]float64, size/2+1)
	for i := 1; i < len(product); i++ {
		product[i] = 1
	}
	units := unitsOf(size)
	tries := min(len(units), max(minCandidates, searchWork/size))
	for j, weight := range weights {
		if t.Err() != nil {
			break
		}
		least := math.Inf(1)
		for try := range tries {
			pick := try + rng.IntN(len(units)-try)
			units[try], units[pick] = units[pick], units[try]
			if score := correlate(product, kernel, units[try]); score < least || try == 0 {
				least, l.generator[j] = score, units[try]
			}
		}
		// Dividing by the largest factor keeps the product finite in any dimension.
		scale := 1 / (1 + weight*kernel[0])
		for i := range product {
			product[i] *= scale * (1 + weight*kernel[l.residue(i, j)])
		}
		l.shift[j] = rng.Float64()
	}
	return l
}

// unitsOf lists the numbers up to size/2 that are coprime to size.
func unitsOf(size int) []int {
	units := []int{1}
	for z := 2; z <= size/2; z++ {
		a, b := size, z
		for b != 0 {
			a, b = b, a%b
		}
		if a == 1 {
			units = append(units, z)
		}
	}
	return units
}

// correlate returns Σ product[i]·kernel[i·z mod len(kernel)].
func correlate(product, kernel []float64, z int) float64 {
	sum, at := 0.0, 0
	for _, p := range product {
		sum += p * kernel[at]
		if at += z; at >= len(kernel) {
			at -= len(kernel)
		}
	}
	return sum
}

func (l Lattice) residue(i, j int) int {
	return int(int64(i) * int64(l.generator[j]) % int64(l.Size))
}

// At returns coordinate j of point i, strictly between 0 and 1. With fold it
// applies the tent map 1 − |2u − 1|, which keeps the law uniform and gives a
// function that is not periodic the accuracy of one that is continuous.
func (l Lattice) At(i, j int, fold bool) float64 {
	u := float64(l.residue(i, j))/float64(l.Size) + l.shift[j]
	if u >= 1 {
		u--
	}
	if fold {
		u = 2 * min(u, 1-u)
	}
	const margin = 0x1p-53
	return min(max(u, margin), 1-margin)
}

// Sizes splits total ≥ count² points, or one fewer, among count lattices.
//
// The sizes all differ: lattices of one size often miss a kink or a step in f by
// the same amount, and would report no error. Where there is room they are odd,
// since folding an even lattice pairs its points up.
func Sizes(total, count int) []int {
	mean := total / count
	least, step := mean-count/2, 1
	if mean >= 3*count {
		least, step = (mean-count)|1, 2
	}
	sizes := make([]int, count)
	for i := range sizes {
		sizes[i] = least + i*step
		total -= sizes[i]
	}
	for i := 0; total >= step; i++ {
		sizes[count-1-i%count] += step
		total -= step
	}
	return sizes
}
