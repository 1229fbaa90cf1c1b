package remainder

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A Spectrum is a guess at how the variance of a function's Fourier coefficients
// falls: as ∏ Weights[j]·w(h_j) over the h_j ≠ 0.
type Spectrum struct {
	Weights []float64
	// Analytic makes w fall geometrically. Otherwise it is 1/h², as for a step or a kink.
	Analytic bool
}

// kernel returns Σ w(h)·cos(2πhi/size) over h ≠ 0, for each i.
func (s Spectrum) kernel(size int) []float64 {
	// A good lattice integrates every h with Σ|h_j| below about (d!·size)^(1/d). Falling by
	// e^−12 over that length tells lattices apart and stays well above rounding.
	dim := float64(len(s.Weights))
	logFactorial, _ := math.Lgamma(dim + 1)
	ratio := math.Exp(-12 / math.Exp((logFactorial+math.Log(float64(size)))/dim))
	kernel := make([]float64, size)
	for i := range kernel {
		x := float64(i) / float64(size)
		if kernel[i] = 2 * math.Pi * math.Pi * (x*x - x + 1.0/6); s.Analytic {
			kernel[i] = (1-ratio*ratio)/(1-2*ratio*math.Cos(2*math.Pi*x)+ratio*ratio) - 1
		}
	}
	return kernel
}

// searchWork is about how many terms the search for one component may sum, and
// minCandidates how many components it compares however long that takes.
const (
	searchWork    = 1 << 24
	minCandidates = 24
)

// A generator is the vector z of a lattice.
type generator struct {
	z []int
	// product is the spectrum's covariance between point 0 and point i, up to a factor.
	// It is even, so half the points stand for all.
	product []float64
}

// searchGenerator builds z one component at a time, the heaviest axis first (Sloan,
// Kuo and Joe, 2002). It minimises the mean squared error under the spectrum, in the
// geometric mean over the embedded lattices of the given sizes, the whole one last.
func searchGenerator(ctx context.Context, sizes []int, s Spectrum, rng *rand.Rand) (generator, error) {
	size, weights := sizes[len(sizes)-1], s.Weights
	g := generator{make([]int, len(weights)), slices.Repeat([]float64{1}, size/2+1)}
	order := make([]int, len(weights))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weights[j], weights[i]) })

	kernel, units := s.kernel(size), unitsOf(size)
	tries := min(len(units), max(minCandidates, min(searchWork, 8*searchWork/len(weights))/size/len(sizes)))
	// squared holds each lattice's squared error so far, in the units of product.
	squared, trial, best := make([]float64, len(sizes)), make([]float64, len(sizes)), make([]float64, len(sizes))
	for rank, j := range order {
		if err := ctx.Err(); err != nil {
			return generator{}, err
		}
		least := math.Inf(1)
		for try := 0; try < tries && (rank > 0 || try == 0); try++ {
			pick := try + rng.IntN(len(units)-try)
			units[try], units[pick] = units[pick], units[try]
			score := 0.0
			for level, count := range sizes {
				trial[level] = squared[level] + weights[j]*correlate(g.product, kernel, units[try], count)
				score += math.Log(max(trial[level], 1e-300))
			}
			// The margin lets the first of near equals win on any processor. So seeds differ
			// in their lattice, and no f meets an unlucky one every time.
			if score < least-0.03 {
				least, g.z[j] = score, units[try]
				copy(best, trial)
			}
		}
		// Dividing by the largest factor keeps the product finite in any dimension.
		scale := 1 / (1 + weights[j]*kernel[0])
		for i := range g.product {
			g.product[i] *= scale * (1 + weights[j]*kernel[int64(i)*int64(g.z[j])%int64(size)])
		}
		for level := range squared {
			squared[level] = scale * best[level]
		}
	}
	return g, nil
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

// correlate returns the mean of product[i]·wave[i·z] over the embedded lattice of
// count points. Both are even.
func correlate(product, wave []float64, z, count int) float64 {
	size := len(wave)
	stride := size / count
	step := int(int64(stride) * int64(z) % int64(size))
	sum, at := -product[0]*wave[0]/2, 0
	for i := 0; i < len(product); i += stride {
		sum += product[i] * wave[at]
		if at += step; at >= size {
			at -= size
		}
	}
	if count%2 == 0 { // the middle point is its own mirror image
		sum -= product[size/2] * wave[z%2*size/2] / 2
	}
	return 2 * sum / float64(count)
}
