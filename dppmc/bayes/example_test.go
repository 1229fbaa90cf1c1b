package bayes_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
)

// The mean and the standard deviation of some measurements. The prior keeps the latter positive.
func ExampleInfer() {
	data := []float64{4.9, 5.6, 4.4, 5.1, 6.0, 5.3, 4.7, 5.5}
	logLikelihood := func(x []float64) (sum float64) {
		for _, y := range data {
			sum += distuv.Normal{Mu: x[0], Sigma: x[1]}.LogProb(y)
		}
		return sum
	}
	prior := dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 10}, dppmc.Distribution(distuv.LogNormal{Mu: 0, Sigma: 1})}

	posterior, err := bayes.Infer(context.Background(), logLikelihood, prior, dppmc.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	sigma, err := posterior.Mean(func(x []float64) float64 { return x[1] })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log evidence %.1f, σ %.1f\n", posterior.LogEvidence.Value, sigma.Value)
	// Output: log evidence -11.2, σ 0.6
}

// The chance that a coin's next two tosses are heads, after 7000 heads in 10,000.
// The evidence is far below the smallest float64.
func ExamplePosterior_Mean() {
	logLikelihood := func(p []float64) float64 { return 7000*math.Log(p[0]) + 3000*math.Log(1-p[0]) }
	prior := dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1}}

	posterior, err := bayes.Infer(context.Background(), logLikelihood, prior, dppmc.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	twoHeads, err := posterior.Mean(func(p []float64) float64 { return p[0] * p[0] })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log evidence %.3f, chance %.6f\n", posterior.LogEvidence.Value, twoHeads.Value)
	// Output: log evidence -6113.110, chance 0.489965
}

// Is a coin that shows 60 heads in 100 tosses biased? One prior allows any chance of heads,
// and the other keeps it very near a half.
func ExampleLogFactor() {
	logLikelihood := func(p []float64) float64 { return 60*math.Log(p[0]) + 40*math.Log(1-p[0]) }
	infer := func(prior distuv.Beta) bayes.Posterior {
		posterior, err := bayes.Infer(context.Background(), logLikelihood, dppmc.Measure{dppmc.Distribution(prior)}, dppmc.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		return posterior
	}
	biased, fair := infer(distuv.Beta{Alpha: 1, Beta: 1}), infer(distuv.Beta{Alpha: 1000, Beta: 1000})

	logFactor, err := bayes.LogFactor(biased, fair)
	if err != nil {
		log.Fatal(err)
	}
	median, err := biased.Quantile(func(p []float64) float64 { return p[0] }, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Bayes factor %.2f; if it is biased, the median chance is %.2f\n", math.Exp(logFactor.Value), median.Value)
	// Output: Bayes factor 0.85; if it is biased, the median chance is 0.60
}
