package surrogate

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
)

// An Interpolant is Σ surplus_k·H_k over a grid.
type Interpolant struct {
	grid      *Grid
	surpluses []float64
	noise     []float64 // the size of each surplus's rounding
}

// Interpolate returns the interpolant of the values at the grid's nodes. A value
// that is NaN is taken from the nodes below it.
func (g *Grid) Interpolate(values []float64) Interpolant {
	p := Interpolant{g, slices.Clone(values), make([]float64, len(values))}
	for i, v := range values {
		p.noise[i] = 0x1p-52 * max(math.Abs(v), math.Abs(values[0]))
	}
	// Divided differences along one axis after another.
	for axis, line := range g.lines {
		for _, i := range line {
			own, _ := g.terms[i].on(axis)
			newton, sum := g.of(axis).values[own.degree], 0.0
			g.eachBelow(i, axis, func(degree int, below int32) {
				if s := p.surpluses[below]; !math.IsNaN(s) {
					sum += s * newton[degree]
				}
			})
			p.surpluses[i] -= sum
		}
	}
	for i, s := range p.surpluses {
		if math.IsNaN(s) {
			p.surpluses[i], p.noise[i] = 0, math.Inf(1)
		} else if i > 0 && math.Abs(s) <= 2*p.noise[i]*math.Exp2(float64(len(g.terms[i].factors))/2) {
			p.surpluses[i] = 0 // hundreds of these would add up
		}
	}
	return p
}

// eachBelow visits the terms that differ from term i only by a lower degree on an axis.
func (g *Grid) eachBelow(i int32, axis int, visit func(degree int, below int32)) {
	for f, ok := g.terms[i].on(axis); ok; f, ok = g.terms[f.below].on(axis) {
		visit(int(f.degree-1), f.below)
	}
}

// Series returns the interpolant in the orthonormal functions.
func (p Interpolant) Series() series.Series {
	g, coefficients := p.grid, slices.Clone(p.surpluses)
	for axis, line := range g.lines {
		for _, i := range line {
			if int(i) >= len(coefficients) {
				break
			}
			own, _ := g.terms[i].on(axis)
			newton, surplus := g.of(axis).coefficients[own.degree], coefficients[i]
			coefficients[i] *= newton[own.degree]
			g.eachBelow(i, axis, func(degree int, below int32) { coefficients[below] += surplus * newton[degree] })
		}
	}
	return series.Series{Terms: series.Terms{Axes: g.axes, List: g.list[:len(coefficients)]}, Coefficients: coefficients}
}

// memory is how far a term's log size may be below what its neighbours promised. From 2.5
// to 4 did as well on the tuning models.
const memory = 3

// floorSize is the log size of a surplus that is only rounding.
const floorSize = -40

// Sizes returns the log of each term's norm over scale. One small surplus may be
// an accident, so a term is never far below its neighbours, unless it is 0 to
// rounding: then f lacks it.
func (p Interpolant) Sizes(scale float64) []float64 {
	g, sizes := p.grid, make([]float64, len(p.surpluses))
	for i, s := range p.surpluses {
		t, degrees := g.terms[i], 0.0
		for _, f := range t.factors {
			degrees += float64(f.degree)
		}
		switch {
		case i == 0:
			// The constant may be any offset, so it says nothing of how sizes fall.
			sizes[0] = floorSize
			for k := 1; k < min(len(sizes), 2*len(g.axes)+1); k++ {
				sizes[0] = max(sizes[0], math.Round(math.Log(math.Abs(p.surpluses[k])/scale)+g.logNorms[k])+1)
			}
		case math.IsInf(p.noise[i], 1):
			sizes[i] = 100 * floorSize
		case !(math.Abs(s) > 64*(1+degrees)*p.noise[i]):
			// Among such terms low degrees go first.
			sizes[i] = floorSize - degrees/64
		default:
			sizes[i] = math.Log(math.Abs(s)/scale) + g.logNorms[i]
			if degrees > 2 || len(t.factors) > 1 {
				sizes[i] = max(sizes[i], g.promise(t, sizes)-memory)
			}
			// Rounding off the last digits keeps the order the same on any processor.
			sizes[i] = max(floorSize, math.Round(sizes[i]*64)/64)
		}
	}
	return sizes
}
