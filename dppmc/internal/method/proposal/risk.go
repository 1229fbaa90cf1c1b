package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// risk predicts the squared relative error of n nodes from a mixture, times n, for the output
// that it suits worst. The mixture's own shape serves as a control variate, and a lattice
// gains as much as it does on a step. Mass that needs a weight over √n counts as missed.
func (l *learner) risk(m Mixture) (worst float64) {
	draws, shape, n := l.pool.draws, m.narrowed(), float64(l.first+l.Budget-l.Len())
	logShapes, logLaws := make([]float64, len(draws)), make([]float64, len(draws))
	for i, d := range draws {
		logShapes[i], logLaws[i] = shape.logRatio(d.at)+d.LogMass, m.logRatio(d.at)+d.LogMass
	}
	// Both are scaled by the same draws, so that a perfect fit has no variance.
	floats.AddConst(-floats.LogSumExp(logShapes), logShapes)
	gain := math.Pow(n/float64(len(m)), 1/float64(len(l.Axes)))
	if m[0].Separate {
		const smoothOrder = 1.5 // f has been smooth enough to ascend, and a lattice gains more on that
		gain = math.Pow(gain, smoothOrder)
	}
	for _, logs := range l.byOutput() {
		logIntegral, variance, missed := floats.LogSumExp(logs), 0.0, 0.0
		for i, log := range logs {
			gap := math.Abs(math.Exp(log-logIntegral) - math.Exp(logShapes[i]))
			if weight := gap / math.Exp(logLaws[i]); weight > math.Sqrt(n) {
				variance, missed = variance+gap*math.Sqrt(n), missed+gap*(1-math.Sqrt(n)/weight)
			} else if gap > 0 {
				variance += gap * weight
			}
		}
		if logIntegral > math.Inf(-1) {
			worst = max(worst, variance/gain+n*missed*missed)
		}
	}
	return worst
}

// worstExplained returns the draws that add most to a mixture's variance.
func (l *learner) worstExplained(m Mixture) []Draw {
	const enough = 256
	type ranked struct {
		Draw
		log float64
	}
	var all []ranked
	for _, d := range l.pool.draws {
		all = append(all, ranked{d.Draw, 2*l.log(d.Row) + d.LogMass - m.logRatio(d.at)})
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Compare(b.log, a.log) })
	var draws []Draw
	for _, r := range all[:min(len(all), enough)] {
		draws = append(draws, r.Draw)
	}
	return draws
}
