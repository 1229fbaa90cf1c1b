package surrogate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/oversampled"
)

// A Regression is a fit, with the value at each point of the fit to all the others.
type Regression struct {
	series.Series
	HeldOut []float64
}

// Regress fits values at points that were not chosen for it, by weighted least squares on the
// lowest total degrees, with as many terms as predict best. It reports false if they fix no fit.
func Regress(ctx context.Context, axes []axis.Axis, points dense.Matrix, values []float64) (best Regression, ok bool) {
	const mostTerms = 600 // the time grows with their square
	least := math.Inf(1)
	for count := min(points.Rows/2, mostTerms); count > 0 && ctx.Err() == nil; count = count * 2 / 3 {
		terms := byTotalDegree(axes, count)
		basis, _, err := oversampled.Basis(axes, terms.Indices())
		if err != nil {
			break
		}
		rule, err := oversampled.New(ctx, basis, points)
		if err != nil {
			continue
		}
		coefficients, residuals := rule.Fit(values)
		misses := rule.HeldOutErrors(residuals)
		if miss := floats.Norm(misses, 1); miss < least {
			best, least, ok = Regression{series.Series{Terms: terms, Coefficients: coefficients}, floats.SubTo(misses, values, misses)}, miss, true
		}
	}
	return best, ok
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
