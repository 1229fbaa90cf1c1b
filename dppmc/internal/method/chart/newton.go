package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// stencil returns the heights one step back and forth in each direction. It
// shortens a step that falls off a cliff, and returns nil if that does not help.
func (c *climber) stencil() (sides []float64, cliff bool, err error) {
	dim := len(c.frame.centre)
	sides = slices.Repeat([]float64{math.Inf(-1)}, 2*dim)
	for attempt := range 7 {
		var ts [][]float64
		var open []int
		for k := range dim {
			if math.IsInf(sides[2*k]+sides[2*k+1], -1) {
				for j := 0; attempt > 0 && j < dim; j++ {
					c.frame.steps.Set(j, k, c.frame.steps.At(j, k)/5)
				}
				open, ts = append(open, k), append(ts, c.frame.along(k, -1), c.frame.along(k, 1))
			}
		}
		if open == nil {
			return sides, attempt > 1, nil
		}
		heights, err := c.try(ts)
		if err != nil {
			return nil, false, err
		}
		for i, k := range open {
			copy(sides[2*k:], heights[2*i:2*i+2])
		}
	}
	return nil, true, nil
}

// flat reports whether f itself is the same all over the stencil, as an indicator is.
func (c *climber) flat(sides []float64) bool {
	_, logDensity := c.point(c.frame.centre)
	level := c.height - logDensity
	for i, h := range sides {
		if _, logDensity := c.point(c.frame.along(i/2, float64(i%2*2-1))); math.Abs(h-logDensity-level) > 1e-12*(1+math.Abs(h)) {
			return false
		}
	}
	return true
}

// cross fills in the mixed terms of the curvature. With care, and if the budget
// allows, it looks both ways, which cancels the skew.
func (c *climber) cross(curvature *mat.SymDense, sides []float64, care bool) error {
	dim := len(c.frame.centre)
	ways := []int{1}
	if care && 3*dim*dim <= c.oracle.Left()-c.reserve {
		ways = []int{1, 0}
	}
	var ts [][]float64
	for k := range dim {
		for j := range k {
			for _, way := range ways {
				tau := make([]float64, dim)
				tau[j], tau[k] = float64(2*way-1), float64(2*way-1)
				ts = append(ts, c.frame.at(tau))
			}
		}
	}
	if ts == nil {
		return nil
	}
	heights, err := c.try(ts)
	for k := 0; err == nil && k < dim; k++ {
		for j := range k {
			mixed := 0.0
			for _, way := range ways {
				mixed += (sides[2*j+way] + sides[2*k+way] - c.height - heights[0]) / float64(len(ways))
				heights = heights[1:]
			}
			// A concave height cannot have a larger one.
			bound := math.Sqrt(math.Abs(curvature.At(j, j) * curvature.At(k, k)))
			curvature.SetSym(j, k, min(max(mixed, -bound), bound))
		}
	}
	return err
}

// newton returns the step to the top of the quadratic, the matrix that turns the
// frame into its standard deviations, and whether the frame is near those already.
func newton(gradient []float64, curvature *mat.SymDense, timid bool) (step []float64, turn *mat.Dense, steady bool) {
	dim := len(gradient)
	step, turn = make([]float64, dim), mat.NewDense(dim, dim, nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(curvature, true) {
		return step, diagonalFrame(step, slices.Repeat([]float64{0.1}, dim)).steps, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	steady = true
	for k, value := range eigen.Values(nil) {
		vector := mat.Col(nil, k, &vectors)
		slope := dense.Dot(vector, gradient)
		// The frame grows at most fourfold in a round, unless it sees nothing at all.
		least := 1.0 / 16
		if math.Abs(value) < 1e-4 && math.Abs(slope) < 1e-2 {
			least = 1.0 / 1024
		}
		if timid {
			least = 0.7
		}
		if value < -1 {
			value = -value // a steep bowl shows the scale as well as a dome does
		}
		steady = steady && value > 0.4 && value < 2.5
		floats.AddScaled(step, slope/max(value, least), vector)
		v := mat.NewVecDense(dim, vector)
		turn.RankOne(turn, 1/math.Sqrt(min(max(value, least), 4096)), v, v)
	}
	return step, turn, steady
}
