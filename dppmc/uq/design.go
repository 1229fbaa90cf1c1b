package uq

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/expansion"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// A Design is the nodes of a study, for a simulator that runs elsewhere: see
// [Design.WriteCSV]. It is immutable and safe for concurrent use.
type Design struct {
	inputs
	plan   expansion.Design // on the independent axes
	points dense.Matrix     // in the user's coordinates
}

// NewDesign draws the nodes at which [Study] would call f, with those Evals and that Seed.
// A seed's smaller designs are the first rows of its larger ones.
func NewDesign(ctx context.Context, m dppmc.Measure, evals int, seed uint64) (*Design, error) {
	return newDesign(ctx, m, evals, seed, 1)
}

func newDesign(ctx context.Context, m dppmc.Measure, evals int, seed uint64, outputs int) (*Design, error) {
	if evals < expansion.MinRows {
		return nil, fmt.Errorf("uq: the budget is %d evaluations; a study needs at least %d", evals, expansion.MinRows)
	}
	in, err := newInputs(m)
	if err != nil {
		return nil, err
	}
	d := &Design{inputs: in}
	// This is for the fits too, so that no evaluations are paid for in vain.
	if err := memory.Check(d.need(evals, outputs)); err != nil {
		return nil, err
	}
	if d.plan, err = expansion.Draw(ctx, d.axes, evals, seed); err != nil {
		return nil, err
	}
	if d.points = d.plan.Nodes; d.placement != nil {
		d.points = dense.New(evals, len(m))
		for i := range evals {
			if _, err := d.placement.Place(d.points.Row(i), d.plan.Nodes.Row(i)); err != nil {
				return nil, err
			}
		}
	}
	return d, nil
}

// need describes and counts the float64s that a study of so many nodes takes.
func (d *Design) need(rows, outputs int) (what string, floats float64) {
	return fmt.Sprintf("a study of %d evaluations in %d dimensions", rows, len(d.axes)), expansion.Floats(rows, len(d.axes), outputs)
}

// Nodes returns a copy of the nodes, one in each row.
func (d *Design) Nodes() *mat.Dense {
	return mat.NewDense(d.points.Rows, d.points.Cols, slices.Clone(d.points.Data))
}

// Study fits a Model to the function that takes values[i] at row i of [Design.Nodes]. Call it
// once for each output. A wrong number of values is an error, as is one that is NaN or ±Inf.
func (d *Design) Study(ctx context.Context, values []float64) (*Model, error) {
	if len(values) != d.points.Rows {
		return unfinished(dppmc.Result{}), fmt.Errorf("uq: there are %d values; the design has %d nodes", len(values), d.points.Rows)
	}
	return d.study(ctx, slices.Clone(values), func(i int) string { return fmt.Sprintf("values[%d]", i) })
}

// study keeps the values. where tells the user where value i came from.
func (d *Design) study(ctx context.Context, values []float64, where func(i int) string) (*Model, error) {
	evaluations := dppmc.Result{Evals: len(values), Nodes: d.Nodes(), Values: values}
	for i, v := range values {
		if !check.Finite(v) {
			return unfinished(evaluations), fmt.Errorf("%w (%s)", &dppmc.NonFiniteError{Point: slices.Clone(d.points.Row(i)), Value: v}, where(i))
		}
	}
	return d.fit(ctx, evaluations)
}

// fit returns the model of the finite values at the nodes.
func (d *Design) fit(ctx context.Context, evaluations dppmc.Result) (*Model, error) {
	release, err := memory.Hold(d.need(d.points.Rows, 1))
	if err != nil {
		return unfinished(evaluations), err
	}
	defer release()
	fit, err := expansion.New(ctx, d.axes, d.plan, evaluations.Values)
	if err != nil {
		return unfinished(evaluations), err
	}
	return newModel(d.inputs, fit, evaluations), nil
}
