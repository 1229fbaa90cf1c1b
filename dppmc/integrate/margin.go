package integrate

import (
	"context"
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// Negative is [Integrate] for the indicator of margin < 0, under m scaled to mass 1. The
// Values are the margins. Only the library's own packages have a use for it.
func Negative(ctx context.Context, margin Func, m measure.Measure, s Settings) (Result, error) {
	f := func(out, x []float64) { out[0] = margin(x) }
	in := &integration{settings: s, Problem: plan.Problem{Config: evaluate.Config{F: f, Outputs: 1, Margins: true}}}
	results, err := in.results(in.run(ctx, m))
	return results[0], err
}

// probability withholds the error bar unless runs on both sides of the boundary have been seen.
func (in *integration) probability(e plan.Estimate) (Result, error) {
	r, err := resultOf(e, 1, 0, epsilon)
	switch r.Value {
	case 0:
		r.StdErr, r.Status, r.Note = math.Inf(1), Unresolved, "the margin was negative at no node of the estimate"
	case 1:
		r.StdErr, r.Status, r.Note = math.Inf(1), Unresolved, "the margin was negative at every node of the estimate, or too nearly so to tell from 1"
	}
	return r, err
}
