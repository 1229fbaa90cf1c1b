package posteriors

import "math"

// Constrain maps z in ℝᵈ onto the prior's support, by logs and logits as Stan does.
// It also returns the log of the likelihood times the prior's density in z.
func (m Model) Constrain(z []float64) (x []float64, logDensity float64) {
	x, logDensity = m.constrain(z)
	if logDensity += m.ofData(x); math.IsNaN(logDensity) {
		return x, -inf
	}
	return x, logDensity
}

func (m Model) constrain(z []float64) (x []float64, logPrior float64) {
	x = make([]float64, len(z))
	for j, p := range m.parameters {
		switch lo, hi := p.bounds(x[:j]); {
		case lo == -inf:
			x[j] = z[j]
		case hi == inf:
			x[j] = lo + math.Exp(z[j])
			logPrior += z[j]
		default:
			x[j] = lo + (hi-lo)*sigmoid(z[j])
			logPrior += math.Log((hi - lo) * sigmoid(z[j]) * sigmoid(-z[j]))
		}
		logPrior += p.logPrior(x[j])
	}
	return x, logPrior
}

// Unconstrain is the inverse of Constrain.
func (m Model) Unconstrain(x []float64) []float64 {
	return tabulate(len(x), func(j int) float64 {
		switch lo, hi := m.parameters[j].bounds(x[:j]); {
		case lo == -inf:
			return x[j]
		case hi == inf:
			return math.Log(x[j] - lo)
		default:
			return math.Log((x[j] - lo) / (hi - x[j]))
		}
	})
}
