package plan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// An oracle shows a survey the sum of the outputs' sizes, each over its mean.
type oracle struct {
	*planner
	ctx   context.Context
	exps  []int // of each output's unit
	limit int   // on the number of rows
}

func (p *planner) newOracle(ctx context.Context, limit int) *oracle {
	o := &oracle{p, ctx, make([]int, p.Problem.Outputs), limit}
	for _, out := range p.live() {
		v := p.space.values(output(out))
		_, exp := math.Frexp(p.space.check(v).Size())
		o.exps[out] = v.exp + exp
	}
	return o
}

func (o *oracle) shares(row int) []float64 {
	if o.Problem.Logs {
		// The scouts' logs may be so low that no digits would be left beside them.
		jacobian, log := output(0)(o.Evaluator, row)
		return []float64{math.Log(jacobian) + log}
	}
	logs := slices.Repeat([]float64{math.Inf(-1)}, len(o.exps))
	for _, out := range o.live() {
		fraction, exp := split(output(out)(o.Evaluator, row))
		logs[out] = math.Log(math.Abs(fraction)) + float64(exp-o.exps[out])*math.Ln2
	}
	return logs
}

func (o *oracle) log(row int) float64 {
	if o.Evaluator.Failure(row) != nil {
		return math.NaN()
	}
	return floats.LogSumExp(o.shares(row))
}

func (o *oracle) Left() int { return o.limit - o.Len() }

func (o *oracle) Logs(points dense.Matrix) ([]float64, error) {
	improper := chart.Broad(o.Axes) != nil
	native := o.space
	if native.chart != nil && !improper {
		native = o.newSpace(nil)
	}
	rows, err := o.Batch(o.ctx, points, func(i int) bool { return improper || native.remote(points.Row(i)) })
	if err != nil {
		return nil, err
	}
	logs := make([]float64, len(rows))
	for i, row := range rows {
		logs[i] = o.log(row)
	}
	return logs, nil
}

func (o *oracle) Failure(x []float64) error {
	o.failed = true
	return o.Evaluator.Failure(o.rowAt(x))
}

// rowAt returns the row whose node is nearest to x.
func (p *planner) rowAt(x []float64) (nearest int) {
	for row := range p.Len() {
		if floats.Distance(p.Node(row), x, 1) <= floats.Distance(p.Node(nearest), x, 1) {
			nearest = row
		}
	}
	return nearest
}
