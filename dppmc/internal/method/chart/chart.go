// Package chart makes changes of variables that carry a pole at an end, an infinite
// range, a heavy tail or a peak to standard normal axes.
//
// An end map spreads each axis over a line, with the coordinate t (line.go). There the
// integrand times the density is the target (target.go). Its ends are examined
// (ends.go), and each direction from its mode is stretched to fit its profile
// (profile.go). Any chart leaves the integral as it is, so a poor one costs accuracy
// and adds no bias.
package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// A Frame is a point in t, and a step in each of as many directions.
type Frame struct {
	Centre []float64
	Steps  *mat.Dense // one in each column
}

// Diagonal returns the frame whose steps run along the axes.
func Diagonal(centre, widths []float64) Frame {
	steps := mat.NewDense(len(centre), len(centre), nil)
	for k, width := range widths {
		steps.Set(k, k, width)
	}
	return Frame{centre, steps}
}

// At returns Centre + Steps·τ.
func (f Frame) At(tau []float64) []float64 {
	t := slices.Clone(f.Centre)
	for k := range t {
		t[k] += dense.Dot(tau, f.Steps.RawRowView(k))
	}
	return t
}

// Along returns the point τ steps from the centre in direction k.
func (f Frame) Along(k int, tau float64) []float64 {
	t := slices.Clone(f.Centre)
	for j := range t {
		t[j] += tau * f.Steps.At(j, k)
	}
	return t
}

// A Chart maps standard normal z, on some of the axes, to t = Centre + Steps·τ with
// τ_k = stretch_k(z_k), and t to the axes' own coordinates. The zero Chart maps no
// axis, and so is the identity.
type Chart struct {
	Frame
	mapped    []int
	lines     []line
	stretches []stretch
	inverse   mat.Dense
	logVolume float64
}

func newChart(mapped []int, lines []line, f Frame, stretches []stretch) *Chart {
	c := &Chart{Frame: f, mapped: mapped, lines: lines, stretches: stretches}
	// Axes of very different scales make the condition number large, and do no harm.
	_ = c.inverse.Inverse(f.Steps)
	c.logVolume, _ = mat.LogDet(f.Steps)
	return c
}

// referenceSpread is the standard deviation of the log of a reference point's distance
// from 0 or from the finite end. A few dozen points then span four orders of magnitude.
const referenceSpread = 2.5

// Reference returns the chart from which the first nodes are drawn. It leaves the axes
// of finite mass alone, and spreads an infinite range over many orders of magnitude.
func Reference(axes []axis.Axis) *Chart {
	var mapped []int
	var lines []line
	var stretches []stretch
	for j, a := range axes {
		if a.Improper() {
			l, s := newLine(a), stretch{scale: referenceSpread}
			if l.kind == wholeLine {
				s = stretch{scale: 1, growth: [2]float64{referenceSpread, referenceSpread}}
			}
			mapped, lines, stretches = append(mapped, j), append(lines, l), append(stretches, s)
		}
	}
	if mapped == nil {
		return &Chart{}
	}
	return newChart(mapped, lines, Diagonal(make([]float64, len(mapped)), slices.Repeat([]float64{1}, len(mapped))), stretches)
}

// Stretched returns τ in direction k, at a normal score.
func (c *Chart) Stretched(k int, z float64) float64 {
	tau, _ := c.stretches[k].at(z)
	return tau
}

// Shifted returns the chart whose middle is where this one has the normal scores z.
func (c *Chart) Shifted(z []float64) *Chart {
	stretches := slices.Clone(c.stretches)
	for k := range stretches {
		stretches[k].shift = c.Stretched(k, z[k])
	}
	return newChart(c.mapped, c.lines, c.Frame, stretches)
}

// Mapped lists the axes that the chart makes standard normal.
func (c *Chart) Mapped() []int { return c.mapped }

// LogVolume is that of the frame's steps.
func (c *Chart) LogVolume() float64 { return c.logVolume }

// Place sets x to the point for u, and returns the log of what f is multiplied by there.
func (c *Chart) Place(x, u []float64) (logWeight float64) {
	copy(x, u)
	tau := make([]float64, len(c.mapped))
	for k, j := range c.mapped {
		var logSlope float64
		tau[k], logSlope = c.stretches[k].at(u[j])
		logWeight += logSlope - logNormal(u[j])
	}
	for k, t := range c.At(tau) {
		if math.IsNaN(t) {
			t, logWeight = 0, math.Inf(-1)
		}
		var logDensity float64
		x[c.mapped[k]], logDensity = c.lines[k].at(t)
		logWeight += logDensity
	}
	return logWeight + c.logVolume
}

// A Location is a point with its coordinates t on every line, and the log of the
// measure's density in each. Any chart of the same axes can read it.
type Location struct{ X, T, logDensities []float64 }

// Standardise sets τ to the steps that lead from one t to another.
func (c *Chart) Standardise(tau, to, from []float64) {
	clear(tau)
	for k := range tau {
		for j, entry := range c.inverse.RawRowView(k) {
			tau[k] += entry * (to[j] - from[j])
		}
	}
}

// Unplace sets u to the node for a point, and returns what Place would there.
func (c *Chart) Unplace(u []float64, at Location) (logWeight float64) {
	for k, j := range c.mapped {
		u[k] = at.T[j] - c.Centre[k]
	}
	var buffer [32]float64
	offsets := append(buffer[:0], u[:len(c.mapped)]...)
	copy(u, at.X)
	for k, j := range c.mapped {
		var logSlope float64
		u[j], logSlope = c.stretches[k].invert(dense.Dot(offsets, c.inverse.RawRowView(k)))
		logWeight += logSlope - logNormal(u[j]) + at.logDensities[j]
	}
	return logWeight + c.logVolume
}

// Extrapolation returns the relative uncertainty of the weight at x, which is not 0 if x
// stands for points that floats cannot show. unexamined says that those were
// expected not to matter.
func (c *Chart) Extrapolation(x []float64) (doubt float64, unexamined bool) {
	for k, j := range c.mapped {
		if e, ok := c.lines[k].cutOff(x[j]); ok {
			doubt, unexamined = doubt+e.doubt, unexamined || !e.read
		}
	}
	return doubt, unexamined
}
