package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// The learning ends at eventShare of the budget, or at unreachedShare if it has not reached the event by then.
const eventShare, unreachedShare = 0.48, 0.75

const (
	// A batch is one part in eventBatches of the budget, and the tempering keeps an effective
	// sample of eventFairShare of it. That leaves enough steps for a probability of 1e-9.
	eventBatches, eventFairShare = 16, 0.2
	// wideShare of the later draws come from a widened measure, which bounds the weights. It suits
	// an event at the squared distance wideDistance, in any direction.
	wideShare, wideDistance = 0.1, 16
	// Each region needs a lattice of its own, and the estimate may have a quarter of the budget.
	budgetPerRegion = 4 * remainder.MinLattice
	// mostRegions and mostEventAxes bound the time of a fit, which grows with the cube of the axes.
	mostRegions, mostEventAxes = 10, 200
)

const unreachedEvent = "the budget ran out before enough runs had crossed the margin's zero"

// CanLearnEvent reports whether a budget allows a few batches that can each fit a plane.
func CanLearnEvent(dim, budget int) bool { return dim <= mostEventAxes && budget >= 8*dim+80 }

// An eventLearner is for an integrand that is constant on an event, and 0 outside it.
type eventLearner struct {
	*learner
	margin func(row int) float64
	// bulk is the chart in which the measure is about standard normal.
	bulk    *chart.Chart
	regions int // the most that the budget can bear
}

// LearnEvent returns a proposal for such an integrand. The size of the margin says how far
// a row lies from the event's boundary. Each part's first direction crosses that boundary.
//
// It looks for the event's separate regions (planes.go), and then tempers its way to them by the
// cross-entropy method with a smoothed indicator (regions.go, region.go).
func LearnEvent(t Task, margin func(row int) float64) (Outcome, error) {
	l := &eventLearner{learner: newJointLearner(t), margin: margin, regions: min(mostRegions, 1+t.Budget/budgetPerRegion)}
	l.bulk = l.target.Chart(chart.Diagonal(l.target.Bulk(make([]float64, len(t.Axes)))), 0)
	return l.outcome(l.learn())
}

func (l *eventLearner) learn() (Mixture, error) {
	feet, err := l.findPlanes()
	if err != nil {
		return nil, err
	}
	planes, centres := beyondPlanes(feet), feet
	m, reached := l.defended(l.firstRegions(planes), false), false
	batch := max(l.Budget/eventBatches, len(l.Axes), remainder.MinLattice)
	for l.allow(eventShare) >= batch/2 || !reached && l.allow(unreachedShare) >= batch/2 {
		if err := l.draw(m, min(batch, l.left())); err != nil {
			return nil, err
		}
		if planes != nil && slices.ContainsFunc(l.inside(), func(z []float64) bool { return !accountFor(feet, z) }) {
			planes = nil // as a proposal they would leave part of the event out
		}
		var weights []float64
		weights, reached = l.smoothed(max(l.leastSize(), eventFairShare*float64(batch)))
		regions := l.sample(weights).fitRegions(planes, centres, l.regions)
		if m = l.defended(regions, reached); len(regions) > 1 {
			centres = centresOf(regions)
		}
	}
	_, reached = l.smoothed(l.leastSize())
	l.doubtIf(!reached, unreachedEvent)
	return m, nil
}

// firstRegions are those beyond the planes, or else the measure itself, and the measure moved to each of the user's starts.
func (l *eventLearner) firstRegions(planes []region) []region {
	regions := slices.Clone(planes)
	if regions == nil {
		regions = append(regions, movedTo(make([]float64, len(l.Axes))))
	}
	for _, row := range l.Starts[:min(len(l.Starts), l.regions)] {
		regions = append(regions, movedTo(l.scores(row)))
	}
	return regions
}

// scores returns a row's node in the coordinates in which the measure is about standard normal.
func (l *eventLearner) scores(row int) []float64 {
	z := make([]float64, len(l.Axes))
	l.bulk.Standardise(z, l.target.Coordinates(l.Node(row)), l.bulk.Centre)
	return z
}

// defended widens the regions, gives them heavy tails, and adds the widened measure.
func (l *eventLearner) defended(regions []region, reached bool) (m Mixture) {
	const (
		// Across the boundary the event's law is skewed, and a bend spreads it more than the draws show.
		acrossWidth, acrossGrowth = 1.3, 0.5
		// Until the event is reached a narrow region is widened again, or the steps would shrink to nothing.
		unreachedWidth = 1.5
		// Along the boundary these are shared among the directions, since their costs multiply.
		alongWidth, alongGrowth = 0.3, 0.6
	)
	dim := float64(len(l.Axes))
	for _, r := range regions {
		widths := slices.Clone(r.widths)
		if widths[0] *= acrossWidth; !reached {
			widths[0] = max(widths[0], min(1, widths[0]*unreachedWidth))
		}
		var steps mat.Dense
		steps.Product(l.bulk.Steps, r.directions.T(), mat.NewDiagDense(len(widths), widths))
		c := l.target.ChartAcross(chart.Frame{Centre: l.bulk.At(r.centre), Steps: &steps}, acrossGrowth, alongGrowth/math.Sqrt(dim))
		// The root allows for a share that the draws have understated.
		m = append(m, Part{Chart: c, Width: 1 + alongWidth/dim, Share: math.Sqrt(r.share)})
	}
	wide := Part{Chart: l.bulk, Width: math.Sqrt(1 + wideDistance/dim), Share: wideShare}
	return append(m.scaled(1-wideShare), wide).scaled(1)
}

// signed is the margin's size, negative inside the event. It is NaN for a row that has no value.
func (l *eventLearner) signed(row int) float64 {
	switch {
	case l.LogSizes(row) == nil:
		return math.NaN()
	case l.log(row) > math.Inf(-1):
		return -math.Abs(l.margin(row))
	}
	return math.Abs(l.margin(row))
}

// smoothed returns the draws' weights for the measure times Φ(−margin/scale), at the least scale
// that leaves a fair effective sample. reached says that the scale is 0, which gives the event itself.
func (l *eventLearner) smoothed(fairSize float64) (weights []float64, reached bool) {
	// Φ is as good as a step if every margin is over sharp times the scale, and as a constant if the scale is over sharp times each.
	const sharp, halvings = 40, 20
	draws := l.pool.draws
	margins, least, most := make([]float64, len(draws)), math.MaxFloat64, math.SmallestNonzeroFloat64
	for i, d := range draws {
		if margins[i] = l.signed(d.Row); math.Abs(margins[i]) > 0 {
			least, most = min(least, math.Abs(margins[i])), max(most, math.Abs(margins[i]))
		}
	}
	weights = make([]float64, len(draws))
	fair := func(logShare func(i int) float64) bool {
		for i, d := range draws {
			if weights[i] = logShare(i) + d.LogMass; math.IsNaN(weights[i]) {
				weights[i] = math.Inf(-1)
			}
		}
		return exponentiate(weights) >= fairSize
	}
	if fair(func(i int) float64 { return l.log(draws[i].Row) }) {
		return weights, true
	}
	at := func(logScale float64) func(int) float64 {
		return func(i int) float64 { return chart.LogAbove(margins[i] / math.Exp(logScale)) }
	}
	lo, hi := math.Log(least)-math.Log(sharp), math.Log(most)+math.Log(sharp)
	for range halvings {
		if middle := (lo + hi) / 2; fair(at(middle)) {
			hi = middle
		} else {
			lo = middle
		}
	}
	fair(at(hi))
	return weights, false
}
