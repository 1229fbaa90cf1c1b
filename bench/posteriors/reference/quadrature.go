package reference

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	panelOrder = 16
	finePanels = 200
	// rounding is the least error claimed, as two rules may agree more closely by chance.
	rounding = 1e-10
)

var panelNodes, panelWeights = func() (nodes, weights []float64) {
	nodes, weights = make([]float64, panelOrder), make([]float64, panelOrder)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
}()

// A Conditional gives the log of the unnormalised marginal density of one parameter t,
// and the quantities' moments given t.
type Conditional func(t float64) (logDensity float64, given []Moment)

// Panels integrates t out by a Gauss rule on each of n equal panels. It reports no errors.
func Panels(c Conditional, lo, hi float64, n int) Summary {
	var all Mixture
	width := (hi - lo) / float64(n)
	for panel := range n {
		for k, u := range panelNodes {
			logDensity, given := c(lo + width*(float64(panel)+u))
			all.Add(logDensity+math.Log(width*panelWeights[k]), given)
		}
	}
	return all.Summary()
}

// Over integrates t out over [lo, hi]. The errors are the distances from a rule of half the size.
func Over(c Conditional, lo, hi float64) Summary {
	return withErrors(Panels(c, lo, hi, finePanels), Panels(c, lo, hi, finePanels/2))
}

func withErrors(fine, coarse Summary) Summary {
	fine.Method, fine.EvidenceError = "quadrature", max(math.Abs(fine.LogEvidence-coarse.LogEvidence), rounding)
	for j, m := range fine.Moments {
		fine.Moments[j].Error = max(math.Abs(m.Mean-coarse.Moments[j].Mean), rounding*m.SD)
	}
	return fine
}

// OverScale is Over for a positive t, with panels of equal width in log t.
func OverScale(c Conditional, lo, hi float64) Summary {
	return Over(func(logT float64) (float64, []Moment) {
		logDensity, given := c(math.Exp(logT))
		return logDensity + logT, given
	}, math.Log(lo), math.Log(hi))
}

// Grid integrates over a box that holds the posterior, in few dimensions. The errors are the distances from a coarser grid.
func Grid(t Target, lo, hi []float64) Summary {
	var over func(fixed []float64, panels int) Summary
	over = func(fixed []float64, panels int) Summary {
		j := len(fixed)
		if j == len(lo) {
			return Summary{LogEvidence: t.LogDensity(fixed), Moments: At(t.Quantities(fixed)...)}
		}
		return Panels(func(z float64) (float64, []Moment) {
			rest := over(append(fixed, z), panels)
			return rest.LogEvidence, rest.Moments
		}, lo[j], hi[j], panels)
	}
	return withErrors(over(nil, 4), over(nil, 3))
}
