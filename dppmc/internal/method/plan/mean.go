package plan

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// Mean estimates ∫ g·f / ∫ f from the nodes of a finished run, whose one output f
// has a positive integral. It calls g once for each row at which f is not 0.
//
// A mean may extend the plan's tables. It holds the lock for that, but not while g runs.
func (o Outcome) Mean(g func(x []float64) float64, lock sync.Locker) (Estimate, error) {
	table := map[*evaluate.Evaluator][]float64{}
	var failure error
	centre, highest, worst, varies := math.NaN(), math.Inf(-1), math.Inf(-1), false
	for p := o.planner; p != nil; p = p.earlier {
		table[p.Evaluator] = make([]float64, p.Len())
		for row := range p.Len() {
			value, logFactor := output(0)(p.Evaluator, row)
			if logFactor += math.Log(value); !(logFactor > math.Inf(-1)) {
				continue
			}
			v := g(slices.Clone(p.Point(row)))
			if table[p.Evaluator][row] = v; math.IsNaN(v - v) {
				if logFactor > worst {
					failure, worst = p.Evaluator.NonFinite(p.Point(row), v), logFactor
				}
				continue
			}
			if varies = varies || v != centre && !math.IsNaN(centre); logFactor > highest {
				centre, highest = v, logFactor
			}
		}
	}
	lock.Lock()
	defer lock.Unlock()
	// over returns the mean of some function of g.
	over := func(of func(v float64) float64) (Estimate, error) {
		e, err := o.planner.apply(func(e *evaluate.Evaluator, row int) (value, logFactor float64) {
			value, logFactor = output(0)(e, row)
			return value * of(table[e][row]), logFactor
		})
		whole := o.Estimates[0]
		e.Mean, e.StdErr = math.Ldexp(e.Mean/whole.Mean, e.Exp-whole.Exp), math.Ldexp(e.StdErr/whole.Mean, e.Exp-whole.Exp)
		e.Size, e.Exp = 0, 0
		return e, err
	}
	if failure != nil {
		failed, err := over(func(v float64) float64 { return finiteOr(v-v, 1) })
		if err != nil || !(math.Abs(failed.Mean) <= negligible) {
			return Estimate{}, failure
		}
	}
	switch {
	case !varies && centre == 0:
		return Estimate{StdErr: math.Inf(1), Note: "g was 0 at every node"}, nil
	case !varies:
		return Estimate{Mean: centre}, nil
	}
	// The first pass finds the mean, and the second the error of g less that, which is the ratio's.
	var e Estimate
	for range 2 {
		var err error
		if e, err = over(func(v float64) float64 { return finiteOr(v-centre, 0) }); err != nil {
			return Estimate{}, err
		}
		centre += e.Mean
	}
	if e.Mean = centre; e.Note == verdict.AllZero || e.Note == verdict.FewNodes {
		e.Note = "too few nodes saw g vary"
	}
	return e, nil
}

func finiteOr(v, otherwise float64) float64 {
	if math.IsNaN(v - v) {
		return otherwise
	}
	return v
}

// apply estimates the integral of another column from the run's own nodes.
func (p *planner) apply(c column) (Estimate, error) {
	ctx := context.Background()
	e, err := p.estimate(ctx, p.stage, c, p.space.control(ctx, c, nil))
	if err != nil || p.earlier == nil {
		return e, err
	}
	before, err := p.earlier.apply(c)
	return p.pooled(e, before), err
}
