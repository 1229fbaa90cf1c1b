package proposal

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

const (
	// mostRounds ends an ascent that does not settle, as at a pole.
	mostRounds = 30
	// firstStep is the first stencil's share of the measure's width.
	firstStep = 0.3
	// span is the width of the differences, in steps of the frame. Wider ones misjudge a curved
	// ridge, and narrower ones a kink or noise.
	span = 0.12
	// The frame is steady once no curvature in it is off by more than this factor.
	steadyCurvature = 16
	// An ascent ends once it gains under leastGain between two sets of mixed differences. If the
	// budget ends it while it gains over risingGain, the mode is still far.
	leastGain, risingGain = 1, 3
	// An ascent is running into a pole once its log mass has fallen by poleLoss, for a smaller gain in height.
	poleLoss = 4
	// Mixed differences are dear, so they are taken once in so many rounds, and at the mode.
	crossEvery = 3
	// sameMode is the distance, in standard deviations, within which an ascent has met a known mode.
	sameMode = 3
	// A step that leads to where f is 0 is cut by the factor retreat, up to retreats times.
	retreat, retreats = 5, 6
	// A relative gain under roundingGain is none, so that the last bits of f do not steer the ascent.
	roundingGain = 1e-11
	// overflow bounds the coordinates and the steps, so that their squares are finite.
	overflow = 1e150
)

// A mode is a local maximum of the target. Its chart is Laplace's approximation.
type mode struct {
	*chart.Chart
	point
}

func (l *learner) newMode(top point, steps *mat.Dense) mode {
	return mode{l.target.Chart(chart.Frame{Centre: top.t, Steps: steps}, 0), top}
}

// logVolume is what one point near the mode may stand for: half of a normal law's mass, if at its top.
func (m mode) logVolume() float64 {
	return m.LogVolume() + float64(len(m.t))*math.Log(2*math.Pi)/2 - math.Ln2
}

func (m mode) logMass() float64 { return m.height + m.logVolume() }

// logShare is the part of the target at t that belongs to this mode, by Laplace's approximations.
func (m mode) logShare(t []float64, all []mode) float64 {
	tau := make([]float64, len(t))
	height := func(m mode) float64 {
		m.Standardise(tau, t, m.t)
		return m.height - min(floats.Dot(tau, tau), overflow)/2
	}
	var heights []float64
	for _, other := range all {
		heights = append(heights, height(other))
	}
	return height(m) - floats.LogSumExp(heights)
}

// An ascent maximises the target by Newton's method. Its differences go by the steps of
// the frame, which tend to one standard deviation, so no scale has to be known.
type ascent struct {
	*learner
	frame  chart.Frame
	height float64 // at the frame's centre
	best   point
	// crossedAt is the height when mixed differences were last taken, and gain the rise before that.
	crossedAt, gain float64
	// blocked says that the last stencil met a place where f is 0, beside which no frame is steady.
	// steady says that the frame was about right in the last round, as it never is at a pole.
	blocked, steady bool
}

// An ending says how an ascent ended.
type ending int

const (
	newMode ending = iota
	knownMode
	stillRising // when the budget ran out
)

// ascend returns the mode above a point, or where it has got to.
func (l *learner) ascend(start point, known []mode) (mode, ending, error) {
	var err error
	var heaviest mode
	a := &ascent{learner: l, frame: l.target.Stencil(start.t, firstStep), height: start.height, best: start, crossedAt: math.Inf(-1), gain: math.Inf(1)}
	if known != nil {
		a.frame.Steps = mat.DenseCopyOf(known[0].Steps)
	}
	u, settled := make([]float64, len(start.t)), false
	for round := 0; round < mostRounds && !settled && err == nil; round++ {
		settled, err = a.round(round%crossEvery == crossEvery-1)
		l.path = append(l.path, a.best.row)
		x, _ := l.target.Point(a.best.t)
		if a.best.row != start.row && l.log(a.best.row) == l.log(start.row) {
			break // f is level, and only the measure's density rises
		}
		// Towards a pole the height grows without end, but the mass about the point falls.
		if m := l.newMode(a.best, a.frame.Steps); a.steady && (heaviest.Chart == nil || m.logMass() > heaviest.logMass()) {
			heaviest = m
		} else if heaviest.Chart != nil && m.logMass() < heaviest.logMass()-poleLoss && m.height < heaviest.height+poleLoss {
			return heaviest, newMode, ignoreSpent(err)
		}
		for _, other := range known {
			if other.Unplace(u, l.gauge.Locate(x)); floats.Norm(u, 2) < sameMode && a.best.height < other.height+1 {
				return mode{}, knownMode, ignoreSpent(err)
			}
		}
	}
	if err != nil && !settled && (!a.steady || a.gain+a.best.height-a.crossedAt > risingGain) {
		return l.newMode(a.best, a.frame.Steps), stillRising, ignoreSpent(err)
	}
	return l.newMode(a.best, a.frame.Steps), newMode, ignoreSpent(err)
}

func ignoreSpent(err error) error {
	if errors.Is(err, chart.ErrSpent) {
		return nil
	}
	return err
}

// try returns the heights, with −Inf for a failure, and keeps the best point.
func (a *ascent) try(ts [][]float64) ([]float64, error) {
	heights, err := a.target.Heights(ts)
	for i, h := range heights {
		if math.IsNaN(h) {
			heights[i] = math.Inf(-1)
		} else if h > a.best.height+roundingGain*(1+math.Abs(h)) {
			a.best = point{a.latest[i], ts[i], h}
		}
	}
	return heights, err
}

// round takes one step, and reports whether the ascent is over.
func (a *ascent) round(crossed bool) (settled bool, err error) {
	sides, err := a.stencil()
	if sides == nil {
		return err == nil, err
	}
	dim := len(sides) / 2
	gradient, curvature := make([]float64, dim), mat.NewSymDense(dim, nil)
	for k := range dim {
		gradient[k] = chart.Coarse(sides[2*k+1]-sides[2*k]) / (2 * span)
		curvature.SetSym(k, k, chart.Coarse(2*a.height-sides[2*k]-sides[2*k+1])/(span*span))
	}
	n := newtonStep(gradient, curvature)
	if crossed = crossed || n.misfit < steadyCurvature && n.near; crossed && dim > 1 {
		if err := a.cross(curvature, sides); ignoreSpent(err) != nil {
			return false, err
		}
		n = newtonStep(gradient, curvature)
	}
	a.steady, err = n.misfit < steadyCurvature, a.advance(n)
	var steps mat.Dense
	if steps.Mul(a.frame.Steps, n.turn); !(mat.Norm(&steps, 1) < overflow) {
		return true, err
	}
	a.frame, a.height = chart.Frame{Centre: a.best.t, Steps: &steps}, a.best.height
	if !crossed {
		return false, err
	}
	a.gain, a.crossedAt = a.height-a.crossedAt, a.height
	return a.steady && n.near || (a.steady || a.blocked) && a.gain < leastGain, err
}

// stencil returns the heights one span back and forth in each direction. It shortens a
// step that leads to where f is 0, and returns nil if that does not help.
func (a *ascent) stencil() (sides []float64, err error) {
	dim := len(a.frame.Centre)
	sides = slices.Repeat([]float64{math.Inf(-1)}, 2*dim)
	for attempt := 0; attempt <= retreats; attempt++ {
		var ts [][]float64
		var open []int
		for k := range dim {
			if math.IsInf(sides[2*k]+sides[2*k+1], -1) {
				for j := 0; attempt > 0 && j < dim; j++ {
					a.frame.Steps.Set(j, k, a.frame.Steps.At(j, k)/retreat)
				}
				open, ts = append(open, k), append(ts, a.frame.Along(k, -span), a.frame.Along(k, span))
			}
		}
		if open == nil {
			return sides, nil
		}
		a.blocked = attempt > 0
		heights, err := a.try(ts)
		if err != nil {
			return nil, err
		}
		for i, k := range open {
			copy(sides[2*k:], heights[2*i:2*i+2])
		}
	}
	return nil, nil
}

// cross fills in the mixed terms of the curvature.
func (a *ascent) cross(curvature *mat.SymDense, sides []float64) error {
	dim := len(a.frame.Centre)
	var ts [][]float64
	for k := range dim {
		for j := range k {
			tau := make([]float64, dim)
			tau[j], tau[k] = span, span
			ts = append(ts, a.frame.At(tau))
		}
	}
	heights, err := a.try(ts)
	for k := 0; err == nil && k < dim; k++ {
		for j := range k {
			curvature.SetSym(j, k, chart.Coarse(sides[2*j+1]+sides[2*k+1]-a.height-heights[0])/(span*span))
			heights = heights[1:]
		}
	}
	return err
}

// advance searches along the step, and among much shorter ones if none gains.
func (a *ascent) advance(n newton) error {
	tries := [][]float64{{0.35, 1, 2.5}, {0.1, 0.03, 0.005}}
	if n.near {
		tries = [][]float64{{1}}
	}
	for _, lengths := range tries {
		var ts [][]float64
		for _, length := range lengths {
			if t := a.frame.At(floats.ScaleTo(make([]float64, len(n.step)), length, n.step)); floats.Norm(t, 1) < overflow {
				ts = append(ts, t)
			}
		}
		if ts == nil {
			continue
		}
		if heights, err := a.try(ts); err != nil || floats.Max(heights) > a.height {
			return err
		}
	}
	return nil
}
