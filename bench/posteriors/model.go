// Package posteriors holds Bayesian models with known posterior moments, and scores bayes.Infer on them.
//
// Models are stated as their authors would state them, with no reparametrising by hand.
package posteriors

import (
	"math"
	"sync"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
	"github.com/dppmc/dppmc/dppmc"
)

// A Model is what a user would hand to bayes.Infer, with the right answers.
type Model struct {
	Name  string
	Prior dppmc.Measure
	// LogLikelihood includes the log density of each prior that is no axis.
	LogLikelihood dppmc.Func
	Quantities    []Quantity
	// Reference has a moment for each of the Quantities.
	Reference func() (reference.Summary, error)

	parameters []parameter
	// ofData is the log-likelihood proper.
	ofData dppmc.Func
	// start is near the main mode, for the reference sampler alone.
	start []float64
	// sampled says that the reference is a stored one.
	sampled bool
}

// A Quantity is a function of the parameters whose posterior mean is wanted.
type Quantity struct {
	Name string
	Of   dppmc.Func
}

// newModel takes the parameters as its quantities, and looks its reference up among the stored ones.
func newModel(name string, parameters []parameter, start []float64, ofData dppmc.Func) Model {
	m := Model{Name: name, parameters: parameters, ofData: ofData, start: start, sampled: true}
	for j, p := range parameters {
		m.Prior = append(m.Prior, p.axis)
		m.Quantities = append(m.Quantities, Quantity{p.name, func(x []float64) float64 { return x[j] }})
	}
	m.LogLikelihood = func(x []float64) float64 {
		sum := ofData(x)
		for j, p := range parameters {
			if p.inLikelihood {
				sum += p.law.LogProb(x[j])
			}
		}
		return sum
	}
	m.Reference = func() (reference.Summary, error) { return storedReference(name) }
	return m
}

// knownBy replaces the stored reference by one that is computed when it is first wanted.
func (m Model) knownBy(compute func() reference.Summary) Model {
	once := sync.OnceValue(compute)
	m.Reference, m.sampled = func() (reference.Summary, error) { return once(), nil }, false
	return m
}

// knownOnGrid takes the reference from a grid on a box, in the coordinates of Constrain.
func (m Model) knownOnGrid(lo, hi []float64) Model {
	return m.knownBy(func() reference.Summary { return reference.Grid(m.target(), lo, hi) })
}

// QuantitiesAt returns the value of each quantity at x.
func (m Model) QuantitiesAt(x []float64) []float64 {
	return tabulate(len(m.Quantities), func(j int) float64 { return m.Quantities[j].Of(x) })
}

func tabulate[T any](n int, element func(i int) T) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = element(i)
	}
	return all
}

const logRootTwoPi = 0.9189385332046728

func logNormalDensity(x, mean, sd float64) float64 {
	return logNormalErrors(1, square(x-mean), sd)
}

// logNormalErrors is the log density of n independent N(0, sd) errors with the given sum of squares.
func logNormalErrors(n int, squares, sd float64) float64 {
	if !(sd > 0) {
		return math.Inf(-1)
	}
	return -squares/sd/sd/2 - float64(n)*(math.Log(sd)+logRootTwoPi)
}

func square(x float64) float64 { return x * x }

func logAdd(a, b float64) float64 {
	if math.IsInf(a, -1) {
		return b
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}

func sigmoid(t float64) float64 { return 1 / (1 + math.Exp(-t)) }
