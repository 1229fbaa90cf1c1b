// Package proposal learns where the mass of an integrand lies, as a mixture from which
// to draw.
//
// It tempers its way from the measure towards |f| (pool.go, fit.go), ascends from the
// best points to the modes (ascent.go, modes.go), and charts each mode. If those charts
// do not fit, it refits a defensive mixture to all its draws, by weighted EM.
package proposal

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// These are shares of the budget, each counted from the start of the learning.
const (
	// temperingShare goes before any ascent, which would otherwise take the nearest mode.
	temperingShare = 0.15
	// No further ascent begins after restartShare.
	restartShare = 0.35
	// searchShare ends the ascents, and learningShare the refitting. The rest is for the estimate.
	searchShare, learningShare = 0.55, 0.65
)

const (
	// largestBudget bounds the time that learning takes. A larger one gains little.
	largestBudget = 1 << 15
	// Tempering takes small batches, so as to take many steps, and refitting larger ones.
	temperingBatches, refittingBatches = 48, 18
	// An ascent takes some 4d² evaluations, and so is cheap in a budget of cheapRatio·d².
	cheapRatio = 16
	// fairRisk is the risk at which half of learningShare is spent.
	fairRisk = 0.4
	// Under skewedRisk a chart stays at its mode, where mirrored nodes cancel the skew.
	skewedRisk = 0.1
	// smoothness is the factor of variance that a simpler proposal is allowed. Lattices
	// and surrogates gain more from it than the variance shows.
	smoothness = 2
)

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
	unfinished bool
	path       []int // the rows through which the ascents went
	first      int   // the number of rows before the learning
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
	c, err := l.target.Fit(frame, height)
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
	all := make([]int, len(t.Axes))
	for j := range all {
		all[j] = j
	}
	l := newLearner(t, all, make([]float64, len(all)))
	return l.outcome(l.learn())
}

func (l *learner) learn() (Mixture, error) {
	if l.highest() < 0 {
		return nil, nil
	}
	l.allow(temperingShare)
	batch := l.batchSize(l.Budget / temperingBatches)
	fitted, power := l.refit(nil, batch)
	for ; power < 1 && l.left() >= batch/2; fitted, power = l.refit(fitted, batch) {
		if err := l.draw(fitted, min(batch, l.left())); err != nil {
			return nil, err
		}
	}
	// Where tempering has got to the mass, an ascent has to be cheap to pay.
	charts, err := l.chartModes(power < 1 || cheapRatio*len(l.Axes)*len(l.Axes) < l.Budget)
	if err != nil || l.target.Divergence != "" {
		return nil, err
	}
	if l.unfinished && power < 1 {
		l.target.Doubt = cmp.Or(l.target.Doubt, "the budget ran out before the search for the highest mode had ended")
	}
	l.allow(learningShare)
	candidates, m := []Mixture{{l.reference}}, fitted
	if charts != nil {
		// One batch is drawn even past the share, since untested charts are of no use.
		if err := l.draw(charts, batch); err != nil {
			return nil, err
		}
		if moved := l.centred(charts); max(l.risk(moved), skewedRisk) < l.risk(charts) {
			charts = moved
		}
		if len(l.reference.Mapped()) > 0 {
			// On an infinite range the reference is a guess, whose tails suit no integrand.
			candidates[0] = nil
		}
		if candidates = append(candidates, charts); l.goodEnough(l.risk(charts)) {
			return l.best(candidates), nil
		}
		m = slices.Concat(charts.scaled(l.risk(fitted)), fitted.scaled(l.risk(charts))).scaled(1)
	}
	batch = l.batchSize(l.Budget / refittingBatches)
	for done := false; !done; m, power = l.refit(m, batch) {
		if done = l.left() < batch/2; !done {
			if err := l.draw(m, min(batch, l.left())); err != nil {
				return nil, err
			}
			done = l.goodEnough(l.risk(m)) || l.left() < batch/2
		}
	}
	if reference := &m[len(m)-1]; power < 1 {
		reference.Share = max(reference.Share, 0.45)
	}
	m = m.scaled(1)
	best := l.best(append(candidates, m))
	if _, power := l.tempered(float64(len(l.Axes) + 4)); power < 1 && best != nil && 1 > 0 {
		l.target.Doubt = cmp.Or(l.target.Doubt, "the budget ran out before the mass of f had been found")
	}
	return best, nil
}

// batchSize is at least a few nodes for each coordinate of a mean.
func (l *learner) batchSize(wanted int) int { return max(wanted, 4*len(l.Axes), 8) }

// goodEnough allows the learning a share of the budget that grows with the mixture's risk.
func (l *learner) goodEnough(risk float64) bool {
	return float64(l.Len()-l.first)*(1+fairRisk/risk) >= learningShare*float64(l.Budget)
}

// best returns the candidate of least risk, or nil for the first. Each is simpler than the next.
func (l *learner) best(candidates []Mixture) (best Mixture) {
	least := math.Inf(1)
	for i, m := range candidates {
		if m == nil {
			continue
		}
		if risk := l.risk(m); smoothness*risk < least {
			if least = risk; i > 0 {
				best = m
			}
		}
	}
	return best
}
