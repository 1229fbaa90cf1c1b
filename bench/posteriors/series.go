package posteriors

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func ar5(name string, rng *rand.Rand) Model {
	beta, row := []float64{0.01, 0.7, 0.4, 0.1, -0.05, -0.3}, []float64{1, 0, 0, 0, 0, 0}
	var rows [][]float64
	y := tabulate(200, func(int) float64 {
		next := drawNormal(rng, floats.Dot(row, beta), 0.15)
		rows, row = append(rows, row), slices.Concat([]float64{1, next}, row[1:5])
		return next
	})
	return newLeastSquares(rows, y).model(name, normal("beta", 0, 10), distributed("sigma", halfCauchy{2.5}))
}

func arma11(name string, rng *rand.Rand) Model {
	truth := []float64{0.02, 0.9, -0.2, 0.17}
	var last, shock float64
	y := tabulate(200, func(int) float64 {
		forecast := truth[0] + truth[1]*last + truth[2]*shock
		shock = drawNormal(rng, 0, truth[3])
		last = forecast + shock
		return last
	})
	parameters := []parameter{normal("mu", 0, 10), normal("phi", 0, 2), normal("theta", 0, 2), positive("sigma").weighted(halfCauchy{2.5})}
	return newModel(name, parameters, truth, func(x []float64) float64 {
		mu, phi, theta, sigma := x[0], x[1], x[2], x[3]
		last, shock, squares := mu, 0.0, 0.0
		for _, v := range y {
			last, shock = v, v-(mu+phi*last+theta*shock)
			squares += shock * shock
		}
		return logNormalErrors(len(y), squares, sigma)
	})
}

// volatilityParameters are flat where the series is stationary: its two last weights sum to less than 1.
func volatilityParameters(last string) []parameter {
	return []parameter{line("mu"), positive("alpha0"), between("alpha1", 0, 1),
		limited(last, func(x []float64) (lo, hi float64) { return 0, 1 - x[2] })}
}

func garch11(name string, y []float64, firstSD float64) Model {
	mean, variance := stat.MeanVariance(y, nil)
	return newModel(name, volatilityParameters("beta1"), []float64{mean, variance / 3, 1.0 / 3, 1.0 / 3}, func(x []float64) (sum float64) {
		variance := firstSD * firstSD
		for _, v := range y {
			sum += logNormalDensity(v, x[0], math.Sqrt(variance))
			variance = x[1] + x[2]*square(v-x[0]) + x[3]*variance
		}
		return sum
	})
}

func arch2(name string, rng *rand.Rand) Model {
	truth := []float64{0.05, 0.02, 0.45, 0.15}
	sd := func(x, past []float64) float64 {
		return math.Sqrt(x[1] + x[2]*square(past[1]-x[0]) + x[3]*square(past[0]-x[0]))
	}
	y := []float64{0, 0}
	for t := range 160 {
		y = append(y, drawNormal(rng, truth[0], sd(truth, y[t:])))
	}
	return newModel(name, volatilityParameters("alpha2"), truth, func(x []float64) (sum float64) {
		for t, v := range y[2:] {
			sum += logNormalDensity(v, x[0], sd(x, y[t:]))
		}
		return sum
	})
}

// hiddenMarkov has two states with ordered means, unit noise, and a probability of staying in each.
func hiddenMarkov(name string, rng *rand.Rand) Model {
	truth, state := []float64{0.7, 0.9, 3, 7}, 0
	y := tabulate(100, func(int) float64 {
		if rng.Float64() > truth[state] {
			state = 1 - state
		}
		return drawNormal(rng, truth[2+state], 1)
	})
	parameters := append(vector(2, between("stay", 0, 1)),
		positive("mu[1]").weighted(distuv.Normal{Mu: 3, Sigma: 3}), above("mu[2]", 2).weighted(distuv.Normal{Mu: 10, Sigma: 3}))
	return newModel(name, parameters, truth, func(x []float64) (sum float64) {
		first := 0.5 // the probability of the first state, given the past
		for _, v := range y {
			a, b := -square(v-x[2])/2, -square(v-x[3])/2
			top := max(a, b)
			a, b = first*math.Exp(a-top), (1-first)*math.Exp(b-top)
			if !(a+b > 0) {
				return -inf
			}
			sum += top + math.Log(a+b) - logRootTwoPi
			first = (a*x[0] + b*(1-x[1])) / (a + b)
		}
		return sum
	})
}
