// Package piecewise turns a probability density into polynomials on panels. Its
// distribution function and quantiles then cost well under a microsecond, and
// keep their relative accuracy down to 1e-300 in both tails.
package piecewise

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// A Table is a density of mass 1. It is immutable.
type Table struct {
	// LogMass is that of the density that it was fitted to.
	LogMass float64
	// Error estimates how much mass is out of place.
	Error  float64
	panels []panel
	// below[i] is the mass before panel i, and above[i] the mass after it.
	below, above []float64
}

func newTable(panels []panel, logUnit, massError float64) *Table {
	var mass float64
	for _, p := range panels {
		mass += p.mass
	}
	n := len(panels)
	t := &Table{logUnit + math.Log(mass), 0x1p-50 + 2*massError/mass, panels, make([]float64, n), make([]float64, n)}
	for i := range panels {
		panels[i].scale(1 / mass)
	}
	for i := 1; i < n; i++ {
		t.below[i] = t.below[i-1] + panels[i-1].mass
		t.above[n-1-i] = t.above[n-i] + panels[n-i].mass
	}
	return t
}

// A Piece is an interval on which the density is a polynomial of degree 16.
type Piece struct {
	Lo, Hi float64
	panel  *panel
}

// Pieces returns the intervals that have mass, in order.
func (t *Table) Pieces() []Piece {
	pieces := make([]Piece, len(t.panels))
	for i := range pieces {
		p := &t.panels[i]
		pieces[i] = Piece{p.lo, p.hi, p}
	}
	return pieces
}

// Density is that at Lo + offset. Beside a pole, the sum would be rounded too coarsely.
func (p Piece) Density(offset float64) float64 {
	half := (p.panel.hi - p.panel.lo) / 2
	return max(p.panel.density.at((p.Lo-p.panel.lo+offset)/half-1), 0) / half
}

// find returns the panel that holds s, or else one beside it.
func (t *Table) find(s float64) int {
	return sort.Search(len(t.panels)-1, func(i int) bool { return s <= t.panels[i].hi })
}

// LogDensity is −Inf where the mass was negligible.
func (t *Table) LogDensity(s float64) float64 {
	p := &t.panels[t.find(s)]
	if s < p.lo || s > p.hi {
		return math.Inf(-1)
	}
	return math.Log(Piece{p.lo, p.hi, p}.Density(s - p.lo))
}

// Tails returns the mass on each side of s.
func (t *Table) Tails(s float64) (below, above float64) {
	i := t.find(s)
	p := &t.panels[i]
	part := p.massBelow(s)
	return t.below[i] + part, t.above[i] + (p.mass - part)
}

// Quantile inverts the distribution function.
func (t *Table) Quantile(p float64) float64 {
	if p > 0.5 {
		return t.upperQuantile(1 - p)
	}
	i, _ := slices.BinarySearch(t.below[1:], p)
	return t.panels[i].invert(p - t.below[i])
}

func (t *Table) upperQuantile(tail float64) float64 {
	i := sort.Search(len(t.above)-1, func(i int) bool { return t.above[i] <= tail })
	return t.panels[i].invert(t.panels[i].mass - (tail - t.above[i]))
}

// FromNormal returns the point with the same tails as z has under the standard normal law.
func (t *Table) FromNormal(z float64) float64 {
	tail := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
	if z > 0 {
		return t.upperQuantile(tail)
	}
	return t.Quantile(tail)
}

// ToNormal inverts FromNormal. It is finite.
func (t *Table) ToNormal(s float64) float64 {
	if math.IsNaN(s) {
		return s
	}
	below, above := t.Tails(s)
	return math.Copysign(mathext.NormalQuantile(max(min(below, above), negligible)), below-above)
}
