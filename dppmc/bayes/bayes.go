// Package bayes computes the evidence of a Bayesian model, and posterior means,
// each with an error bar, from one set of likelihood evaluations.
//
// [Infer] is [dppmc.Integrate] working in logs. It climbs to the posterior's mode,
// fits a change of variables to its width and tails, and integrates with fresh
// random nodes, so the evidence is unbiased however poor that fit is.
//
// # Several modes
//
// The search starts from a few dozen draws from the prior. If one of them lies
// towards another mode, Infer climbs that too, up to four in all, and covers them
// with one wide set of nodes: the error bar is then much larger, or the status is
// [dppmc.Unresolved]. A mode towards which no draw lies is missed without a sign.
// Where modes are copies of each other, as in a mixture whose labels can be
// swapped, integrate over one copy by ordering the parameters with [dppmc.Limits].
package bayes

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/integrate"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
)

// A Posterior is the likelihood times the prior, as far as the evaluations show it.
// It is safe for concurrent use.
type Posterior struct {
	// LogEvidence is the log of ∫ likelihood d prior. Its StdErr is the evidence's
	// relative error, and its Values are the log-likelihoods at its Nodes.
	LogEvidence dppmc.Result

	solution *plan.Solution
}

// Infer integrates exp(logLikelihood) over the prior, with at most s.Evals calls.
//
// The log-likelihood may be −Inf, and so large or small that the evidence is not a
// float64. Parameters keep to the prior's support, so give a positive one a prior
// such as [dppmc.Distribution] of a Gamma. The prior is not normalised for you: a
// [dppmc.Lebesgue] axis has density 1.
//
// The settings and errors are those of [dppmc.Integrate]. A tolerance applies to the
// log evidence, so AbsTol bounds the evidence's relative error. To resume, point
// s.Resume at the LogEvidence that came with an error.
func Infer(ctx context.Context, logLikelihood dppmc.Func, prior dppmc.Measure, s dppmc.Settings) (Posterior, error) {
	if logLikelihood == nil {
		return Posterior{LogEvidence: noResult()}, errors.New("bayes: the log-likelihood is nil")
	}
	logEvidence, solution, err := integrate.Log(ctx, logLikelihood, prior, s)
	return Posterior{logEvidence, solution}, err
}

func noResult() dppmc.Result { return dppmc.Result{Value: math.NaN(), StdErr: math.Inf(1)} }

// Mean returns the posterior mean of g. It calls g once at each node where the
// likelihood is not 0, and never calls the likelihood.
//
// The mean is a ratio of two integrals on the same nodes. Its error bar is that of
// ∫ (g − mean)·likelihood over the evidence, which allows for their correlation, and
// its bias is of the order of the squared relative errors. If the evidence is
// unresolved, so is the mean.
func (p Posterior) Mean(g dppmc.Func) (dppmc.Result, error) {
	switch {
	case g == nil:
		return noResult(), errors.New("bayes: g is nil")
	case p.solution == nil:
		return noResult(), errors.New("bayes: there is no posterior, as Infer did not finish")
	case p.LogEvidence.Status == dppmc.Divergent || math.IsInf(p.LogEvidence.Value, -1):
		return noResult(), fmt.Errorf("bayes: there is no posterior, as the log evidence is %v", p.LogEvidence)
	}
	values, err := p.solution.Tabulate(g)
	if err != nil {
		return noResult(), err
	}
	return p.result(p.solution.Mean(values))
}

// result has no error bar if the evidence has none.
func (p Posterior) result(e plan.Estimate, err error) (dppmc.Result, error) {
	if err != nil {
		return noResult(), err
	}
	r, err := integrate.ResultOf(e)
	if r.Evals = p.LogEvidence.Evals; p.LogEvidence.Status == dppmc.Unresolved {
		r.StdErr, r.Status, r.Note = math.Inf(1), dppmc.Unresolved, p.LogEvidence.Note
	}
	return r, err
}
