package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
)

const (
	// mostStored bounds the time of a fit to stored values.
	mostStored = 2400
	// fitBudget is spent on the fit, which costs no call of f.
	fitBudget = 4096
)

// fitStored estimates from another plan's values alone. It fits a polynomial to each output or to
// its logarithm, and integrates that. The error bar is the integral of the leave-one-out error at
// the nearest stored node, which lets no errors cancel.
func (r *run) fitStored() (*Solution, error) {
	var rows []int
	for row := range r.table.Len() {
		if r.table.Jacobian(row) > 0 && axis.CheckSupport(r.Axes, r.table.Node(row)) == nil {
			rows = append(rows, row)
		}
	}
	if len(rows) < leastAfterInheriting {
		return nil, fmt.Errorf("dppmc: the %d stored evaluations count against Settings.Evals, which is %d, and are too few for an estimate; "+
			"raise it to at least %d, or start afresh without Resume and with a new journal", r.table.Len(), r.Budget, r.table.Len()+r.table.Lost()+leastAfterInheriting)
	}
	cloud := r.newCloud(someOf(rows, mostStored))
	fits := make([]storedFit, r.Outputs)
	for o := range fits {
		fits[o] = cloud.fit(r.ctx, output(r.table, o))
	}
	// integrate runs the method on the fits or on their errors, from the highest stored nodes.
	integrate := func(errors bool) (*Solution, error) {
		p, u := r.Problem, make([]float64, r.Dim)
		p.Budget, p.Workers, p.Progress, p.Keep, p.Met, p.Starts = fitBudget, 1, nil, nil, nil, dense.Matrix{}
		if best := fits[0].highest; fits[0].logs {
			p.Starts = dense.View(slices.Clone(r.table.Node(cloud.rows[best])), 1, r.Dim)
		}
		p.F = func(out, x []float64) {
			jacobian := 1.0
			if copy(u, x); p.Place != nil && p.Unplace(u, x) {
				jacobian, _ = p.Place(make([]float64, len(x)), u)
			}
			at := r.gauge.Locate(u)
			nearest := cloud.nearest(at.T, -1)
			for o, fit := range fits {
				value, logFactor := fit.at(at, nearest, errors)
				if out[o] = value * math.Exp(logFactor) / jacobian; p.Logs {
					out[o] = math.Log(max(value, 0)/jacobian) + logFactor
				}
			}
		}
		outcome, err := resume(r.ctx, p, evaluate.NewStore(p.Config, nil, nil, nil, nil), nil)
		return outcome.Solution, err
	}
	values, err := integrate(false)
	if err != nil {
		return nil, err
	}
	errors, err := integrate(true)
	if err != nil {
		return nil, err
	}
	note := fmt.Sprintf("from a fit to the stored values, and so not unbiased; fresh nodes need Evals ≥ %d", r.table.Len()+r.table.Lost()+leastAfterInheriting)
	for o := range values.Estimates {
		e := &values.Estimates[o]
		e.StdErr, e.Freedom, e.Note = math.Hypot(e.StdErr, finiteOr(errors.Estimates[o].in(e.Exp).Mean, math.Inf(1))), 0, note
		if e.Divergent {
			*e = Estimate{Mean: math.NaN(), StdErr: math.Inf(1), Note: "no fit to the stored values has an integral; raise Evals"}
		}
		values.fitError = e.StdErr / math.Abs(e.Mean)
	}
	return values, nil
}

// A cloud is stored rows, with their coordinates t.
type cloud struct {
	*run
	rows   []int
	places []chart.Location
	widths []float64 // of each coordinate, for distances
	lo, hi []float64 // beyond which an infinite range is taken to be empty
}

func (r *run) newCloud(rows []int) *cloud {
	c := &cloud{run: r, rows: rows}
	for _, row := range rows {
		c.places = append(c.places, r.gauge.Locate(r.table.Node(row)))
	}
	for j, a := range r.Axes {
		ts := make([]float64, len(rows))
		for i, at := range c.places {
			ts[i] = at.T[j]
		}
		slices.Sort(ts)
		c.widths, c.lo, c.hi = append(c.widths, cmp.Or(ts[len(ts)*3/4]-ts[len(ts)/4], 1)), append(c.lo, math.Inf(-1)), append(c.hi, math.Inf(1))
		if a.Improper() {
			c.lo[j], c.hi[j] = ts[0], ts[len(ts)-1]
		}
	}
	return c
}

// nearest returns the stored node nearest to t, other than skip, or −1 if t is beyond them all.
func (c *cloud) nearest(t []float64, skip int) int {
	for j, v := range t {
		if v < c.lo[j] || v > c.hi[j] {
			return -1
		}
	}
	nearest, least := -1, math.Inf(1)
	for i, at := range c.places {
		distance := 0.0
		for j := 0; j < len(t) && distance < least; j++ {
			gap := (at.T[j] - t[j]) / c.widths[j]
			distance += gap * gap
		}
		if distance < least && i != skip {
			nearest, least = i, distance
		}
	}
	return nearest
}

// A storedFit is a polynomial in some coordinates, for a column or for the log of its size.
type storedFit struct {
	coordinates func(chart.Location) []float64
	polynomial  func(v []float64) float64
	logs        bool
	// unit is the log of the largest value, at the node highest. signs are those of the values.
	unit    float64
	highest int
	signs   []float64
	// misses holds each node's leave-one-out error, in that unit, and score ranks the fit by them.
	misses []float64
	score  float64
}

// at returns the fit, or its error, as a column has it.
func (f storedFit) at(at chart.Location, nearest int, miss bool) (value, logFactor float64) {
	switch {
	case nearest < 0 || f.polynomial == nil:
		return 0, 0
	case miss:
		return f.misses[nearest], f.unit
	case f.logs:
		// Far from its nodes a polynomial can be anything.
		return f.signs[nearest], f.unit + min(finiteOr(f.polynomial(f.coordinates(at)), math.Inf(-1)), 1)
	}
	return finiteOr(f.polynomial(f.coordinates(at)), 0), f.unit
}

// fit returns the best of three: of the column in the axes' own functions, and of its
// logarithm in x or in t, each centred on the higher nodes.
func (c *cloud) fit(ctx context.Context, col column) storedFit {
	logs, best := make([]float64, len(c.rows)), storedFit{signs: make([]float64, len(c.rows)), score: math.Inf(1)}
	for i, row := range c.rows {
		value, logFactor := col(row)
		if logs[i] = math.Log(math.Abs(value)) + logFactor; logs[i] > math.Inf(-1) {
			best.signs[i] = math.Copysign(1, value)
		}
	}
	best.highest = floats.MaxIdx(logs)
	best.unit = finiteOr(logs[best.highest], 0)
	floats.AddConst(-best.unit, logs)
	// try fits the targets at the nodes where they are above a floor.
	try := func(f storedFit, axes []axis.Axis, targets []float64, floor float64) {
		var points, values []float64
		for i, at := range c.places {
			if targets[i] > floor {
				points, values = append(points, f.coordinates(at)...), append(values, targets[i])
			}
		}
		own, ok := surrogate.Regress(ctx, axes, dense.View(points, len(values), c.Dim), values)
		if !ok {
			return
		}
		features := own.Terms.Evaluator()
		f.polynomial, f.misses = func(v []float64) float64 { return dense.Dot(own.Coefficients, features(v)) }, make([]float64, len(c.rows))
		for i, at := range c.places {
			held := f.polynomial(f.coordinates(at))
			if targets[i] > floor {
				held, own.HeldOut = own.HeldOut[0], own.HeldOut[1:]
			}
			if f.logs {
				held = f.signs[max(0, c.nearest(at.T, i))] * math.Exp(min(held, 1))
			}
			f.misses[i] = finiteOr(math.Abs(held-f.signs[i]*math.Exp(logs[i])), 1)
		}
		if f.score = floats.Sum(f.misses); f.score < best.score {
			best = f
		}
	}
	plain, logarithmic := best, best
	plain.coordinates, logarithmic.logs = func(at chart.Location) []float64 { return at.X }, true
	if !c.reference.charted() {
		values := make([]float64, len(logs))
		for i, log := range logs {
			values[i] = best.signs[i] * math.Exp(log)
		}
		try(plain, c.Axes, values, math.Inf(-1))
	}
	// Values under e^floor of the largest add nothing to the integral.
	const floor = -30
	for _, raw := range []func(chart.Location) []float64{plain.coordinates, func(at chart.Location) []float64 { return at.T }} {
		logarithmic.coordinates = c.standardised(raw, logs)
		try(logarithmic, slices.Repeat([]axis.Axis{c.Normal}, c.Dim), logs, floor)
	}
	return best
}

// standardised centres and scales coordinates on the nodes where f is large.
func (c *cloud) standardised(raw func(chart.Location) []float64, logs []float64) func(chart.Location) []float64 {
	const tempering = 0.25 // of the weights, so that the shoulders of a peak count too
	means, deviations := make([]float64, c.Dim), make([]float64, c.Dim)
	weights, values := make([]float64, len(logs)), make([]float64, len(logs))
	for j := range means {
		for i, at := range c.places {
			weights[i], values[i] = math.Exp(tempering*logs[i]), raw(at)[j]
		}
		means[j], deviations[j] = stat.PopMeanStdDev(values, weights)
	}
	return func(at chart.Location) []float64 {
		v := floats.SubTo(make([]float64, c.Dim), raw(at), means)
		return floats.DivTo(v, v, deviations)
	}
}
