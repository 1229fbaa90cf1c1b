package proposal

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

const (
	// mostRounds ends an ascent that does not settle, as at a pole.
	mostRounds = 30
	// firstStep is the first stencil's share of the measure's width.
	firstStep = 0.3
	// In one round a step of the frame grows or shrinks by at most these factors.
	mostGrowth, mostShrinking = 8.0, 64.0
	// The frame is steady once no curvature in it is off by more than this factor.
	steadyCurvature = 2.5
	// Mixed differences are dear, so they are taken once in so many rounds, and at the mode.
	crossEvery = 3
	// sameMode is the distance, in standard deviations, within which an ascent has met a known mode.
	sameMode = 3
	// A step that leads to where f is 0 is cut by the factor retreat, up to retreats times.
	retreat, retreats = 5, 6
	// overflow bounds the coordinates and the steps, so that their squares are finite.
	overflow = 1e150
)

// A mode is a local maximum of the target. Its chart is Laplace's approximation.
type mode struct {
	*chart.Chart
	height float64
}

func (l *learner) newMode(f chart.Frame, height float64) mode {
	return mode{l.target.Chart(f, 0), height}
}

// logMass is up to a constant.
func (m mode) logMass() float64 { return m.height + m.LogVolume() }

// An ascent maximises the target by Newton's method. Its differences are one step of the
// frame wide, and the frame tends to one standard deviation, so no scale has to be known
// and a kink or a little noise does no harm.
type ascent struct {
	target *chart.Target
	frame  chart.Frame
	height float64 // at the frame's centre
	best   point
}

// ascend returns the mode above a point, and whether it is none of the known ones.
// If the budget runs out, it returns where it has got to.
func (l *learner) ascend(start point, known []mode) (m mode, isNew bool, err error) {
	_, widths := l.target.Bulk(start.t)
	floats.Scale(firstStep, widths)
	a := &ascent{l.target, chart.Diagonal(start.t, widths), start.height, start}
	if known != nil {
		a.frame.Steps = mat.DenseCopyOf(known[0].Steps)
	}
	u, settled := make([]float64, len(widths)), false
	for round := 0; round < mostRounds && !settled && err == nil; round++ {
		settled, err = a.round(round%crossEvery == crossEvery-1)
		x, _ := l.target.Point(a.best.t)
		for _, other := range known {
			if other.Unplace(u, l.gauge.Locate(x)); floats.Norm(u, 2) < sameMode && a.best.height < other.height+1 {
				return mode{}, false, ignoreSpent(err)
			}
		}
	}
	isNew = settled || known == nil || a.best.height > known[0].height
	return l.newMode(chart.Frame{Centre: a.best.t, Steps: a.frame.Steps}, a.best.height), isNew, ignoreSpent(err)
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
		} else if h > a.best.height {
			a.best = point{ts[i], h}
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
		gradient[k] = (sides[2*k+1] - sides[2*k]) / 2
		curvature.SetSym(k, k, 2*a.height-sides[2*k]-sides[2*k+1])
	}
	n := newtonStep(gradient, curvature)
	if crossed = crossed || n.steady && n.near; crossed && dim > 1 {
		if err := a.cross(curvature, sides); ignoreSpent(err) != nil {
			return false, err
		}
		n = newtonStep(gradient, curvature)
	}
	err = a.advance(n)
	var steps mat.Dense
	if steps.Mul(a.frame.Steps, n.turn); !(mat.Norm(&steps, 1) < overflow) {
		return true, err
	}
	moved := a.best.height > a.height
	a.frame, a.height = chart.Frame{Centre: a.best.t, Steps: &steps}, a.best.height
	return n.steady && crossed && (n.near || !moved), err
}

// stencil returns the heights one step back and forth in each direction. It shortens a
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
				open, ts = append(open, k), append(ts, a.frame.Along(k, -1), a.frame.Along(k, 1))
			}
		}
		if open == nil {
			return sides, nil
		}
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
			tau[j], tau[k] = 1, 1
			ts = append(ts, a.frame.At(tau))
		}
	}
	heights, err := a.try(ts)
	for k := 0; err == nil && k < dim; k++ {
		for j := range k {
			mixed := sides[2*j+1] + sides[2*k+1] - a.height - heights[0]
			// A concave target cannot have a larger one.
			bound := math.Sqrt(math.Abs(curvature.At(j, j))) * math.Sqrt(math.Abs(curvature.At(k, k)))
			curvature.SetSym(j, k, min(max(mixed, -bound), bound))
			heights = heights[1:]
		}
	}
	return err
}

// A newton is the step to the top of a quadratic, in the frame's coordinates.
type newton struct {
	step []float64
	// turn changes the frame's steps into standard deviations. steady says that they are near
	// those already, and near that the step gains less than the skew within one would.
	turn         *mat.Dense
	steady, near bool
}

func newtonStep(gradient []float64, curvature *mat.SymDense) newton {
	dim := len(gradient)
	n := newton{step: make([]float64, dim), turn: mat.NewDense(dim, dim, nil), steady: true}
	var eigen mat.EigenSym
	if !eigen.Factorize(curvature, true) {
		return newton{step: n.step, turn: chart.Diagonal(n.step, slices.Repeat([]float64{1 / mostShrinking}, dim)).Steps}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		n.steady = n.steady && value > 1/steadyCurvature && value < steadyCurvature
		// A bowl shows the scale as well as a dome does.
		value = max(math.Abs(value), 1/(mostGrowth*mostGrowth))
		v := mat.NewVecDense(dim, mat.Col(nil, k, &vectors))
		floats.AddScaled(n.step, dense.Dot(v.RawVector().Data, gradient)/value, v.RawVector().Data)
		n.turn.RankOne(n.turn, max(1/math.Sqrt(value), 1/mostShrinking), v, v)
	}
	const gain, gainPerAxis = 0.5, 0.05
	n.near = dense.Dot(gradient, n.step) < gain+gainPerAxis*float64(dim)
	return n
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
