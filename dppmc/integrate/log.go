package integrate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// Log is [Integrate] for exp(logF). It returns the integral's logarithm and, unless there is
// an error, the solution from which package bayes takes posterior means. Only the library's
// own packages have a use for it.
func Log(ctx context.Context, logF Func, m measure.Measure, s Settings) (logIntegral Result, solution *plan.Solution, err error) {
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
	if err != nil {
		return logIntegral, nil, err
	}
	return logIntegral, in.outcome.Solution, nil
}

// ResultOf is the Result of an estimate from a solution. Only the library's own packages have a use for it.
func ResultOf(e plan.Estimate) (Result, error) { return resultOf(e, 1, 0, epsilon) }

// A relative error over largestLogError means under 45 effective draws, which have often missed part of the mass.
const largestLogError = 0.15

func (in *integration) logResult(e plan.Estimate) (Result, error) {
	r, err := resultOf(e, 1/cmp.Or(math.Abs(e.Mean), 1), -e.Exp, in.rounding)
	switch {
	case e.Mean == 0:
		r.Note = "the logarithm was -Inf at every node"
	case r.Status != Complete:
	case e.Mean < 0 || r.StdErr > largestLogError:
		r.StdErr, r.Status, r.Note = math.Inf(1), Unresolved, cmp.Or(r.Note, "too few nodes carry the integral for its logarithm to have an error bar")
	default:
		r.StdErr /= 1 - r.StdErr
	}
	if r.Value = math.Log(max(e.Mean, 0)) + math.Log(in.mass) + float64(e.Exp)*math.Ln2; check.Finite(r.Value) {
		r.StdErr = math.Hypot(r.StdErr, epsilon*r.Value)
	}
	return r, err
}
