package pilot

import (
	"github.com/dppmc/dppmc/dppmc/internal/dense"
	"github.com/dppmc/dppmc/dppmc/internal/team"
)

// A Series is Σ Coefficients[i]·φ_i over its terms. The zero Series is 0.
type Series struct {
	Terms        Terms
	Coefficients []float64
}

// Deviations returns the series less its mean at each row of points.
func (s Series) Deviations(t *team.Team, points dense.Matrix) []float64 {
	values := make([]float64, points.Rows)
	if s.Terms.Len() > 1 {
		t.Ranges(points.Rows, 256, func(_, from, to int) {
			features := s.Terms.evaluator()
			for i := from; i < to; i++ {
				values[i] = dense.Dot(s.Coefficients[1:], features(points.Row(i))[1:])
			}
		})
	}
	return values
}

// evaluator returns a function that gives every term at a point, for one
// multiplication each, in a slice that it reuses.
func (t Terms) evaluator() func(x []float64) []float64 {
	tables := make([][]float64, len(t.axes))
	for j, count := range t.counts() {
		tables[j] = make([]float64, count)
	}
	features := make([]float64, len(t.list))
	features[0] = 1
	return func(x []float64) []float64 {
		for j, table := range tables {
			if len(table) > 1 {
				t.axes[j].values(table, x[j])
			}
		}
		for i := 1; i < len(features); i++ {
			term := &t.list[i]
			features[i] = features[term.base] * tables[term.axis][term.k]
		}
		return features
	}
}
