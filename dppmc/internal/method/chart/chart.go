// Package chart finds a change of variables that carries a pole, an infinite
// range, a heavy tail or a peak to standard normal axes.
//
// Each axis in question is spread over a line (line.go). The top of f times the
// density is found there (climb.go), the ends are examined (ends.go), and each
// direction from the top is stretched to fit its profile (profile.go). Any chart
// leaves the integral as it is, so a poor one costs accuracy and adds no bias.
package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// A Chart maps standard normal z, on some of the axes, to t = centre + frame·τ
// with τ_k = stretch_k(z_k), and t to the axes' own coordinates.
type Chart struct {
	mapped    []int
	lines     []line
	frame     frame
	stretches []stretch
	inverse   *mat.Dense
	logVolume float64
	// Each z is turned into offset + gain·z first.
	offsets []float64
	gain    float64
}

// A frame is a point in t and a step in each of as many directions.
type frame struct {
	centre []float64
	steps  *mat.Dense // one in each column
}

func diagonalFrame(centre, widths []float64) frame {
	steps := mat.NewDense(len(centre), len(centre), nil)
	for k, width := range widths {
		steps.Set(k, k, width)
	}
	return frame{centre, steps}
}

// at returns centre + steps·τ.
func (f frame) at(tau []float64) []float64 {
	t := slices.Clone(f.centre)
	for k := range t {
		t[k] += dense.Dot(tau, f.steps.RawRowView(k))
	}
	return t
}

// along returns the point τ steps from the centre in direction k.
func (f frame) along(k int, tau float64) []float64 {
	t := slices.Clone(f.centre)
	for j := range t {
		t[j] += tau * f.steps.At(j, k)
	}
	return t
}

func (f frame) logVolume() float64 {
	logDet, _ := mat.LogDet(f.steps)
	return logDet
}

// inverse returns the matrix that turns t − centre into τ.
func (f frame) inverse() *mat.Dense {
	var inverse mat.Dense
	// Axes of very different scales make the condition number large, and do no harm.
	_ = inverse.Inverse(f.steps)
	return &inverse
}

func (f frame) locate(inverse *mat.Dense, t []float64) []float64 {
	offset, tau := slices.Clone(t), make([]float64, len(t))
	dense.AddScaled(offset, -1, f.centre)
	for k := range tau {
		tau[k] = dense.Dot(offset, inverse.RawRowView(k))
	}
	return tau
}

func newChart(mapped []int, lines []line, f frame, stretches []stretch) *Chart {
	return &Chart{mapped, lines, f, stretches, f.inverse(), f.logVolume(), make([]float64, len(mapped)), 1}
}

// Moved returns a new chart that is centred on the given z of c, and wider by a gain.
func (c Chart) Moved(centre []float64, gain float64) *Chart {
	c.offsets = slices.Clone(c.offsets)
	dense.AddScaled(c.offsets, c.gain, centre)
	c.gain, c.logVolume = c.gain*gain, c.logVolume+float64(len(centre))*math.Log(gain)
	return &c
}

// Broad returns a chart of the infinite ranges that reaches many orders of
// magnitude, for a first look. It is nil if there are none.
func Broad(axes []axis.Axis) *Chart {
	var mapped []int
	var lines []line
	var stretches []stretch
	for j, a := range axes {
		if a.Improper() {
			l, s := newLine(a), stretch{scale: 2.5}
			if l.kind == wholeLine {
				s = stretch{scale: 1, growth: [2]float64{2.5, 2.5}}
			}
			mapped, lines, stretches = append(mapped, j), append(lines, l), append(stretches, s)
		}
	}
	if mapped == nil {
		return nil
	}
	return newChart(mapped, lines, diagonalFrame(make([]float64, len(mapped)), slices.Repeat([]float64{1}, len(mapped))), stretches)
}

// Mapped lists the axes that the chart makes standard normal.
func (c *Chart) Mapped() []int { return c.mapped }

// Place sets x to the point for u, and returns the log of what f is multiplied by there.
func (c *Chart) Place(x, u []float64) (logWeight float64) {
	copy(x, u)
	tau := make([]float64, len(c.mapped))
	for k, j := range c.mapped {
		var logSlope float64
		tau[k], logSlope = c.stretches[k].at(c.offsets[k] + c.gain*u[j])
		logWeight += logSlope - logNormal(u[j])
	}
	for k, t := range c.frame.at(tau) {
		if math.IsNaN(t) {
			t, logWeight = 0, math.Inf(-1)
		}
		var logDensity float64
		x[c.mapped[k]], logDensity = c.lines[k].at(t)
		logWeight += logDensity
	}
	return logWeight + c.logVolume
}

// Unplace sets u to the node for x.
func (c *Chart) Unplace(u, x []float64) {
	copy(u, x)
	t := make([]float64, len(c.mapped))
	for k, j := range c.mapped {
		t[k] = c.lines[k].coordinate(x[j])
	}
	for k, tau := range c.frame.locate(c.inverse, t) {
		u[c.mapped[k]] = (c.stretches[k].invert(tau) - c.offsets[k]) / c.gain
	}
}

// Doubt returns the relative uncertainty of the weight at x, which is not 0 if x
// stands for points that floats cannot show. unforeseen says that those were
// expected not to matter.
func (c *Chart) Doubt(x []float64) (doubt float64, unforeseen bool) {
	for k, j := range c.mapped {
		if e, ok := c.lines[k].cutOff(x[j]); ok {
			doubt, unforeseen = doubt+e.doubt, unforeseen || !e.read
		}
	}
	return doubt, unforeseen
}
