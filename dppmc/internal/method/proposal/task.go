// Package proposal learns where the mass of an integrand lies, as a mixture from which
// to draw. learn.go has the steps.
//
// It tempers its way from the measure towards |f| (pool.go, fit.go), ascends from the
// best points to the modes (ascent.go, modes.go, valleys.go), and charts each mode. If those
// charts do not fit (risk.go, bend.go), it refits a defensive mixture to all its draws, by weighted EM.
//
// margin.go does the same job for a rare event whose margin is known.
package proposal

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// largestBudget bounds the time that learning takes. A larger one gains little.
const largestBudget = 1 << 15

// Cost is the fewest evaluations from which anything is learned: a few steps of ascent
// and a profile, in searchShare of the budget.
func Cost(dim int) int { return 24*dim + 20 }

// A Task is an integrand, with what is known of it.
type Task struct {
	Integrand
	Axes []axis.Axis
	// Normal is the standard normal axis, to which charts map.
	Normal axis.Axis
	// Budget is what is left for the learning and the estimate together.
	Budget int
	Pilot  []Batch
	// Starts are rows from which to ascend, however low they lie.
	Starts []int
	Rand   *rand.Rand
}

// A Batch is the rows of random nodes, and their density over the measure's.
type Batch struct {
	Rows     []int
	LogRatio func(at chart.Location) float64
}

// A Draw is a row, and the log of the measure that it stands for.
type Draw struct {
	Row     int
	LogMass float64
}

// An Outcome is what was learned.
type Outcome struct {
	// Mixture is nil if nothing does better than the reference chart.
	Mixture Mixture
	// Draws are those that the mixture explains worst.
	Draws []Draw
	// Divergence, unless empty, says why the integral of output Divergent seems not to
	// exist. Doubt says why no estimate should be trusted.
	Divergence, Doubt string
	Divergent         int
}

type learner struct {
	Task
	*oracle
	target    *chart.Target
	gauge     chart.Gauge
	reference Part
	pool      pool
	// unfinished says that the budget ended the search for the highest mode.
	// bent says that the highest lies on a ridge that its chart does not follow.
	unfinished, bent bool
	path             []int // the rows through which the ascents went
	first            int   // the number of rows before the learning
}

func newLearner(t Task, mapped []int, base []float64) *learner {
	l := &learner{Task: t, gauge: chart.NewGauge(t.Axes), reference: Part{Chart: chart.Reference(t.Axes), Width: 1, Share: 1}, first: t.Len()}
	l.Budget, l.oracle = min(t.Budget, largestBudget), &oracle{integrand: t.Integrand}
	l.target = chart.NewTarget(l.oracle, t.Axes, mapped, base)
	for _, b := range t.Pilot {
		l.add(b)
	}
	l.rescale()
	return l
}

// newJointLearner maps every axis.
func newJointLearner(t Task) *learner {
	all := make([]int, len(t.Axes))
	for j := range all {
		all[j] = j
	}
	return newLearner(t, all, make([]float64, len(all)))
}

// allow lets the searches go on until a share of the budget is spent, and returns what is left of it.
func (l *learner) allow(share float64) int {
	l.limit = l.first + int(share*float64(l.Budget))
	return l.left()
}

func (l *learner) outcome(m Mixture, err error) (Outcome, error) {
	if err != nil && !errors.Is(err, chart.ErrSpent) {
		return Outcome{}, err
	}
	if l.target.Divergence != "" {
		return Outcome{Divergence: l.target.Divergence, Divergent: l.largestOutput()}, nil
	}
	o := Outcome{Mixture: m, Doubt: l.target.Doubt}
	if m != nil {
		o.Draws = l.worstExplained(m)
	}
	return o, nil
}

// MapEnds charts some axes, along which f is singular at an end or has a heavy tail, by
// its profiles through the node of a row.
func MapEnds(t Task, mapped []int, row int) (Outcome, error) {
	l := newLearner(t, mapped, slices.Clone(t.Node(row)))
	l.allow(searchShare)
	centre := l.target.Coordinates(t.Node(row))
	_, widths := l.target.Bulk(centre)
	_, logDensity := l.target.Point(centre)
	// The mean of |f| stands in where f happens to be small.
	frame, height := chart.Diagonal(centre, widths), max(l.log(row), l.pool.logIntegral(l.log)-1)+logDensity
	if err := l.examineEnds(frame, height); err != nil || l.target.Divergence != "" {
		return l.outcome(nil, err)
	}
	c, err := l.target.Fit(frame, height, func([]float64) float64 { return 0 })
	if ignoreSpent(err) != nil {
		return l.outcome(nil, err)
	}
	return l.outcome(Mixture{{Chart: c, Width: chartWidth(len(mapped)), Share: 1}}, nil)
}

func (l *learner) examineEnds(frame chart.Frame, height float64) error {
	err := l.target.ExamineEnds(frame, height)
	if errors.Is(err, chart.ErrSpent) {
		l.target.Doubt = TooSmallForEnds
	}
	return ignoreSpent(err)
}

// TooSmallForEnds is the doubt where the ends of a range needed a closer look than they got.
const TooSmallForEnds = "the budget is too small to examine the ends of the range"

// Learn returns the proposal that seems best for all the outputs together.
func Learn(t Task) (Outcome, error) {
	l := newJointLearner(t)
	return l.outcome(l.learn())
}
