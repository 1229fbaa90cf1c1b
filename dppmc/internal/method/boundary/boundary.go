// Package boundary finds, from runs that have been made, the point of a region of
// failure that lies nearest the origin.
package boundary

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Run is a finite margin, at the inputs' normal scores.
type Run struct {
	Scores []float64
	Margin float64
}

const (
	// A local fit takes so many runs for each of its terms.
	runsPerTerm = 6
	// The point moves by this share of each step, which settles it on a boundary that bends sharply.
	damping, steps = 0.25, 24
)

// Nearest returns that point, or nil if no run failed. From the nearest run that failed, it
// moves again and again towards the foot of a local plane (Hasofer and Lind's iteration). If that
// leads further out, as at a corner, the run itself is returned.
func Nearest(runs []Run) []float64 {
	var first []float64
	for _, r := range runs {
		if r.Margin < 0 && (first == nil || floats.Norm(r.Scores, 2) < floats.Norm(first, 2)) {
			first = r.Scores
		}
	}
	if first == nil {
		return nil
	}
	z := slices.Clone(first)
	for range steps {
		foot, ok := footNear(runs, z)
		if !ok {
			return first
		}
		floats.AddScaled(z, damping, floats.SubTo(foot, foot, z))
	}
	if floats.Norm(z, 2) < floats.Norm(first, 2) {
		return z
	}
	return first
}

// footNear fits a plane and one curvature to the runs nearest z. It returns the point nearest
// the origin at which the plane is not positive.
func footNear(runs []Run, z []float64) (foot []float64, ok bool) {
	dim, order, distances := len(z), make([]int, len(runs)), make([]float64, len(runs))
	for i, r := range runs {
		order[i], distances[i] = i, floats.Distance(r.Scores, z, 2)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	terms := dim + 2
	if order = order[:min(len(order), runsPerTerm*terms)]; len(order) < terms {
		return nil, false
	}
	design, margins := mat.NewDense(len(order), terms, nil), mat.NewVecDense(len(order), nil)
	for k, i := range order {
		row := design.RawRowView(k)
		floats.SubTo(row[:dim], runs[i].Scores, z)
		row[dim], row[dim+1] = 1, distances[i]*distances[i]
		margins.SetVec(k, runs[i].Margin)
	}
	var fit mat.VecDense
	if fit.SolveVec(design, margins) != nil {
		return nil, false
	}
	slope := fit.RawVector().Data[:dim]
	length := floats.Norm(slope, 2)
	distance := max(0, (fit.AtVec(dim)-floats.Dot(slope, z))/length)
	return floats.ScaleTo(slope, -distance/length, slope), length > 0 && distance < math.Inf(1)
}
