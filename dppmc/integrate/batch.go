package integrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// Batch calls f at the points of m that draw returns for the budget, with the workers,
// journal and errors of [IntegrateVector]. Each output's Result holds the evaluations, in
// the order of the points unless there is an error, and no estimate. Only the library's
// own packages have a use for it.
func Batch(ctx context.Context, f func(out, x []float64), outputs int, m measure.Measure, s Settings,
	draw func(evals int) (dense.Matrix, error)) ([]Result, error) {
	if err := checkOutputs(outputs); err != nil {
		return nil, err
	}
	in := &integration{settings: s, Problem: plan.Problem{Config: evaluate.Config{F: f, Outputs: outputs}}}
	err := in.runBatch(ctx, m, draw)
	results, err := in.results(err)
	for o := range results {
		none := noEstimate()
		results[o].Value, results[o].StdErr, results[o].Status = none.Value, none.StdErr, none.Status
	}
	return results, err
}

func (in *integration) runBatch(ctx context.Context, m measure.Measure, draw func(evals int) (dense.Matrix, error)) error {
	s := in.settings
	if in.F == nil {
		return check.ErrNilFunc
	}
	if err := s.validate(len(m)); err != nil {
		return err
	}
	if s.hasTolerance() {
		return errors.New("dppmc: one batch cannot stop at a tolerance; leave AbsTol and RelTol at 0, and set Evals")
	}
	in.Dim, in.Budget, in.Workers, in.Progress, in.NonFinite = len(m), cmp.Or(s.Evals, defaultEvals), s.Workers, s.Progress, checkValue
	points, err := draw(in.Budget)
	if err != nil {
		return err
	}
	// The store needs the ends of the axes.
	d, placement, err := emptyDesign(m)
	if err != nil {
		return err
	}
	if in.Axes = d.axes; placement != nil {
		in.Place, in.discrete = placement.Place, placement.Discrete
	}
	store, closeJournal, err := in.openStore(ctx, m)
	if err != nil {
		return err
	}
	return cmp.Or(in.nameOutput(in.evaluateAt(ctx, points, in.cached(store))), closeJournal())
}

// evaluateAt sets the outcome's points and values.
func (in *integration) evaluateAt(ctx context.Context, points dense.Matrix, store *evaluate.Store) error {
	config := in.Config
	config.Place = nil // The points are f's own already.
	table := evaluate.New(config, store, 0)
	rows, err := table.Batch(ctx, points, func(int, float64) bool { return false })
	if in.outcome.Points, in.outcome.Values = table.Calls(); errors.Is(err, evaluate.ErrDiverged) {
		return fmt.Errorf("dppmc: the %d evaluations in Settings.Journal or Resume are not at this batch's nodes; "+
			"use the Seed that made them, or start a new journal", store.Len())
	} else if err != nil {
		return err
	}
	in.outcome.Points, in.outcome.Values = nil, nil
	for _, row := range rows {
		in.outcome.Points, in.outcome.Values = append(in.outcome.Points, table.Point(row)...), append(in.outcome.Values, table.Values(row)...)
	}
	return nil
}
