package posteriors

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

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

// target is the posterior in the coordinates of Constrain.
func (m Model) target() reference.Target {
	return reference.Target{
		Start: m.Unconstrain(m.start),
		LogDensity: func(z []float64) float64 {
			_, logDensity := m.Constrain(z)
			return logDensity
		},
		Quantities: func(z []float64) []float64 {
			x, _ := m.constrain(z)
			return m.QuantitiesAt(x)
		},
	}
}

// HasProperPrior says whether every parameter has a law, as FromCube requires.
func (m Model) HasProperPrior() bool {
	return !slices.ContainsFunc(m.parameters, func(p parameter) bool { return p.law == nil })
}

// FromCube maps a point of the unit cube to the prior, as nested samplers do. The log-likelihood
// there includes the mass of each law that its bounds cut, so that the evidence is unchanged.
func (m Model) FromCube(u []float64) (x []float64, logLikelihood float64) {
	x = m.priorQuantiles(u)
	logLikelihood = m.ofData(x)
	for j, p := range m.parameters {
		lo, hi := p.bounds(x[:j])
		logLikelihood += math.Log(p.law.CDF(hi) - p.law.CDF(lo))
	}
	if math.IsNaN(logLikelihood) {
		return x, -inf
	}
	return x, logLikelihood
}

func (m Model) priorQuantiles(u []float64) []float64 {
	x := make([]float64, len(u))
	for j, p := range m.parameters {
		lo, hi := p.bounds(x[:j])
		x[j] = p.law.Quantile(min((1-u[j])*p.law.CDF(lo)+u[j]*p.law.CDF(hi), 1))
	}
	return x
}
