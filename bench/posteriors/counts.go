package posteriors

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// logistic simulates a logistic regression on n rows of covariates, with one prior for every coefficient.
func logistic(name string, rng *rand.Rand, n int, beta parameter, truth []float64, covariates func() []float64) Model {
	// A row is negated if its outcome is 0.
	rows := tabulate(n, func(int) []float64 {
		row := covariates()
		floats.Scale(2*drawBernoulli(rng, sigmoid(floats.Dot(row, truth)))-1, row)
		return row
	})
	return newModel(name, vector(len(truth), beta), truth, func(x []float64) (sum float64) {
		for _, row := range rows {
			sum -= logAdd(0, -floats.Dot(row, x))
		}
		return sum
	})
}

// wells has flat priors, and as covariates a distance in metres, a concentration and their product.
func wells(name string, rng *rand.Rand) Model {
	return logistic(name, rng, 250, line("beta"), []float64{-0.15, -0.006, 0.55, -0.002}, func() []float64 {
		distance, arsenic := 50*rng.ExpFloat64(), 0.5+1.1*rng.ExpFloat64()
		return []float64{1, distance, arsenic, distance * arsenic}
	})
}

func smallLogistic(name string, rng *rand.Rand) Model {
	return logistic(name, rng, 60, normal("beta", 0, 2.5), []float64{0.3, 1, -0.7}, func() []float64 {
		return []float64{1, rng.NormFloat64(), rng.NormFloat64()}
	}).knownOnGrid([]float64{-3, -2.5, -5}, []float64{4, 5.5, 2.5})
}

// birdCounts is a Poisson regression on a cubic in time, with wide uniform priors.
func birdCounts(name string, rng *rand.Rand) Model {
	truth := []float64{4.3, 1.2, 0.07, -0.23}
	rows := tabulate(40, func(i int) []float64 {
		t := (float64(i) - 19.5) / 11.7
		return []float64{1, t, t * t, t * t * t}
	})
	counts := tabulate(len(rows), func(i int) float64 {
		return distuv.Poisson{Lambda: math.Exp(floats.Dot(rows[i], truth)), Src: rng}.Rand()
	})
	constant := logFactorials(counts)
	parameters := append([]parameter{uniform("alpha", -20, 20)}, vector(3, uniform("beta", -10, 10))...)
	return newModel(name, parameters, truth, func(x []float64) float64 {
		sum := -constant
		for i, row := range rows {
			logRate := floats.Dot(row, x)
			sum += counts[i]*logRate - math.Exp(logRate)
		}
		return sum
	})
}

func logFactorials(counts []float64) (sum float64) {
	for _, count := range counts {
		term, _ := math.Lgamma(count + 1)
		sum += term
	}
	return sum
}
