package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// An outsider is a row from before the current chart. It stands for a mass of
// |f|·exp(logClaim).
type outsider struct {
	row      int
	logClaim float64
	summit   bool
}

// witnesses returns what the rows outside a stage show of the residual. An
// interpolant leaves none on its own grid.
func (p *planner) witnesses(st *stage, c column, v scaled, interpolated bool, residuals func(dense.Matrix, []float64) []float64) []verdict.Witness {
	s := p.space
	skip := make([]bool, len(s.rows))
	for _, i := range st.samples {
		skip[i] = true
	}
	for _, i := range s.gridSamples {
		skip[i] = interpolated
	}
	var others []int
	for i := range skip {
		if !skip[i] {
			others = append(others, i)
		}
	}
	// Of many, those that stand out most will do.
	const enough = 1024
	if len(others) > enough {
		slices.SortStableFunc(others, func(i, j int) int { return cmp.Compare(v.values[i], v.values[j]) })
		others = append(others[:enough/2], others[len(others)-enough/2:]...)
	}
	var witnesses []verdict.Witness
	for at, residual := range residuals(s.nodesOf(others), v.at(others)) {
		u := s.node(others[at])
		witnesses = append(witnesses, verdict.Witness{Term: residual * st.Weight(u), Mass: math.Abs(residual) * math.Exp(s.gauge().LogBeyond(u))})
	}

	nodes, values, x := dense.New(len(p.outsiders), s.Dim), make([]float64, len(p.outsiders)), make([]float64, s.Dim)
	masses, unreached := make([]float64, len(values)), make([]bool, len(values))
	for at, o := range p.outsiders {
		u, logWeight := nodes.Row(at), 0.0
		if copy(u, s.Node(o.row)); s.chart != nil {
			s.chart.Unplace(u, s.Node(o.row))
			logWeight = s.chart.Place(x, u)
			unreached[at] = slices.ContainsFunc(s.chart.Mapped(), func(j int) bool { return math.Abs(u[j]) > 12 })
		}
		value, logFactor := c(s.Evaluator, o.row)
		in := func(logWeight float64) float64 {
			fraction, exp := split(value, logFactor+logWeight)
			return math.Ldexp(fraction, exp-v.exp)
		}
		values[at], masses[at] = in(logWeight), math.Abs(in(o.logClaim))
	}
	for at, residual := range residuals(nodes, values) {
		w := verdict.Witness{Term: residual * st.Weight(nodes.Row(at)), Mass: masses[at], Summit: p.outsiders[at].summit}
		if unreached[at] {
			w.Term = math.Inf(1)
		}
		if w.Mass > 0 {
			witnesses = append(witnesses, w)
		}
	}
	return witnesses
}
