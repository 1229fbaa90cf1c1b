package posteriors

import (
	"math"
	"math/rand/v2"
)

func wages(name string, rng *rand.Rand) Model {
	rows, y := simulateLinear(rng, 900, []float64{-60000, 1200, -15000, 350}, 19000, func(int) []float64 {
		male := drawBernoulli(rng, 0.45)
		height := drawNormal(rng, 64.5+5.5*male, 2.7)
		return []float64{1, height, male, height * male}
	})
	return flatRegression(name, rows, y, positive("sigma"))
}

func testScores(name string, rng *rand.Rand) Model {
	rows, y := simulateLinear(rng, 400, []float64{-10, 50, 1, -0.5}, 18, func(int) []float64 {
		schooled := drawBernoulli(rng, 0.8)
		iq := drawNormal(rng, 92+10*schooled, 14)
		return []float64{1, schooled, iq, schooled * iq}
	})
	return flatRegression(name, rows, y, distributed("sigma", halfCauchy{2.5}))
}

// warming regresses on the calendar year, so the intercept and the slope have correlation −0.9999.
func warming(name string, rng *rand.Rand) Model {
	rows, y := simulateLinear(rng, 96, []float64{-11, 0.01}, 1.1, func(i int) []float64 { return []float64{1, float64(1925 + i)} })
	return flatRegression(name, rows, y, positive("sigma"))
}

func survey(name string, rng *rand.Rand) Model {
	beta := []float64{0.8, 0.7, -1.3, -0.2, -0.4, -0.3, 0.25, -0.05, 0.2}
	rows, y := simulateLinear(rng, 500, beta, 1.8, func(int) []float64 {
		level := func(n int) float64 { return float64(1 + rng.IntN(n)) }
		var ageGroup [4]float64
		ageGroup[rng.IntN(4)] = 1
		return []float64{1, level(7), drawBernoulli(rng, 0.15), ageGroup[1], ageGroup[2], ageGroup[3], level(4), level(2), level(5)}
	})
	return flatRegression(name, rows, y, positive("sigma"))
}

// shrubs has few rows and nearly collinear covariates, which give β heavy tails.
func shrubs(name string, rng *rand.Rand) Model {
	rows, y := simulateLinear(rng, 24, []float64{5.3, 0.4, 1.1, 0.4, 0.1, -0.6}, 0.33, func(int) []float64 {
		size := drawNormal(rng, 0.5, 0.45)
		return []float64{1, drawNormal(rng, size, 0.1), drawNormal(rng, size-0.3, 0.12), drawNormal(rng, size/2, 0.15),
			rng.ExpFloat64() / 2, drawBernoulli(rng, 0.4)}
	})
	return flatRegression(name, rows, y, positive("sigma"))
}

func housePrices(name string, rng *rand.Rand) Model {
	rows, y := simulateLinear(rng, 120, []float64{40000, 110, -6000, -700, 25000, 30, 0.8}, 45000, func(int) []float64 {
		area, central := math.Exp(drawNormal(rng, 7.4, 0.3)), drawBernoulli(rng, 0.3)
		bedrooms, age, plot := math.Round(drawNormal(rng, area/550, 0.6)), 80*rng.Float64(), math.Exp(drawNormal(rng, 9, 0.5))
		return []float64{1, area, bedrooms, age, central, area * central, plot}
	})
	return flatRegression(name, rows, y, positive("sigma"))
}

// calibration is a parabola in the absolute temperature, far from the origin.
func calibration(name string, rng *rand.Rand) Model {
	rows, y := simulateLinear(rng, 30, []float64{12, -0.08, 2e-4}, 0.02, func(i int) []float64 {
		kelvin := 273 + 4*float64(i)
		return []float64{1, kelvin, kelvin * kelvin}
	})
	return flatRegression(name, rows, y, positive("sigma").weighted(halfCauchy{1}))
}
