package plan

import (
	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/proposal"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// A space is the integrand as one part of the proposal sees it, in that part's own
// coordinates, with the samples taken there. All its slices only grow, so a copy is a snapshot.
type space struct {
	table  *evaluate.Evaluator
	part   proposal.Part
	spread remainder.Spread
	gauge  chart.Gauge

	// Sample i is the table's row rows[i], where the integrand is multiplied by exp(logWeights[i]).
	rows              []int
	nodes, logWeights []float64

	// The pilot is random samples that judge surrogates, each with the measure's density over its own.
	pilot        []int
	pilotWeights []float64
	// inherited samples are another plan's.
	inherited []int
	// probes holds the samples near the ends, by their nodes. Snapshots do not read it.
	probes map[string]int
	// draws are those from the learning of the proposal that fall to this part.
	draws []placedDraw

	grid        *surrogate.Grid
	gridSamples []int
	model       model
	progress    gridRecord
	stale       bool // the pilot has grown since the model was judged
}

// A placedDraw is a draw with its node in a space, and the log of its weight there.
type placedDraw struct {
	proposal.Draw
	node      []float64
	logWeight float64
}

// adopt begins a space for each part of a mixture.
func (r *run) adopt(o proposal.Outcome, baselines []float64) {
	r.mixture, r.baselines, r.spaces = o.Mixture, baselines, nil
	for _, part := range o.Mixture {
		s := &space{table: r.table, part: part, spread: part.Spread(r.Axes, r.Normal), probes: map[string]int{}}
		s.gauge, s.grid = chart.NewGauge(s.spread.Axes), surrogate.NewGrid(surrogate.NewLadders(s.spread.Axes))
		r.spaces = append(r.spaces, s)
	}
	for _, d := range o.Draws {
		at, u := r.gauge.Locate(r.table.Node(d.Row)), make([]float64, r.Dim)
		logs := r.mixture.LogResponsibilities(at)
		k := floats.MaxIdx(logs)
		r.spaces[k].draws = append(r.spaces[k].draws, placedDraw{d, u, r.mixture[k].Unplace(u, at) + logs[k]})
	}
}

// inherit makes samples of the stored values, if the space has the measure's own coordinates.
func (s *space) inherit() {
	for row := 0; row < s.table.Inherited() && !s.charted(); row++ {
		if s.table.Jacobian(row) > 0 && axis.CheckSupport(s.spread.Axes, s.table.Node(row)) == nil {
			s.inherited = append(s.inherited, s.add(row, s.table.Node(row), 0))
		}
	}
}

func (s *space) add(row int, node []float64, logWeight float64) (sample int) {
	s.rows, s.logWeights = append(s.rows, row), append(s.logWeights, logWeight)
	if s.charted() {
		s.nodes = append(s.nodes, node...)
	}
	return len(s.rows) - 1
}

func (s *space) dim() int { return len(s.spread.Axes) }

func (s *space) charted() bool { return len(s.part.Mapped()) > 0 }

// node is kept apart from the table's only where it differs.
func (s *space) node(i int) []float64 {
	if s.charted() {
		return s.nodes[i*s.dim():][:s.dim()]
	}
	return s.table.Node(s.rows[i])
}

func (s *space) nodesOf(samples []int) dense.Matrix {
	nodes := dense.New(len(samples), s.dim())
	for at, i := range samples {
		copy(nodes.Row(at), s.node(i))
	}
	return nodes
}

// A role says what a node is for, and so which failures it can bear.
type role bool

const guiding, estimating role = false, true

// sample evaluates nodes[k] in space k of the proposal, all in one batch, and returns their samples.
func (r *run) sample(role role, nodes ...dense.Matrix) (samples [][]int, err error) {
	type origin struct {
		space     int
		node      []float64
		logWeight float64
	}
	count := 0
	for _, own := range nodes {
		count += own.Rows
	}
	if err := memory.Check(r.Need(r.table.Len() + count)); err != nil {
		return nil, err
	}
	points, origins := dense.New(count, r.Dim), make([]origin, 0, count)
	for k, own := range nodes {
		for i := range own.Rows {
			x := points.Row(len(origins))
			logWeight := r.mixture[k].Place(x, own.Row(i))
			if len(r.mixture) > 1 {
				logWeight += r.mixture.LogResponsibilities(r.gauge.Locate(x))[k]
			}
			origins = append(origins, origin{k, own.Row(i), logWeight})
		}
	}
	rows, err := r.table.Batch(r.ctx, points, func(i int, value float64) bool {
		return r.bears(role, r.spaces[origins[i].space], origins[i].node, value)
	})
	if err != nil {
		return nil, err
	}
	samples = make([][]int, len(nodes))
	for i, o := range origins {
		samples[o.space] = append(samples[o.space], r.spaces[o.space].add(rows[i], o.node, o.logWeight))
	}
	return samples, nil
}

// thinned returns the places of at most count of n things, evenly spaced.
func thinned(n, count int) []int {
	places := make([]int, min(n, count))
	for i := range places {
		places[i] = i * n / len(places)
	}
	return places
}

// someOf returns at most count of the samples.
func someOf(samples []int, count int) []int {
	some := thinned(len(samples), count)
	for i, at := range some {
		some[i] = samples[at]
	}
	return some
}
