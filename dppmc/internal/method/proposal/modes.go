package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

const (
	// negligibleMode is the log of the share of the integral under which a mode gets no chart.
	// It allows for a poor Laplace approximation.
	negligibleMode = -20
	// The search for other modes ends after this many ascents in a row have found none.
	fruitless = 2
)

// chartWidth widens a chart's normal scores. With few axes that makes a lattice converge like
// a high power. With many it would leave few effective nodes.
func chartWidth(axes int) float64 { return 1 + 2/float64(axes) }

// A point is a t with the log of the target there.
type point struct {
	row    int
	t      []float64
	height float64
}

func byHeight(a, b point) int { return cmp.Compare(b.height, a.height) }

func (l *learner) pointOf(row int) point {
	at := l.gauge.Locate(l.Node(row))
	return point{row, at.T, l.log(row) + at.LogDensity()}
}

// highest returns the row at which the target is largest, or −1 if it is 0 at all.
func (l *learner) highest() int {
	best, top := -1, math.Inf(-1)
	for row := range l.Len() {
		if l.log(row) > math.Inf(-1) {
			if height := l.pointOf(row).height; height > top {
				best, top = row, height
			}
		}
	}
	return best
}

// known returns the points at which the target is not 0, the highest first, and
// whether f itself differs among them.
func (l *learner) known() (points []point, varies bool) {
	best := l.log(l.highest())
	for row := range l.Len() {
		if log := l.log(row); log > math.Inf(-1) {
			points, varies = append(points, l.pointOf(row)), varies || log != best
		}
	}
	slices.SortStableFunc(points, byHeight)
	return points, varies || len(points) == 1
}

// chartModes examines the ends, and returns a chart for each mode that it finds.
func (l *learner) chartModes(ascend bool) (charts Mixture, err error) {
	points, varies := l.known()
	varies = varies && ascend
	_, widths := l.target.Bulk(points[0].t)
	modes := []mode{l.newMode(points[0], chart.Diagonal(points[0].t, widths).Steps)}
	// An indicator has no slope to follow.
	if varies {
		if modes, err = l.findModes(points); err != nil {
			return nil, err
		}
		_, varies = l.known()
	}
	l.allow(chartShare)
	if err := l.examineEnds(modes[0].Frame, modes[0].height); err != nil || l.target.Divergence != "" || !varies {
		return nil, err
	}
	for _, m := range modes {
		var covariance mat.SymDense
		covariance.SymOuterK(1, m.Steps)
		frame, ok := l.target.Factor(m.Centre, &covariance)
		if !ok {
			frame = m.Frame
		}
		c, err := l.target.Fit(frame, m.height, func(t []float64) float64 { return m.logShare(t, modes) })
		if ignoreSpent(err) != nil {
			return nil, err
		}
		charts = append(charts, Part{c, chartWidth(len(l.Axes)), math.Exp(m.logMass() - modes[0].logMass()), true})
	}
	err = l.followBends(charts[0].Chart)
	l.addPath(modes[0].logVolume())
	return charts.scaled(1), ignoreSpent(err)
}

// centred moves the first chart from the top of a skewed peak to its bulk, which in many dimensions
// lies apart. The slope of log(f/shape) over the draws says how far, with much less noise than their mean.
func (l *learner) centred(charts Mixture) Mixture {
	// Beyond farthest in log f, f might as well be 0.
	const farthest = 6
	dim, first, shape := len(l.Axes), charts[:1].narrowed(), charts.narrowed()
	gram, moments := mat.NewSymDense(dim+1, nil), mat.NewVecDense(dim+1, nil)
	scores, logIntegral := mat.NewVecDense(dim+1, ones(dim+1)), l.pool.logIntegral(l.log)
	for _, d := range l.pool.draws {
		first[0].Unplace(scores.RawVector().Data[:dim], d.at)
		weight, gap := math.Exp(first.logRatio(d.at)+d.LogMass), l.log(d.Row)-logIntegral-shape.logRatio(d.at)
		if weight > 0 {
			gram.SymRankOne(gram, weight, scores)
			moments.AddScaledVec(moments, weight*min(max(gap, -farthest), farthest), scores)
		}
	}
	if scores.SolveVec(gram, moments) != nil {
		return charts
	}
	charts = slices.Clone(charts)
	charts[0].Chart = charts[0].Shifted(scores.RawVector().Data[:dim])
	return charts
}

// findModes ascends from the highest point, from the user's starts, and from the points that a
// valley parts from all higher ones. It returns the modes with the heaviest first.
func (l *learner) findModes(points []point) (modes []mode, err error) {
	starts := []point{points[0]}
	for _, row := range l.Starts {
		if p := l.pointOf(row); p.height > math.Inf(-1) && p.height != points[0].height {
			starts = append(starts, p)
		}
	}
	given, misses := len(starts), 0
	for i := 0; i < len(starts) && (i <= given || misses < fruitless && l.allow(restartShare) > 0); i++ {
		room := l.allow(searchShare)
		m, ending, err := l.ascend(l.pointOf(starts[i].row), modes)
		if err != nil {
			return nil, err
		}
		if misses++; modes == nil || ending == newMode || ending == stillRising && m.height > modes[0].height {
			if modes = l.withMode(modes, m); slices.ContainsFunc(modes, func(kept mode) bool { return kept.row == m.row }) {
				misses = 0
			}
		}
		if ending == stillRising && (modes[0].row == m.row || i == given && room < Cost(len(l.Axes))) {
			l.unfinished = true
		}
		if i == given-1 {
			others, err := l.beyondValleys(points, modes)
			if err != nil {
				return nil, err
			}
			starts = append(starts, others...)
		}
	}
	return modes, nil
}

// withMode adds one, and returns those that are not negligible, the heaviest first. Its mass may
// change the outputs' scales, and so the heights.
func (l *learner) withMode(modes []mode, m mode) []mode {
	l.addDraw(m.row, m.logVolume())
	l.rescale()
	modes = append(modes, m)
	for i := range modes {
		modes[i].point = l.pointOf(modes[i].row)
	}
	slices.SortStableFunc(modes, func(a, b mode) int { return cmp.Compare(b.logMass(), a.logMass()) })
	least := modes[0].logMass() + negligibleMode
	return slices.DeleteFunc(modes, func(m mode) bool { return m.logMass() < least })
}
