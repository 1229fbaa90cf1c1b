package posteriors

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// wells is a logistic regression with flat priors, on a distance in metres, a concentration and their product.
func wells(name string, rng *rand.Rand) Model {
	truth := []float64{-0.15, -0.006, 0.55, -0.002}
	// A row is negated if its outcome is 0.
	rows := tabulate(250, func(int) []float64 {
		distance, arsenic := 50*rng.ExpFloat64(), 0.5+1.1*rng.ExpFloat64()
		row := []float64{1, distance, arsenic, distance * arsenic}
		floats.Scale(2*drawBernoulli(rng, sigmoid(floats.Dot(row, truth)))-1, row)
		return row
	})
	return newModel(name, vector(len(truth), line("beta")), truth, func(beta []float64) (sum float64) {
		for _, row := range rows {
			sum -= logAdd(0, -floats.Dot(row, beta))
		}
		return sum
	})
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
