package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// turn returns a reflection of the normal scores that lays f's main slope along the
// lead axis, or nil if that is unlikely to pay. A kink or a step across a sum of many
// inputs, as in a basket option, then lies across one axis, where a lattice is best.
// The numbers are the best of three tried for each, on eleven such models.
func (p *planner) turn(m *model) (reflection []float64, lead int) {
	const maxDim, leastMisfit, leastAgreement, aligned = 128, 0.3, 0.6, 0.85
	s, live := p.space, p.live()
	// If the grid explains f, its inputs hardly interact, and mixing them would make them.
	if s.chart != nil || s.Dim > maxDim || len(live) != 1 || m.misfit < leastMisfit {
		return nil, 0
	}
	direction, agreement := s.slope(s.values(output(live[0])))
	steepest := floats.Norm(direction, math.Inf(1))
	if !(agreement > leastAgreement && steepest < aligned) {
		return nil, 0
	}
	lead = slices.IndexFunc(direction, func(x float64) bool { return math.Abs(x) == steepest })
	direction[lead] += math.Copysign(1, direction[lead])
	floats.Scale(1/floats.Norm(direction, 2), direction)
	return direction, lead
}

// slope fits a plane in the normal scores to the scouts and the inner grid nodes. It
// returns the plane's direction, and how well each scout agrees with the others' plane.
func (s *space) slope(v scaled) (direction []float64, agreement float64) {
	const enough, fewest, inner, ridge = 1024, 8, 3, 3
	var rows, values []float64
	add := func(samples []int, reach float64) {
		for _, at := range thinned(len(samples), enough) {
			i := samples[at]
			if z := remainder.Scores(s.axes, s.node(i)); !math.IsNaN(v.values[i]) && floats.Norm(z, math.Inf(1)) < reach {
				rows, values = append(append(rows, z...), 1), append(values, v.values[i])
			}
		}
	}
	add(s.scouts, math.Inf(1))
	scouts := len(values)
	if scouts < fewest {
		return nil, 0
	}
	add(s.gridSamples, inner)

	design := mat.NewDense(len(values), s.Dim+1, rows)
	var gram mat.SymDense
	gram.SymOuterK(1, design.T())
	for j := range s.Dim {
		gram.SetSym(j, j, gram.At(j, j)+ridge)
	}
	var solver mat.Dense
	if solver.Solve(&gram, design.T()) != nil {
		return nil, 0
	}
	var plane mat.VecDense
	plane.MulVec(&solver, mat.NewVecDense(len(values), values))
	foretold := make([]float64, scouts)
	for i := range foretold {
		leverage := mat.Dot(design.RowView(i), solver.ColView(i))
		foretold[i] = values[i] - (values[i]-mat.Dot(design.RowView(i), &plane))/(1-leverage)
	}

	direction = plane.RawVector().Data[:s.Dim]
	length := floats.Norm(direction, 2)
	for j, x := range direction {
		// Two digits are plenty, and keep the nodes the same on any processor.
		direction[j] = math.Round(128*x/length) / 128
	}
	floats.Scale(1/floats.Norm(direction, 2), direction)
	return direction, stat.Correlation(foretold, values[:scouts], nil)
}
