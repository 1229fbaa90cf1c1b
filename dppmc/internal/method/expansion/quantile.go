package expansion

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
)

const (
	// bracketLevel is that of bounds from the values alone, with no expansion. It is high, since they only cut another interval.
	bracketLevel = 0.99
	// leastBeyond is the fewest draws beyond a quantile, on average, in as many draws as there are nodes.
	leastBeyond = 0.1
	farTail     = "the level is too far in the tail for so few evaluations, and the value is an extrapolation"
)

// Quantile returns that of f at a level in (0, 1).
//
// The expansion's quantile is corrected by as much as f's differs from that of the held-out
// predictions at the nodes. The interval about that comes from the residuals near the quantile,
// and is cut to the bounds that the values give with no expansion at all.
func (f *Fit) Quantile(level float64) interval.Estimate {
	if f.constant() {
		return f.Mean
	}
	n := float64(len(f.values))
	// The level of a sample's quantile has the standard deviation drift/√size.
	drift := math.Sqrt(level * (1 - level))
	window := drift / math.Sqrt(n)
	cloud, seen := f.cloud(), newDistribution(f.values, f.weights)
	predicted := newDistribution(floats.SubTo(make([]float64, len(f.values)), f.values, f.residuals), f.weights)
	own := cloud.quantile(level)
	corrected := own + seen.about(level, window) - predicted.about(level, window)

	residual, count := f.residualNear(corrected)
	stdErr := residual*math.Sqrt(overlap/max(1, 2*window*n)) + f.rounding
	half := interval.Student(interval.Usual, count) * stdErr
	cloudDrift := interval.Student(interval.Usual, 0) * drift / math.Sqrt(cloud.size)
	lo := corrected - math.Hypot(half, own-cloud.quantile(level-cloudDrift))
	hi := corrected + math.Hypot(half, cloud.quantile(level+cloudDrift)-own)

	// The correction is about as noisy as the error that it corrects, so the value takes half of it.
	value := blend((own+corrected)/2, stdErr, seen.quantile(level), max(seen.spread(level, window), cloud.spread(level, window)))
	least, most := bracket(seen, level)
	value = min(max(value, least), most)
	e := interval.Between(value, min(max(lo, least), value), max(min(hi, most), value))
	e.Below.Slack, e.Above.Slack = f.rounding, f.rounding
	if n*min(level, 1-level) < leastBeyond {
		e.Unresolved, e.Note = true, farTail
	} else if f.Mean.Unresolved && math.IsInf(most-least, 1) {
		e.Unresolved, e.Note = true, f.Mean.Note
	}
	return e.Affine(f.centre, f.scale)
}

// residualNear returns the root mean square of the residuals that span a value, and of
// the nearest others up to √n in all, with their number.
func (s sample) residualNear(value float64) (size, count float64) {
	type node struct{ distance, residual float64 }
	nodes := make([]node, len(s.values))
	for i, y := range s.values {
		g := y - s.residuals[i]
		nodes[i] = node{max(0, min(y, g)-value, value-max(y, g)), s.residuals[i]}
	}
	slices.SortStableFunc(nodes, func(a, b node) int { return cmp.Compare(a.distance, b.distance) })
	for _, near := range nodes {
		if count*count >= float64(len(nodes)) && near.distance > 0 {
			break
		}
		size, count = size+near.residual*near.residual, count+1
	}
	return math.Sqrt(size / count), count
}

// bracket returns bounds on a quantile from order statistics. One is infinite if too few nodes lie beyond.
func bracket(seen distribution, level float64) (least, most float64) {
	effective := float64(len(seen)) / weightSquare
	reach := interval.Student(bracketLevel, 0)*math.Sqrt(level*(1-level)/effective) + 1/effective
	least, most = math.Inf(-1), math.Inf(1)
	if level-reach > 0 {
		least = seen.quantile(level - reach)
	}
	if level+reach < 1 {
		most = seen.quantile(level + reach)
	}
	return least, most
}
