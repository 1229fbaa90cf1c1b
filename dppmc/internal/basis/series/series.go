// Package series evaluates finite sums of products of the axes' orthonormal
// functions.
package series

import (
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// A Term is the function of the earlier term Base, times φ_K on a later axis.
type Term struct{ Base, Axis, K int }

// Terms is a list of multi-indices that starts at zero.
type Terms struct {
	Axes []axis.Axis
	List []Term
}

// Len is the number of multi-indices.
func (t Terms) Len() int { return len(t.List) }

// Index spells term i out.
func (t Terms) Index(i int) []int {
	index := make([]int, len(t.Axes))
	for ; i > 0; i = t.List[i].Base {
		index[t.List[i].Axis] = t.List[i].K
	}
	return index
}

// Indices spells every term out.
func (t Terms) Indices() [][]int {
	indices := make([][]int, len(t.List))
	for i := range indices {
		indices[i] = t.Index(i)
	}
	return indices
}

// Evaluator returns a function that gives every term at a point, for one
// multiplication each, in a slice that it reuses.
func (t Terms) Evaluator() func(x []float64) []float64 {
	starts := make([]int, len(t.Axes)+1)
	for _, term := range t.List {
		starts[term.Axis+1] = max(starts[term.Axis+1], term.K+1)
	}
	for j := range t.Axes {
		starts[j+1] += starts[j]
	}
	type factors struct{ base, entry int32 }
	steps := make([]factors, len(t.List))
	for i, term := range t.List {
		steps[i] = factors{int32(term.Base), int32(starts[term.Axis] + term.K)}
	}
	table, features := make([]float64, starts[len(t.Axes)]), make([]float64, len(t.List))
	features[0] = 1
	return func(x []float64) []float64 {
		for j, a := range t.Axes {
			if starts[j+1]-starts[j] > 1 {
				a.Values(table[starts[j]:starts[j+1]], x[j])
			}
		}
		for i, step := range steps[1:] {
			features[i+1] = features[step.base] * table[step.entry]
		}
		return features
	}
}

// A Series is Σ Coefficients[i]·φ_i over its terms. The zero Series is 0.
type Series struct {
	Terms        Terms
	Coefficients []float64
}

// Mean is the integral of the series.
func (s Series) Mean() float64 {
	if len(s.Coefficients) == 0 {
		return 0
	}
	return s.Coefficients[0]
}

// Deviations returns the series less its mean at each row of points.
func (s Series) Deviations(t *team.Team, points dense.Matrix) []float64 {
	values := make([]float64, points.Rows)
	if s.Terms.Len() > 1 {
		t.Ranges(points.Rows, 256, func(_, from, to int) {
			features := s.Terms.Evaluator()
			for i := from; i < to; i++ {
				values[i] = dense.Dot(s.Coefficients[1:], features(points.Row(i))[1:])
			}
		})
	}
	return values
}
