package tridiag

import "math"

// lanes is the number of shifts in a sweep: enough to hide a division's latency.
const lanes = 16

// minOffSquared stands in for smaller squares, a change far below rounding. A
// zero pivot then makes the next one infinite, never NaN, and the count holds.
const minOffSquared = 0x1p-200

// A row holds a diagonal entry and the square of the entry to its left.
type row struct{ diagonal, offSquared float64 }

// A probe describes the eigenvalues λ as seen from each of its shifts x.
type probe struct {
	shift [lanes]float64
	below [lanes]uint64  // how many λ < x
	g     [lanes]float64 // Σ 1/(x−λ)
	h     [lanes]float64 // Σ 1/(x−λ)²
}

// sweepPortable fills the first used lanes of p from their shifts. The pivots
// q of T−x have the signs of λ−x and multiply to its determinant, so g and −h
// are the first two derivatives in x of Σ log|q|.
func sweepPortable(p *probe, rows []row, used int) {
	// For the latest pivot, these are 1/q, q′/q, and (q′/q)² − q″/2q.
	var inverse, slope, bend [lanes]float64
	for i := range used {
		p.below[i], p.g[i], p.h[i] = 0, 0, 0
	}
	for _, r := range rows {
		for i, x := range p.shift[:used] {
			carry := r.offSquared * inverse[i]
			pivot := r.diagonal - x - carry
			p.below[i] += math.Float64bits(pivot) >> 63
			inverse[i] = 1 / pivot
			ratio := carry * inverse[i]
			g, carried := ratio*slope[i]-inverse[i], ratio*bend[i]
			slope[i], bend[i] = g, g*g+carried
			p.g[i] += g
			p.h[i] += bend[i] + carried
		}
	}
}
