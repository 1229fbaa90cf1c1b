package surrogate

import (
	"context"
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/oversampled"
)

// Regress fits values at points that were not chosen for it, by weighted least
// squares on the lowest total degrees. It reports false if they fix no fit.
func Regress(ctx context.Context, axes []axis.Axis, points dense.Matrix, values []float64) (series.Series, bool) {
	for count := points.Rows / 2; count > 1 && ctx.Err() == nil; count /= 2 {
		terms := byTotalDegree(axes, count)
		basis, _, err := oversampled.Basis(axes, terms.Indices())
		if err != nil {
			break
		}
		if rule, err := oversampled.New(ctx, basis, points); err == nil {
			coefficients, _ := rule.Fit(values)
			return series.Series{Terms: terms, Coefficients: coefficients}, !math.IsNaN(coefficients[0])
		}
	}
	return series.Series{}, false
}

func byTotalDegree(axes []axis.Axis, count int) series.Terms {
	terms := series.Terms{Axes: axes, List: []series.Term{{}}}
	add := func(t series.Term) {
		if t.K < axes[t.Axis].Count && terms.Len() < count {
			terms.List = append(terms.List, t)
		}
	}
	// Each term begets those with one more degree on its last axis or a later one.
	for i := 0; i < terms.Len(); i++ {
		t := terms.List[i]
		add(series.Term{Base: t.Base, Axis: t.Axis, K: t.K + 1})
		for j := t.Axis + 1; j < len(axes) && terms.Len() < count; j++ {
			add(series.Term{Base: i, Axis: j, K: 1})
		}
	}
	return terms
}
