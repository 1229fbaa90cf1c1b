package chart

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
)

// A Gauge measures how far out a point is, under a measure of mass 1.
type Gauge struct {
	lines []line
	tops  []float64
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

// Coordinates returns x on scales on which the measure is about standard normal.
func (g Gauge) Coordinates(x []float64) []float64 {
	z := make([]float64, len(x))
	for j := range z {
		l := &g.lines[j]
		t := l.coordinate(x[j])
		_, logDensity := l.at(t)
		z[j] = math.Copysign(math.Sqrt(2*min(max(0, g.tops[j]-logDensity), 1e6)), t-l.middle)
	}
	return z
}

// LogBeyond returns the log of about how much of the measure lies beyond x: in
// the half-space past it, once the distance that is usual in so many dimensions
// is taken off.
func (g Gauge) LogBeyond(x []float64) float64 {
	largest, sum, others := 0.0, 0.0, float64(len(x)-1)
	for _, z := range g.Coordinates(x) {
		largest, sum = max(largest, z*z), sum+z*z
	}
	return logTail(math.Sqrt(max(largest, sum-others-2*math.Sqrt(2*others))))
}
