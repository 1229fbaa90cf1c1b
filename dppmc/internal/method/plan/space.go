package plan

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// A space is the problem after a change of variables, or none, with the samples
// taken in it.
type space struct {
	*evaluate.Evaluator
	axes   []axis.Axis
	chart  *chart.Chart
	gauge  func() chart.Gauge
	number int // how many spaces came before

	// Sample i is the evaluator's row rows[i]. The other two are kept under a chart.
	rows              []int
	nodes, logWeights []float64

	// Scouts are random samples, each with the measure's density over its own.
	scouts       []int
	scoutWeights []float64
	scoutBatches int
	grid         *surrogate.Grid
	gridSamples  []int
	misfits      []float64 // of the grid, after each doubling
	heirlooms    []int     // the inherited samples
	rough        bool      // the grid was given up
	probed       bool      // the ends have been looked at
	surprised    bool      // a tail was not as a converged grid foretold
	strained     bool      // far scouts have tested an exact fit
}

func (p *planner) newSpace(c *chart.Chart) *space {
	s := &space{Evaluator: p.Evaluator, axes: slices.Clone(p.Axes), chart: c}
	if c != nil {
		for _, j := range c.Mapped() {
			s.axes[j] = p.Normal
		}
	}
	if p.space != nil {
		s.number = p.space.number + 1
	}
	s.gauge = sync.OnceValue(func() chart.Gauge { return chart.NewGauge(s.axes) })
	s.grid = surrogate.NewGrid(surrogate.NewLadders(s.axes))
	return s
}

func (p *planner) firstSpace() *space {
	s := p.newSpace(chart.Broad(p.Axes))
	for row := 0; row < p.Inherited() && s.chart == nil; row++ {
		if p.Jacobian(row) > 0 && axis.CheckSupport(p.Axes, p.Node(row)) == nil {
			s.heirlooms, s.rows = append(s.heirlooms, len(s.rows)), append(s.rows, row)
		}
	}
	return s
}

func (s *space) allMapped() bool { return s.chart != nil && len(s.chart.Mapped()) == s.Dim }

func (s *space) unbounded() bool {
	return slices.ContainsFunc(s.axes, func(a axis.Axis) bool { return math.IsInf(a.Max-a.Min, 0) })
}

func (s *space) node(i int) []float64 {
	if s.chart == nil {
		return s.Node(s.rows[i])
	}
	return s.nodes[i*s.Dim:][:s.Dim]
}

func (s *space) logWeight(i int) float64 {
	if s.chart == nil {
		return 0
	}
	return s.logWeights[i]
}

func (s *space) nodesOf(samples []int) dense.Matrix {
	nodes := dense.New(len(samples), s.Dim)
	for at, i := range samples {
		copy(nodes.Row(at), s.node(i))
	}
	return nodes
}

// sample evaluates nodes of the current space.
func (p *planner) sample(ctx context.Context, nodes dense.Matrix) ([]int, error) {
	s, points := p.space, nodes
	if err := memory.Check(p.Need(p.Len() + nodes.Rows)); err != nil {
		return nil, err
	}
	var logWeights []float64
	if s.chart != nil {
		points, logWeights = dense.New(nodes.Rows, nodes.Cols), make([]float64, nodes.Rows)
		for i := range logWeights {
			logWeights[i] = s.chart.Place(points.Row(i), nodes.Row(i))
		}
	}
	rows, err := p.Batch(ctx, points, func(i int) bool { return s.remote(nodes.Row(i)) })
	if err != nil {
		return nil, err
	}
	samples := make([]int, len(rows))
	for i := range samples {
		samples[i] = len(s.rows) + i
	}
	if s.rows = append(s.rows, rows...); s.chart != nil {
		s.nodes, s.logWeights = append(s.nodes, nodes.Data...), append(s.logWeights, logWeights...)
	}
	return samples, nil
}

// A column is one integrand. At a row it is value·exp(logFactor).
type column func(e *evaluate.Evaluator, row int) (value, logFactor float64)

func output(o int) column {
	return func(e *evaluate.Evaluator, row int) (value, logFactor float64) {
		v, jacobian := e.Values(row)[o], e.Jacobian(row)
		switch {
		case e.Failure(row) != nil:
			return math.NaN(), 0
		case e.Logs:
			return jacobian, v
		}
		return v * jacobian, 0
	}
}

// split returns value·exp(logFactor) as fraction·2^exp.
func split(value, logFactor float64) (fraction float64, exp int) {
	// Past this a log has no digits left after the point.
	const largest = 1 << 52
	switch {
	case math.IsInf(logFactor, -1) && !math.IsNaN(value):
		return 0, 0
	case logFactor == 0:
		return math.Frexp(value)
	}
	logFactor = min(max(logFactor, -largest), largest)
	twos := math.Round(logFactor / math.Ln2)
	fraction, exp = math.Frexp(value)
	return fraction * math.Exp(math.FMA(-twos, math.Ln2, logFactor)-twos*ln2Rest), exp + int(twos)
}

// ln2Rest is log 2 less the nearest float64.
const ln2Rest = 2.3190468138462996e-17

// scaled holds values in units of 2^exp, so that none overflows.
type scaled struct {
	values []float64
	exp    int
}

// values returns the weighted integrand at every sample. A failure is NaN, which a
// surrogate fills in, but 0 under a chart, whose tails are meant to be empty.
func (s *space) values(c column) scaled {
	v, exps := scaled{make([]float64, len(s.rows)), math.MinInt}, make([]int, len(s.rows))
	for i, row := range s.rows {
		value, logFactor := c(s.Evaluator, row)
		if math.IsNaN(value) && s.chart != nil {
			continue
		}
		if v.values[i], exps[i] = split(value, logFactor+s.logWeight(i)); math.Abs(v.values[i]) > 0 {
			v.exp = max(v.exp, exps[i])
		}
	}
	if v.exp == math.MinInt {
		v.exp = 0
	}
	for i, exp := range exps {
		v.values[i] = math.Ldexp(v.values[i], exp-v.exp)
	}
	return v
}

func (v scaled) at(samples []int) []float64 {
	values := make([]float64, len(samples))
	for at, i := range samples {
		values[at] = v.values[i]
	}
	return values
}

// thinned returns the places of at most count of n things, evenly spaced.
func thinned(n, count int) []int {
	places := make([]int, min(n, count))
	for i := range places {
		places[i] = i * n / len(places)
	}
	return places
}

// check returns the scouts' values, to judge surrogates by.
func (s *space) check(v scaled) surrogate.Check {
	const enough = 256
	var c surrogate.Check
	var samples []int
	for _, at := range thinned(len(s.scouts), enough) {
		if i := s.scouts[at]; !math.IsNaN(v.values[i]) {
			samples, c.Weights = append(samples, i), append(c.Weights, s.scoutWeights[at])
		}
	}
	c.Points, c.Values = s.nodesOf(samples), v.at(samples)
	return c
}
