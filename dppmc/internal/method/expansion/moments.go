package expansion

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
)

// overlap allows for the folds' errors being correlated, since each fold's nodes shape the
// other folds' fits. For a linear fit that at most doubles the variance of their mean.
const overlap = 2

// spread returns the standard error of the entries' mean, with Satterthwaite's degrees
// of freedom, which are few where a few entries stand out. It takes the nodes for
// independent, and so errs on the safe side.
func spread(entries []float64) interval.Side {
	mean, n := stat.Mean(entries, nil), float64(len(entries))
	squares := make([]float64, len(entries))
	for i, v := range entries {
		squares[i] = (v - mean) * (v - mean)
	}
	return interval.Side{StdErr: math.Sqrt(overlap*floats.Sum(squares)) / n, Freedom: min(n-1, 2*carriers(squares))}
}

// carriers is the effective number of the sizes that make up their sum, or 0 if all are 0.
func carriers(sizes []float64) float64 {
	norm := floats.Norm(sizes, 2)
	if norm == 0 {
		return 0
	}
	return math.Pow(floats.Sum(sizes)/norm, 2)
}

// estimate sets the figures of a fit, whose squared error by the jackknife is given.
func (f *Fit) estimate(h heldOut, jackknife float64, beyond tail) {
	mean, side := stat.Mean(h.mean, nil), spread(h.mean)
	stdErr := math.Hypot(math.Hypot(side.StdErr, f.rounding), beyond.mean)
	f.Mean = interval.Symmetric(mean, stdErr, side.Freedom).Affine(f.centre, f.scale)
	if f.constant() {
		f.StdDev = interval.Between(0, 0, constantWithin*f.rounding).Affine(0, f.scale)
		f.StdDev.Min = 0
	} else {
		v := f.newVariance(h, mean, jackknife, interval.Student(interval.Usual, 0)*beyond.variance)
		f.StdDev = v.root(f.rounding).Affine(0, f.scale)
		f.setShares(h, v)
	}
	f.withhold()
}

// A variance is the evidence for that of f.
type variance struct {
	// The mean of entries, which is value, estimates it. That of plain does so with no expansion.
	value          float64
	entries, plain []float64

	// The rest allow for the places where f and g are most extreme, which no node may have met.
	// extreme is the term 2⟨g, f − g⟩ if all of g's error lay at the most extreme node.
	extreme float64
	// swings is the error of g that the jackknife shows and the held-out nodes do not. It inflates the value.
	swings float64
	// tail is how far g may be off beyond the values seen.
	tail float64
}

func (s sample) newVariance(h heldOut, mean, jackknife, tail float64) variance {
	n, seen := len(s.values), stat.Mean(h.unexplained, nil)
	v := variance{entries: floats.AddTo(make([]float64, n), h.explained, h.unexplained), plain: make([]float64, n)}
	for i, y := range s.values {
		v.plain[i] = s.weights[i] * (y - mean) * (y - mean)
	}
	v.value, v.swings, v.tail = stat.Mean(v.entries, nil), max(0, jackknife-seen), tail
	v.extreme = 2 * math.Sqrt(floats.Max(v.plain)/float64(n)*(seen+v.swings))
	return v
}

// root returns the standard deviation. A sample that lacks the largest values has a small
// variance and a small error bar at once. So the upper end is on a log scale, and the plain
// estimate may cut only the lower one.
func (v variance) root(rounding float64) interval.Estimate {
	plain := stat.Mean(v.plain, nil)
	if !(v.value > 0) {
		return interval.Estimate{Value: math.Sqrt(plain), Unresolved: true}
	}
	side, plainSide := spread(v.entries), spread(v.plain)
	half := side.Reach(interval.Usual)
	lo := max(0, v.value-half-v.extreme-v.swings-v.tail, plain-plainSide.Reach(bracketLevel))
	hi := max(v.value, lo)*math.Exp(half/max(v.value, lo)) + v.extreme + v.tail
	value := min(max(blend(v.value, side.StdErr+v.swings+rounding, plain, plainSide.StdErr), lo), hi)
	e := interval.Between(math.Sqrt(value), math.Sqrt(lo), math.Sqrt(hi))
	e.Min, e.Below.Slack, e.Above.Slack = 0, rounding, rounding
	return e
}

// blend weighs the fit's estimate and the plain one by their precisions, so that a poor fit does little harm.
func blend(fitted, fittedErr, plain, plainErr float64) float64 {
	return fitted + (plain-fitted)/(1+math.Pow(plainErr/fittedErr, 2))
}
