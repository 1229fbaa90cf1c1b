package orthopoly

import (
	"math"
	"math/rand/v2"
)

// HasArcsineBound reports whether ArcsineBound holds for a and b.
func HasArcsineBound(a, b float64) bool { return math.Abs(a) <= 0.5 && math.Abs(b) <= 0.5 }

// ArcsineBound bounds φ_k²·ω over the arcsine density. For k ≥ 1 it is the
// inequality of Chow, Gatteschi and Wong (1994).
func ArcsineBound(a, b float64, k int) float64 {
	if k == 0 {
		w := newJacobi(a, b)
		return w.overArcsine(w.peakOverArcsine())
	}
	n, most, least := float64(k), max(a, b), min(a, b)
	return 2 * math.Exp(logGamma(n+a+b+1)+logGamma(n+most+1)-logGamma(n+1)-logGamma(n+least+1)-
		2*most*math.Log(n+(a+b+1)/2))
}

// overArcsine is ω over the arcsine density. It is log-concave.
func (j jacobi) overArcsine(t float64) float64 {
	return math.Pi * math.Exp(JacobiLogWeight(j.a+0.5, j.b+0.5, t)-j.logMass)
}

func (j jacobi) peakOverArcsine() float64 {
	right, left := j.a+0.5, j.b+0.5
	if right+left == 0 {
		return 0 // the ratio is constant
	}
	return (left - right) / (left + right)
}

const (
	envelopeCells = 128
	// roundingMargin keeps a computed bound on the safe side of the true one.
	roundingMargin = 1 + 1e-6
)

// An arcsineEnvelope draws from φ_k²·ω by rejection. It brackets overArcsine on
// equal cells of the angle, which settles nearly every trial with no logarithm.
type arcsineEnvelope struct {
	weight   jacobi
	bounds   []float64
	cells    [envelopeCells]struct{ least, most float64 }
	squeezes []squeeze // for the lowest degrees
}

func newArcsineEnvelope(w jacobi, n int) *arcsineEnvelope {
	e := &arcsineEnvelope{weight: w, bounds: make([]float64, n)}
	for k := range e.bounds {
		e.bounds[k] = ArcsineBound(w.a, w.b, k) * roundingMargin
	}
	peak, right := w.peakOverArcsine(), 1.0
	for i := range e.cells {
		left := math.Cos(math.Pi * float64(i+1) / envelopeCells)
		e.cells[i].least = min(w.overArcsine(left), w.overArcsine(right)) / roundingMargin
		e.cells[i].most = w.overArcsine(min(max(peak, left), right)) * roundingMargin
		right = left
	}
	e.squeezes = e.newSqueezes(min(n, squeezeDegrees))
	return e
}

// cosPi is cos(π·u) on [0, 1], by the Taylor series of the sine about the middle.
// It is as accurate as math.Cos there, and has no branches to mispredict.
func cosPi(u float64) float64 {
	const (
		c3  = -1.0 / (2 * 3)
		c5  = -c3 / (4 * 5)
		c7  = -c5 / (6 * 7)
		c9  = -c7 / (8 * 9)
		c11 = -c9 / (10 * 11)
		c13 = -c11 / (12 * 13)
		c15 = -c13 / (14 * 15)
		c17 = -c15 / (16 * 17)
		c19 = -c17 / (18 * 19)
		c21 = -c19 / (20 * 21)
	)
	x := math.Pi * (0.5 - u)
	x2 := x * x
	x4 := x2 * x2
	x8 := x4 * x4
	low, high := (c3+c5*x2)+(c7+c9*x2)*x4, (c11+c13*x2)+(c15+c17*x2)*x4
	return x + x*x2*(low+(high+(c19+c21*x2)*x8)*x8)
}

// draw is for the degree len(steps).
func (e *arcsineEnvelope) draw(steps []step, rng *rand.Rand) float64 {
	verdicts := &noSqueeze
	if len(steps) < len(e.squeezes) {
		verdicts = &e.squeezes[len(steps)]
	}
	for {
		angle, height := rng.Uint64(), rng.Uint64()
		verdict, level := verdicts[angle>>56], uint8(height>>56)
		if level > verdict.rejectAbove {
			continue
		}
		u := openUniformOf(angle)
		if t := cosPi(u); level < verdict.acceptBelow || e.accepts(steps, u, t, openUniformOf(height)) {
			return t
		}
	}
}

// accepts makes the trial at t = cos(π·u), with a height in (0, 1).
func (e *arcsineEnvelope) accepts(steps []step, u, t, height float64) bool {
	previous, current := 0.0, 1.0
	for _, s := range steps {
		previous, current = current, (t-s.diagonal)*s.slope*current-s.damping*previous
	}
	level, square, cell := e.bounds[len(steps)]*height, current*current, &e.cells[int(u*envelopeCells)]
	return level < square*cell.most && (level < square*cell.least || level < square*e.weight.overArcsine(t))
}
