package remainder

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A lattice of n points sorts the frequencies into n classes that it cannot tell
// apart, and entry k of the discrete Fourier transform of its values is the sum of
// class k. The error is the sum of class 0, less the integral, and cannot be seen.
// But the lattice was built so that class 0 holds only high frequencies. Other
// classes that hold only high ones can be seen, and are at least as large.
//
// The spread of m equal sub-lattices is the same thing for the m−1 classes k = jn/m.
// Chosen ones are more, and quieter, so their bar is both steadier and narrower.

const (
	// quietCount classes are used. Each has two real parts, but they differ so much in
	// size that one degree of freedom is counted for it.
	quietCount = 12
	// optimised is credit for class 0 being the quietest of all. With it, intervals still
	// cover 98% of the time on the benchmark's hard models.
	optimised = 0.78
)

// quietClasses returns the classes, of the embedded lattice of count points, in which
// the spectrum has least. cosines holds one turn in as many steps as the whole has points.
func (g generator) quietClasses(cosines []float64, count int, rng *rand.Rand) []int {
	const work = 1 << 25
	type class struct {
		k     int
		power float64
	}
	last := (count - 1) / 2
	classes := make([]class, min(last, max(10*quietCount, work/count)))
	for i := range classes {
		// One from each stretch of equal length.
		from, to := i*last/len(classes), (i+1)*last/len(classes)
		k := 1 + from + rng.IntN(to-from)
		// Rounding must not decide the order.
		classes[i] = class{k, float64(float32(max(correlate(g.product, cosines, k, count), 1e-14)))}
	}
	slices.SortFunc(classes, func(a, b class) int { return cmp.Or(cmp.Compare(a.power, b.power), b.k-a.k) })
	quiet := make([]int, min(quietCount, max(3, len(classes)/6), len(classes)))
	for i := range quiet {
		quiet[i] = classes[i].k
	}
	return quiet
}

// classSize returns the root mean square of the classes' sums.
func classSize(terms []float64, classes []int) float64 {
	n := len(terms)
	sines, cosines := make([]float64, n), make([]float64, n)
	for i := range terms {
		sines[i], cosines[i] = math.Sincos(2 * math.Pi * float64(i) / float64(n))
	}
	var sums []float64
	for _, k := range classes {
		re, im, at := 0.0, 0.0, 0
		for _, term := range terms {
			re, im = re+term*cosines[at], im+term*sines[at]
			if at += k; at >= n {
				at -= n
			}
		}
		sums = append(sums, re, im)
	}
	return floats.Norm(sums, 2) / float64(n) / math.Sqrt(float64(len(classes)))
}
