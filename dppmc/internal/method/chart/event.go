package chart

import "math"

// LogAbove is the log of the probability that a standard normal exceeds z.
func LogAbove(z float64) float64 {
	if z < 0 {
		return math.Log1p(-math.Erfc(-z/math.Sqrt2) / 2)
	}
	return logTail(z)
}

// ChartAcross is [Target.Chart] with a rate of its own for the frame's first direction.
func (g *Target) ChartAcross(f Frame, first, others float64) *Chart {
	c := g.Chart(f, others)
	c.stretches[0].growth = [2]float64{first, first}
	return c
}
