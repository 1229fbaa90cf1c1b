// Package tridiag finds all eigenvalues of a symmetric tridiagonal matrix in
// O(N²) time and O(N) memory.
//
// Sturm counts split the spectrum into brackets, and Laguerre's iteration
// finishes each bracket that holds one eigenvalue (Li and Zeng, SIAM J. Sci.
// Comput. 15, 1994). That is more arithmetic than QR, but the brackets are
// independent, so they fill every SIMD lane and core.
package tridiag

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// tolerance is the absolute accuracy sought, once the largest entry of the
// matrix is scaled into [1/2, 1).
const tolerance = 0x1p-54

// A bracket [lo, hi] holds the eigenvalues of rank first to end-1.
type bracket struct {
	lo, hi     float64
	first, end int
	shift      float64 // where to probe next
	lastStep   float64 // the Laguerre step that led to shift; 0 after a bisection
}

// Eigenvalues returns, in increasing order, the eigenvalues of the symmetric
// tridiagonal matrix with the given diagonal and squared off-diagonal.
// They are all NaN if an entry is not finite or a square is negative.
func Eigenvalues(t *team.Team, diagonal, offSquared []float64) []float64 {
	n := len(diagonal)
	values := make([]float64, n)
	if n <= 1 {
		copy(values, diagonal)
		return values
	}
	rows, scale := scaledRows(diagonal, offSquared)
	lo, hi := gershgorin(rows)
	if math.IsNaN(hi - lo) {
		for i := range values {
			values[i] = math.NaN()
		}
		return values
	}
	for i := range rows {
		rows[i].offSquared = max(rows[i].offSquared, minOffSquared)
	}

	open, next := make([]bracket, 0, n), make([]bracket, 0, n)
	// An irrational first cut keeps the shifts off the zero pivots of round matrices.
	open = append(open, bracket{lo: lo, hi: hi, end: n, shift: lo + (hi-lo)/math.SqrtPi})
	probes := make([]probe, (n+lanes-1)/lanes)
	probeGroup := func(_, group int) {
		members := open[group*lanes : min((group+1)*lanes, len(open))]
		for lane := range lanes {
			probes[group].shift[lane] = members[min(lane, len(members)-1)].shift
		}
		sweep(&probes[group], rows, len(members))
	}
	for len(open) > 0 {
		t.Run((len(open)+lanes-1)/lanes, probeGroup)
		if t.Err() != nil {
			return values
		}
		for i := range open {
			p, lane := &probes[i/lanes], i%lanes
			for side, half := range open[i].split(int(p.below[lane])) {
				if half.first == half.end {
					continue
				}
				if !half.advance(float64(2*side-1), float64(n), p.g[lane], p.h[lane]) {
					next = append(next, half)
					continue
				}
				for rank := half.first; rank < half.end; rank++ {
					values[rank] = half.shift / scale
				}
			}
		}
		open, next = next, open[:0]
	}
	return values
}

// split cuts b at its shift, which has the given number of eigenvalues below it.
func (b *bracket) split(below int) [2]bracket {
	below = min(max(below, b.first), b.end) // rounding must not lose a rank
	left, right := *b, *b
	left.hi, left.end = b.shift, below
	right.lo, right.first = b.shift, below
	return [2]bracket{left, right}
}

// advance moves the shift from one end of b into it, in the given direction
// (±1), and reports whether it has converged. g and h are as in probe.
//
// Either the step or the bracket halves, so the search always ends. A tiny
// pivot can spoil g and h, even to NaN; they then fail the tests below.
func (b *bracket) advance(direction, n, g, h float64) (converged bool) {
	if pull := -direction * g; b.end-b.first == 1 && pull > 0 {
		step := n / (pull + math.Sqrt((n-1)*(n*h-g*g)))
		shift := b.shift + direction*step
		if 0 < step && (b.lastStep == 0 || step <= b.lastStep/2) && b.lo <= shift && shift <= b.hi {
			// Laguerre's step is an order more accurate than Newton's, so their
			// difference overstates its error. They also agree at an inflection
			// of the determinant, but there the steps do not collapse.
			converged = step <= b.lastStep/1024 && math.Abs(step-1/pull) <= min(tolerance, step/1024)
			if converged || shift != b.shift {
				b.shift, b.lastStep = shift, step
				return converged
			}
		}
	}
	b.shift, b.lastStep = (b.lo+b.hi)/2, 0
	return b.hi-b.lo <= tolerance || b.shift == b.lo || b.shift == b.hi
}

// scaledRows multiplies the matrix by scale, a power of two, to bring its
// largest entry near 1.
func scaledRows(diagonal, offSquared []float64) (rows []row, scale float64) {
	var largest, largestSquare float64
	for _, a := range diagonal {
		largest = max(largest, math.Abs(a))
	}
	for _, b := range offSquared[:len(diagonal)-1] {
		largestSquare = max(largestSquare, b)
	}
	_, exp := math.Frexp(max(largest, math.Sqrt(largestSquare), 0x1p-1000))
	scale = math.Ldexp(1, -exp)
	rows = make([]row, len(diagonal))
	for i, a := range diagonal {
		rows[i].diagonal = a * scale
		if i > 0 {
			rows[i].offSquared = offSquared[i-1] * scale * scale
		}
	}
	return rows, scale
}

// gershgorin bounds the spectrum. It returns NaN for a matrix that has none.
func gershgorin(rows []row) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	var after float64
	for _, r := range slices.Backward(rows) {
		before := math.Sqrt(r.offSquared)
		lo, hi = min(lo, r.diagonal-before-after), max(hi, r.diagonal+before+after)
		after = before
	}
	if math.IsInf(hi-lo, 0) {
		return math.NaN(), math.NaN()
	}
	return lo, hi
}
