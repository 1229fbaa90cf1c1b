package tridiag

import "math"

// lanes is the number of shifts in a sweep: enough to hide a division's latency.
const lanes = 16

// minPivot stands in for smaller pivots, a change to the diagonal far below rounding.
const minPivot = 0x1p-100

// A row holds a diagonal entry and the square of the entry to its right.
type row struct{ diagonal, offSquared float64 }

// A probe describes the eigenvalues λ as seen from each of its shifts x.
type probe struct {
	shift [lanes]float64
	signs [lanes]float64 // Σ sign(λ−x)
	g     [lanes]float64 // Σ 1/(x−λ)
	h     [lanes]float64 // Σ 1/(x−λ)²
}

// sweepPortable fills the first used lanes of p from their shifts. The pivots
// q of T−x have the signs of λ−x and multiply to its determinant, so g and −h
// are the first two derivatives in x of Σ log|q|.
func sweepPortable(p *probe, rows []row, used int) {
	// carry is what the last pivot takes from the next; slope is the next
	// pivot's derivative, and bend is minus its second derivative.
	var carry, slope, bend [lanes]float64
	for i := range used {
		p.signs[i], p.g[i], p.h[i], slope[i] = 0, 0, 0, -1
	}
	for _, r := range rows {
		for i, x := range p.shift[:used] {
			pivot := r.diagonal - x - carry[i]
			if math.Abs(pivot) < minPivot {
				pivot = math.Copysign(minPivot, pivot)
			}
			inverse := 1 / pivot
			g := slope[i] * inverse
			h := g*g + bend[i]*inverse
			p.signs[i] += math.Copysign(1, pivot)
			p.g[i] += g
			p.h[i] += h
			c := r.offSquared * inverse
			carry[i], slope[i], bend[i] = c, c*g-1, c*(g*g+h)
		}
	}
}
