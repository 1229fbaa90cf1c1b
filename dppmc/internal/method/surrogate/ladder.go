package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// anchorQuantile is where each axis's first node lies. Off the centre, a
// symmetry of f cannot make its surpluses vanish.
// 0.52 and 0.62 did worse on the tuning models.
const anchorQuantile = 0.56

// A ladder is one axis's nested nodes and its Newton functions: H_k is in the
// span of φ_0 … φ_k, and is 0 at the nodes before node k and 1 there.
//
// Each node maximises |H_k|/√K(x,x) over a fine grid. That is the greedy mode of
// the axis's DPP, and for polynomials it gives weighted Leja points.
type ladder struct {
	grid     []float64
	features dense.Matrix // φ_k/√K at the grid, in row k; elimination turns it into H_k/√K
	scales   []float64    // 1/√K at the grid
	limit    int          // how many nodes there can be

	pivots       []int       // the nodes, as places in the grid
	values       [][]float64 // values[k][l] is H_l at node k, for l < k
	coefficients [][]float64 // of H_k in the φ_l
	logNorms     []float64   // of H_k
}

func newLadder(a axis.Axis, anchor, nudge float64) *ladder {
	l := &ladder{grid: append([]float64{anchor}, gridOf(a, nudge)...), limit: a.Count}
	byPoint := dense.New(len(l.grid), a.Count)
	l.scales = make([]float64, len(l.grid))
	for i, x := range l.grid {
		row := byPoint.Row(i)
		exp := a.Eval(row, x)
		if length := math.Sqrt(dense.Dot(row, row)); length > 0 && length <= math.MaxFloat64 {
			dense.ScaleTo(row, 1/length, row)
			l.scales[i] = math.Ldexp(1/length, -exp)
		} else {
			clear(row)
		}
	}
	l.features = dense.New(a.Count, len(l.grid))
	dense.Copy(l.features, byPoint.T())
	l.pivots, l.values, l.coefficients, l.logNorms = []int{0}, [][]float64{nil}, [][]float64{{1}}, []float64{0}
	return l
}

// gridOf returns points that follow the zeros of the axis's highest functions. Each is
// nudged by a share of the way to the next, which differs between axes. Otherwise nodes
// would lie at the centre and on diagonals, where formulas such as sin(x)/x fail.
func gridOf(a axis.Axis, nudge float64) []float64 {
	size := 2*a.Count + 41
	if a.Polynomials != nil {
		grid, _ := a.Polynomials.Gauss(nil, size)
		for i := range size - 1 {
			grid[i] += nudge * (grid[i+1] - grid[i])
		}
		grid[size-1] -= nudge * (grid[size-1] - grid[size-2])
		return grid
	}
	rng, grid := rand.New(rand.NewPCG(1, math.Float64bits(nudge))), make([]float64, 2*size)
	for i := range grid {
		grid[i] = a.Draw(i%a.Count, rng)
	}
	return grid
}

// reaches extends the ladder to node k if it can, and reports whether it has it.
func (l *ladder) reaches(k int) bool {
	for len(l.pivots) <= k && len(l.pivots) < l.limit {
		l.extend()
	}
	return k < len(l.pivots)
}

func (l *ladder) extend() {
	k := len(l.pivots)
	row, coefficients := l.features.Row(k), make([]float64, k+1)
	coefficients[k] = 1
	for m, pivot := range l.pivots {
		share := -row[pivot] / l.scales[pivot]
		dense.AddScaled(row, share, l.features.Row(m))
		dense.AddScaled(coefficients, share, l.coefficients[m])
	}
	best := 0
	for i, v := range row {
		// The margin lets the first of a symmetric pair win on any processor.
		if math.Abs(v) > math.Abs(row[best])*(1+1e-6) {
			best = i
		}
	}
	factor := l.scales[best] / row[best]
	if !(math.Abs(row[best]) > 1e-9 && l.scales[best] > 1e-140) {
		l.limit = k // the grid cannot tell φ_k from the functions before it
		return
	}
	dense.ScaleTo(row, factor, row)
	dense.ScaleTo(coefficients, factor, coefficients)
	values := make([]float64, k)
	for m := range values {
		values[m] = l.features.Row(m)[best] / l.scales[best]
	}
	values[0] = 1
	l.pivots, l.values, l.coefficients = append(l.pivots, best), append(l.values, values), append(l.coefficients, coefficients)
	l.logNorms = append(l.logNorms, math.Log(floats.Norm(coefficients, 2)))
}

func (l *ladder) node(k int) float64 { return l.grid[l.pivots[k]] }

// Ladders holds the nodes of each axis, as far as they have been needed.
type Ladders struct {
	axes    []axis.Axis
	anchor  []float64
	ladders []*ladder
}

// NewLadders returns the nested nodes for the axes.
func NewLadders(axes []axis.Axis) *Ladders {
	l := &Ladders{axes: axes, ladders: make([]*ladder, len(axes))}
	for j, a := range axes {
		// The anchors differ, or f could be symmetric about a diagonal through them.
		l.anchor = append(l.anchor, a.At(0.5+(anchorQuantile-0.5)*(1+offset(j)/2), rand.New(rand.NewPCG(2, uint64(j)))))
	}
	return l
}

// offset is in [0, 1), and different for each axis.
func offset(j int) float64 {
	_, fraction := math.Modf(float64(j) * math.Phi)
	return fraction
}

// Anchor returns the point of every axis's first node.
func (l *Ladders) Anchor() []float64 { return slices.Clone(l.anchor) }

func (l *Ladders) of(j int) *ladder {
	if l.ladders[j] == nil {
		l.ladders[j] = newLadder(l.axes[j], l.anchor[j], 0.1+0.3*offset(j))
	}
	return l.ladders[j]
}

// Complete builds every node, after which a grid only reads them.
func (l *Ladders) Complete() {
	for j, a := range l.axes {
		l.of(j).reaches(a.Count)
	}
}
