package integrate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// Log is [Integrate] for exp(logF), and returns the integral's logarithm. mean gives
// that of g under exp(logF)·μ, from the same nodes. Package bayes is the way to call it.
func Log(ctx context.Context, logF Func, m measure.Measure, s Settings) (logIntegral Result, mean func(g Func) (Result, error), err error) {
	f := func(out, x []float64) { out[0] = logF(x) }
	in := &integration{settings: s, Problem: plan.Problem{Config: evaluate.Config{F: f, Outputs: 1, Logs: true}}}
	if err = in.run(ctx, m); err == nil && in.mass == 0 {
		err = errors.New("dppmc: the measure has no mass, so the integral has no logarithm")
	}
	results, err := in.results(err)
	// The caller gets copies, and so can sort or scale them without changing a mean.
	if logIntegral = results[0]; logIntegral.Nodes != nil {
		logIntegral.Nodes, logIntegral.Values = mat.DenseCopyOf(logIntegral.Nodes), slices.Clone(logIntegral.Values)
	}
	var mutex sync.Mutex
	return logIntegral, func(g Func) (Result, error) {
		e, err := in.outcome.Mean(g, &mutex)
		if err != nil {
			return noEstimate(), err
		}
		r, err := resultOf(e, 1, 0, epsilon)
		if r.Evals = logIntegral.Evals; logIntegral.Status == Unresolved {
			r.StdErr, r.Status, r.Note = math.Inf(1), Unresolved, logIntegral.Note
		}
		return r, err
	}, err
}

func (in *integration) logResult(e plan.Estimate) (Result, error) {
	r, err := resultOf(e, 1/cmp.Or(math.Abs(e.Mean), 1), -e.Exp, in.rounding)
	switch {
	case e.Mean == 0:
		r.Note = "the logarithm was -Inf at every node"
	case r.Status != Complete:
	case e.Mean < 0 || r.StdErr > 0.35:
		// Then the interval reaches down to about 0, which has no logarithm.
		r.StdErr, r.Status, r.Note = math.Inf(1), Unresolved, "its error is about as large as the integral"
	default:
		r.StdErr /= 1 - r.StdErr
	}
	if r.Value = math.Log(max(e.Mean, 0)) + math.Log(in.mass) + float64(e.Exp)*math.Ln2; check.Finite(r.Value) {
		r.StdErr = math.Hypot(r.StdErr, epsilon*r.Value)
	}
	return r, err
}
