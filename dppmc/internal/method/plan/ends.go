package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// A probe is one end of one axis, seen from the grid's anchor.
type probe struct{ axis, side int }

// fewAxes is the most for which every end is probed, and the most that meet in a corner.
const fewAxes = 3

// probeDepths are the shares of an axis that lie beyond the probes. A regular f
// changes a hundred times less between the last two than between the first two.
var probeDepths = [...]float64{1e-2, 1e-4, 1e-6}

// approach moves x to a depth at an end.
func (s *space) approach(x []float64, end probe, depth float64) {
	switch a := s.axes[end.axis]; {
	case isRange(a) && end.side == 0:
		x[end.axis] = max(a.Min+depth*(a.Max-a.Min), math.Nextafter(a.Min, a.Max))
	case isRange(a):
		x[end.axis] = min(a.Max-depth*(a.Max-a.Min), math.Nextafter(a.Max, a.Min))
	case a.Quantile != nil:
		x[end.axis] = a.Quantile(math.Abs(float64(end.side) - depth))
	}
}

func isRange(a axis.Axis) bool { return !math.IsInf(a.Max-a.Min, 0) && a.FromNormal == nil }

func (s *space) anchors(count int) dense.Matrix {
	return dense.View(slices.Repeat(s.grid.Anchor(), count), count, s.Dim)
}

func (s *space) probeNodes(probes []probe, depths []float64) dense.Matrix {
	nodes := s.anchors(len(probes) * len(depths))
	for i := range nodes.Rows {
		s.approach(nodes.Row(i), probes[i/len(depths)], depths[i%len(depths)])
	}
	return nodes
}

// steepness is the change between the samples at the last two depths over that between the
// first two, for the steepest output. A root at the end gives 0.1, and a logarithm 1.
func (p *planner) steepness(samples []int) (steepest float64) {
	for _, o := range p.live() {
		v := p.space.values(output(o)).at(samples)
		if ratio := (v[2] - v[1]) / (v[1] - v[0]); ratio > steepest && v[1] != v[0] {
			steepest = ratio
		}
	}
	return steepest
}

// probeEnds looks near the ends of the axes along which the interpolant converges
// worst. Where f has a pole or a heavy tail it moves to a chart of those axes.
func (p *planner) probeEnds(ctx context.Context, m *model, budget int) error {
	s := p.space
	s.probed = true
	tails := s.grid.Tails(m.sizes)
	if m.exact {
		for j, share := range p.shares(m) {
			tails[j] = math.Log(share)
		}
	}
	var probes []probe
	for j := range s.axes {
		// An axis this far below the worst one adds nothing to the error, unless by a heavy tail.
		if tails[j] > slices.Max(tails)-4 || s.Dim <= fewAxes || tailed(s.axes[j]) && m.misfit > 0.1 {
			probes = append(probes, probe{j, 0}, probe{j, 1})
		}
	}
	slices.SortStableFunc(probes, func(a, b probe) int { return cmp.Compare(tails[b.axis], tails[a.axis]) })
	probes = probes[:min(len(probes), 2*max(2, budget/128))]
	if 4*len(probes) > budget-p.Len() {
		return nil
	}
	deep, err := p.sample(ctx, s.probeNodes(probes, probeDepths[2:]))
	if err != nil {
		return err
	}
	mapped, heavy, suspects := p.readProbes(m, probes, deep)
	steep, err := p.followSuspects(ctx, suspects, budget)
	if mapped = append(mapped, steep...); mapped == nil && err == nil && m.misfit > converged {
		mapped, err = p.followCorner(ctx, probes, deep, budget)
	}
	if err != nil {
		return err
	}
	if mapped == nil {
		return p.checkFailures(deep)
	}
	// The grid that followed some heavy tails is left behind with this space.
	mapped = append(mapped, heavy...)
	slices.Sort(mapped)
	err = p.chart(ctx, budget, func(o *oracle) (chart.Survey, error) {
		// The oracle's unit is the mean of |f|, which stands in where f happens to be small.
		level := o.log(s.rows[s.gridSamples[0]])
		if !(level > -2) {
			level = -2
		}
		return chart.Ends(o, p.Axes, slices.Compact(mapped), chart.Sight{X: s.grid.Anchor(), Log: level})
	})
	p.space.probed = true
	return err
}

// A suspect is an end, with its deepest sample, whose axis is mapped if f is this steep there.
type suspect struct {
	probe
	deepest   int
	steepness float64
}

// readProbes sorts the ends by their deep samples. Some axes plainly need a chart, and some
// have a heavy tail that the grid has followed.
func (p *planner) readProbes(m *model, probes []probe, deep []int) (mapped, heavy []int, suspects []suspect) {
	const root, pole = 0.04, 0.5
	s := p.space
	for _, o := range p.live() {
		v := s.values(output(o))
		check, fit := s.check(v), m.fits[o]
		misses := fit.Misses(s.nodesOf(deep), v.at(deep), v.exp-fit.exp)
		for i, end := range probes {
			a, value := s.axes[end.axis], math.Abs(v.values[deep[i]])
			switch open := math.IsInf([...]float64{a.Min, a.Max}[end.side], 0); {
			case m.misfit <= converged && !(m.logs && s.unbounded()) && !(misses[i] > 1e9):
				// The grid has converged, and is right here too, to a thousandth of f or better.
			case open || a.FromNormal != nil:
				s.surprised = s.surprised || m.misfit <= converged && misses[i] > 1e9
				// That is about where the variance of f ceases to exist.
				if value*probeDepths[2] > 3e-4*check.Size() && p.commonest() < 0.5 {
					if heavy = append(heavy, end.axis); misses[i] > 10 || fit.Logs() {
						mapped = append(mapped, end.axis)
					}
				}
			case misses[i] > 30 && s.Dim == 1:
				mapped = append(mapped, end.axis) // all the error is at this end
			case slices.ContainsFunc(suspects, func(known suspect) bool { return known.probe == end }):
			case misses[i] > 4 && s.Dim <= fewAxes: // only then is a root worth a chart
				suspects = append(suspects, suspect{end, deep[i], root})
			case misses[i] > 4 || s.Dim == 1:
				suspects = append(suspects, suspect{end, deep[i], pole})
			}
		}
	}
	return mapped, heavy, suspects
}

// followSuspects returns the axes of those at which some output is steep enough.
func (p *planner) followSuspects(ctx context.Context, suspects []suspect, budget int) (mapped []int, err error) {
	if suspects == nil || 8*len(suspects) >= budget-p.Len() {
		return nil, nil
	}
	var ends []probe
	for _, end := range suspects {
		ends = append(ends, end.probe)
	}
	shallow, err := p.sample(ctx, p.space.probeNodes(ends, probeDepths[:2]))
	if err != nil {
		return nil, err
	}
	for i, end := range suspects {
		if p.steepness([]int{shallow[2*i], shallow[2*i+1], end.deepest}) > end.steepness {
			mapped = append(mapped, end.axis)
		}
	}
	return mapped, nil
}

// followCorner goes into the corner where the higher ends of a few ranges meet. It returns
// those axes if f has a pole there, which no end alone shows.
func (p *planner) followCorner(ctx context.Context, probes []probe, deep []int, budget int) (mapped []int, err error) {
	s, o := p.space, p.newOracle(ctx, 0)
	nodes := s.anchors(len(probeDepths))
	for i := 0; i < len(probes) && len(mapped) < fewAxes; i += 2 {
		rise := o.log(s.rows[deep[i+1]]) - o.log(s.rows[deep[i]])
		if end := probes[i]; isRange(s.axes[end.axis]) && math.Abs(rise) > 1e-6 {
			if mapped = append(mapped, end.axis); rise > 0 {
				end = probes[i+1]
			}
			for row, depth := range probeDepths {
				// Unequal depths keep off the diagonal.
				s.approach(nodes.Row(row), end, depth*math.Sqrt(float64(len(mapped))))
			}
		}
	}
	if len(mapped) < 2 || s.chart != nil || budget-p.Len() < 100 {
		return nil, nil
	}
	samples, err := p.sample(ctx, nodes)
	if err != nil || !(p.steepness(samples) > 0.5) {
		return nil, err
	}
	return mapped, nil
}
