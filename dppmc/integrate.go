package dppmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

const (
	defaultEvals = 1024
	// toleranceLevel is that of the interval which a tolerance bounds.
	toleranceLevel = 0.95
)

// Settings controls [Integrate]. The zero value works.
type Settings struct {
	// Evals is the most calls of f. Zero means 1024.
	Evals int
	// Seed picks the nodes. Different seeds give independent estimates.
	Seed uint64

	// If either tolerance is positive, Integrate works in stages that double,
	// and stops once the 95% interval has
	//
	//	half-width ≤ max(AbsTol, RelTol·|Value|).
	//
	// Each stage is unbiased, but stopping at one that looks good is not: the
	// bias is typically a small fraction of the tolerance.
	AbsTol, RelTol float64

	// Workers is how many calls of f may run at once; above 1, f must be safe
	// for that. Zero means 1. It does not change the result.
	Workers int
	// Progress, unless nil, is called after each call of f, never concurrently,
	// with the evaluations so far and the budget.
	Progress func(done, total int)
	// Resume, unless nil, is what a call with the same f, measure and settings
	// returned. Its Nodes and finite Values are not paid for again.
	Resume *Result
}

func (s Settings) validate(dim int) error {
	switch {
	case s.Evals < 0:
		return fmt.Errorf("dppmc: Settings.Evals is %d; it must be positive, or 0 for the default", s.Evals)
	case s.Workers < 0:
		return fmt.Errorf("dppmc: Settings.Workers is %d; it must not be negative", s.Workers)
	case !(s.AbsTol >= 0) || math.IsInf(s.AbsTol, 1):
		return fmt.Errorf("dppmc: Settings.AbsTol is %v; it must be finite and not negative", s.AbsTol)
	case !(s.RelTol >= 0) || math.IsInf(s.RelTol, 1):
		return fmt.Errorf("dppmc: Settings.RelTol is %v; it must be finite and not negative", s.RelTol)
	case s.Resume == nil || len(s.Resume.Values) == 0:
		return nil
	case s.Resume.Nodes == nil:
		return fmt.Errorf("dppmc: Settings.Resume has %d Values but no Nodes", len(s.Resume.Values))
	}
	if rows, cols := s.Resume.Nodes.Dims(); rows != len(s.Resume.Values) || cols != dim {
		return fmt.Errorf("dppmc: Settings.Resume.Nodes is %d×%d; it must be %d×%d for its Values and this measure",
			rows, cols, len(s.Resume.Values), dim)
	}
	return nil
}

func (s Settings) hasTolerance() bool { return s.AbsTol > 0 || s.RelTol > 0 }

// judge gives a resolved result the status that the tolerances call for.
func (s Settings) judge(r Result) Result {
	if r.Status == Complete && s.hasTolerance() {
		r.Status = ToleranceMissed
		if r.halfWidth(toleranceLevel) <= max(s.AbsTol, s.RelTol*math.Abs(r.Value)) {
			r.Status = ToleranceMet
		}
	}
	return r
}

// Integrate estimates ∫ f dμ, with an error bar, from at most s.Evals calls of
// f, all strictly inside the support. f may change its argument.
//
// A pilot share of the budget shows how fast f's coefficients decay along each
// axis. The rest goes to an oversampled rule (see [Ensemble.Oversampled]) on
// the multi-indices that matter most or, where decay is slow or the budget
// large, to randomly shifted lattices with a fit of f as control variate. No
// choice is applied to the values that it came from, so without tolerances the
// estimate is unbiased.
//
// If ctx is cancelled, or f panics or returns NaN or ±Inf, the error names the
// cause and the point, and the Result keeps the evaluations made so far for
// [Settings.Resume]. A missed tolerance or an unresolved f is not an error:
// see [Result.Status].
func Integrate(ctx context.Context, f Func, m Measure, s Settings) (Result, error) {
	if f == nil {
		return noEstimate(), errNilFunc
	}
	s.Evals = cmp.Or(s.Evals, defaultEvals)
	d, err := newDomain(m, s.Evals)
	if err = cmp.Or(err, s.validate(len(m))); err != nil {
		return noEstimate(), err
	}
	if d.mass == 0 {
		return s.judge(Result{Status: Complete}), nil
	}
	if !s.hasTolerance() {
		if err := d.reserveNodes(s.Evals); err != nil {
			return noEstimate(), err
		}
	}
	run := integration{evaluator: evaluator{f: f, settings: s, record: record{domain: d}}, latest: noEstimate()}
	if err = run.stages(ctx, d.planner(s.Seed)); err != nil {
		run.latest.Status = Incomplete
		if errors.Is(err, ctx.Err()) && !errors.Is(err, errStopped) {
			err = fmt.Errorf("%w after %d evaluations: %w", errStopped, len(run.values), cancellation(ctx))
		}
		run.keepUnused()
	}
	return run.attach(run.latest), err
}

// An integration is one call of Integrate.
type integration struct {
	evaluator
	latest Result
}

func (run *integration) stages(ctx context.Context, plan *planner) error {
	budget := run.settings.Evals
	size := plan.pilotSize(budget)
	if size > 0 {
		s, err := plan.pilotStage(ctx, size)
		if err != nil {
			return err
		}
		values, e, err := run.complete(ctx, s, estimate{})
		if err != nil || run.latest.Status == ToleranceMet {
			return err
		}
		plan.learn(ctx, s, values, e)
	}
	for size = cmp.Or(size, maxPilot); ; {
		// The last stage gets at least twice as much as the one before.
		left := budget - len(run.values)
		if size *= 2; !run.settings.hasTolerance() || left/3 < size {
			size = left
		}
		s, final, err := plan.next(ctx, size)
		if err != nil {
			return err
		}
		_, e, err := run.complete(ctx, s, plan.control)
		if err != nil || run.latest.Status == ToleranceMet || final && size == left {
			return err
		}
		plan.adopt(s, e)
	}
}

// complete evaluates f on a stage and makes its estimate the latest.
func (run *integration) complete(ctx context.Context, s *stage, control estimate) ([]float64, estimate, error) {
	values, err := run.evaluate(ctx, s.nodes)
	if err != nil {
		return nil, estimate{}, err
	}
	e, err := s.estimate(ctx, values, control)
	if err != nil {
		return nil, e, err
	}
	run.finish(s)
	result, err := run.result(e)
	run.latest = run.settings.judge(result)
	return values, e, err
}
