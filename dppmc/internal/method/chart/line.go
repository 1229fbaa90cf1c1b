package chart

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
)

const logRootTwoPi = 0.91893853320467274178

func logNormal(z float64) float64 { return -z*z/2 - logRootTwoPi }

// logTail is the log of the probability that a standard normal exceeds z ≥ 0.
func logTail(z float64) float64 {
	const asymptotic = 30 // from here the series is good to rounding, and soon Erfc underflows
	if z < asymptotic {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	w := 1 / (z * z)
	return logNormal(z) - math.Log(z) + math.Log1p(-w*(1-3*w*(1-5*w*(1-7*w*(1-9*w)))))
}

type lineKind int

const (
	scored   lineKind = iota // t is the axis's normal score
	interval                 // t is the normal score of the position in the interval
	halfLine                 // t is the log of the distance from the end
	wholeLine
)

// A line spreads an axis over all real t. A pole at an end becomes a wider
// Gaussian tail there, and a power tail on a half-line an exponential one.
type line struct {
	axis.Axis
	kind          lineKind
	origin, scale float64 // scale is negative on a half-line that ends on the right
	// middle and spread say where the axis's own measure lies in t.
	middle, spread float64
	ends           [2]end // for t < 0 and t > 0
}

// An end says what is done past the last distance at which f is evaluated: there
// f times the density goes on as distance^power.
type end struct {
	distance, power float64
	// doubt is the relative uncertainty of that part of the integral.
	doubt float64
	// read says that the power comes from f. Otherwise that part was taken to be negligible.
	read bool
}

const (
	// floatGap is the least distance from an end that is used, relative to the end.
	// It leaves 16 bits to tell the distance by.
	floatGap = 0x1p-36
	// leastFloat and greatestFloat leave room for a product with a modest factor.
	leastFloat, greatestFloat = 1e-290, 1e300
	// farAway is where an infinite range is cut off until its tail has been read. Its cube is finite.
	farAway = 1e100
	// originDigits: a half-line's unit is at least this share of its end, or nodes would round to the end.
	originDigits = 1.0 / 1024
)

func nearEnd(at, length float64) end {
	return end{distance: min(max(floatGap*math.Abs(at), leastFloat), length/4)}
}

func newLine(a axis.Axis) line {
	l, far := line{Axis: a, scale: 1, spread: 1}, end{distance: farAway, power: -2}
	lowOpen, highOpen := math.IsInf(a.Min, 0), math.IsInf(a.Max, 0)
	switch {
	case a.FromNormal != nil:
		return l
	case lowOpen && highOpen:
		l.kind, l.ends = wholeLine, [2]end{far, far}
	case lowOpen || highOpen:
		if l.kind, l.origin = halfLine, a.Min; lowOpen {
			l.origin, l.scale = a.Max, -1
		}
		l.scale *= max(1, math.Abs(l.origin)*originDigits)
		far.distance = min(greatestFloat, far.distance*math.Abs(l.scale))
		l.ends = [2]end{nearEnd(l.origin, math.Inf(1)), far}
	default:
		l.kind, l.scale = interval, a.Max-a.Min
		l.ends = [2]end{nearEnd(a.Min, l.scale), nearEnd(a.Max, l.scale)}
	}
	if !a.Improper() {
		// The second and eighth of nine quantiles lie about one standard deviation out.
		rng, ts := rand.New(rand.NewPCG(3, 3)), make([]float64, 9)
		for i := range ts {
			ts[i] = l.coordinate(a.At((float64(i)+0.5)/9, rng))
		}
		slices.Sort(ts)
		l.middle, l.spread = ts[4], max((ts[7]-ts[1])/2, leastFloat)
	}
	return l
}

func sideOf(t float64) int {
	if t > 0 {
		return 1
	}
	return 0
}

// open reports whether the range is infinite on that side of t.
func (l *line) open(side int) bool { return l.kind == wholeLine || l.kind == halfLine && side == 1 }

// from returns the point at a distance from the end that a side is measured
// from, and that distance once the point is rounded.
func (l *line) from(side int, distance float64) (x, rounded float64) {
	origin, direction := l.origin, math.Copysign(1, l.scale)
	switch l.kind {
	case interval:
		if origin = l.Min; side == 1 {
			origin, direction = l.Max, -1
		}
	case wholeLine:
		direction = float64(2*side - 1)
	}
	x = origin + direction*distance
	return x, math.Abs(x - origin)
}

// at returns the point for t, and the log of the measure's density in t. That
// includes the factor that carries f from x, which is a float, to the true point.
func (l *line) at(t float64) (x, logDensity float64) {
	var logDistance, logSlope float64
	switch l.kind {
	case scored:
		return l.FromNormal(min(max(t, -l.Reach, -1/floatGap), l.Reach, 1/floatGap)), logNormal(t)
	case interval:
		logDistance, logSlope = logTail(math.Abs(t)), logNormal(t)+math.Log(l.scale)
	case halfLine:
		logDistance, logSlope = t, t+math.Log(math.Abs(l.scale))
	case wholeLine:
		if math.Abs(t) <= l.ends[sideOf(t)].distance {
			return t, l.LogDensity(t)
		}
		logDistance = math.Log(math.Abs(t))
	}
	side, length := sideOf(t), math.Abs(l.scale)
	if l.kind == halfLine {
		// Both ends are measured from the finite one, and may be cut off anywhere.
		side = sideOf(length*math.Exp(t) - math.Sqrt(l.ends[0].distance)*math.Sqrt(l.ends[1].distance))
	}
	e, distance := l.ends[side], length*math.Exp(logDistance)
	if l.open(side) {
		distance = min(distance, e.distance)
	} else {
		distance = max(distance, e.distance)
	}
	x, rounded := l.from(side, distance)
	logDensity = logSlope + l.LogDensity(x)
	if e.power != 0 && (rounded != distance || distance == e.distance) {
		logDensity += e.power * (logDistance + math.Log(length) - math.Log(rounded))
	}
	if math.IsNaN(logDensity) || math.IsInf(logDensity, 1) {
		logDensity = math.Inf(-1)
	}
	return x, logDensity
}

// coordinate returns the t of a point.
func (l *line) coordinate(x float64) float64 {
	switch l.kind {
	case scored:
		return l.ToNormal(x)
	case interval:
		below, above := (x-l.Min)/l.scale, (l.Max-x)/l.scale
		return math.Copysign(mathext.NormalQuantile(min(max(min(below, above), leastFloat), 0.5)), below-above)
	case halfLine:
		return math.Log(max((x-l.origin)/l.scale, leastFloat))
	}
	return x
}

// cutOff returns the end at whose cut-off x lies, if there is one.
func (l *line) cutOff(x float64) (end, bool) {
	for side, e := range l.ends {
		if at, _ := l.from(side, e.distance); at == x && l.kind != scored {
			return e, true
		}
	}
	return end{}, false
}
