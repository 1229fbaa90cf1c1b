package chart

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
)

// A Gauge places points on the lines of all the axes.
type Gauge struct {
	lines []line
	tops  []float64 // the log density in the middle of each
}

// NewGauge returns the gauge for the axes.
func NewGauge(axes []axis.Axis) Gauge {
	g := Gauge{make([]line, len(axes)), make([]float64, len(axes))}
	for j, a := range axes {
		g.lines[j] = newLine(a)
		_, g.tops[j] = g.lines[j].at(g.lines[j].middle)
	}
	return g
}

// Locate returns the location of x, which it keeps.
func (g Gauge) Locate(x []float64) Location {
	both := make([]float64, 2*len(x))
	at := Location{x, both[:len(x):len(x)], both[len(x):]}
	for j := range x {
		at.T[j] = g.lines[j].coordinate(x[j])
		_, at.logDensities[j] = g.lines[j].at(at.T[j])
	}
	return at
}

// LogDensity is the log of the measure's density in t.
func (at Location) LogDensity() float64 { return floats.Sum(at.logDensities) }

// Scores returns x on scales on which a measure of mass 1 is about standard normal.
func (g Gauge) Scores(x []float64) []float64 {
	at := g.Locate(x)
	for j, t := range at.T {
		at.T[j] = math.Copysign(min(math.Sqrt(2*max(0, g.tops[j]-at.logDensities[j])), farthest), t-g.lines[j].middle)
	}
	return at.T
}

// Beyond returns about how much of a standard normal law lies beyond the scores: in the
// half-space past them, once the distance that is usual in so many dimensions is taken off.
func Beyond(scores []float64) float64 {
	others, largest := float64(len(scores)-1), floats.Norm(scores, math.Inf(1))
	unusual := floats.Dot(scores, scores) - others - 2*math.Sqrt(2*others)
	return math.Erfc(math.Sqrt(max(largest*largest, unusual)/2)) / 2
}
