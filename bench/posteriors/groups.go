package posteriors

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

// A normalSample holds the sufficient statistics of independent normal observations.
type normalSample struct {
	n             int
	mean, squares float64
}

func drawNormalSample(rng *rand.Rand, n int, mean, sd float64) normalSample {
	average, variance := stat.MeanVariance(tabulate(n, func(int) float64 { return drawNormal(rng, mean, sd) }), nil)
	return normalSample{n, average, float64(n-1) * variance}
}

func (s normalSample) logLikelihood(mean, sd float64) float64 {
	return logNormalErrors(s.n, s.squares+float64(s.n)*square(s.mean-mean), sd)
}

// posterior integrates out the mean, which is normal given the deviation.
func (s normalSample) posterior(meanPriorSD float64, sdPrior law) reference.Summary {
	return reference.OverScale(func(sd float64) (float64, []reference.Moment) {
		mean, root := reference.Moment{SD: meanPriorSD}, math.Sqrt(float64(s.n))
		logMarginal := observe(&mean, s.mean, sd/root) + logNormalErrors(s.n-1, s.squares, sd) - math.Log(root)
		return logMarginal + sdPrior.LogProb(sd), []reference.Moment{mean, {Mean: sd}}
	}, 1e-3, 1e4)
}

// groups simulates n groups of ten observations, with means from 30 to 55 and deviations from 0.5 to 4.
func groups(n int) func(name string, rng *rand.Rand) Model {
	const meanPriorSD = 100
	sdPrior := halfCauchy{5}
	return func(name string, rng *rand.Rand) Model {
		var parameters []parameter
		var truth []float64
		samples := tabulate(n, func(j int) normalSample {
			along := float64(j) / float64(n-1)
			mean, sd := 30+25*along, 0.5*math.Pow(8, along)
			parameters = append(parameters, normal(indexed("mu", j), 0, meanPriorSD), distributed(indexed("sigma", j), sdPrior))
			truth = append(truth, mean, sd)
			return drawNormalSample(rng, 10, mean, sd)
		})
		return newModel(name, parameters, truth, func(x []float64) (sum float64) {
			for j, s := range samples {
				sum += s.logLikelihood(x[2*j], x[2*j+1])
			}
			return sum
		}).knownBy(func() reference.Summary {
			return reference.Product(tabulate(n, func(j int) reference.Summary { return samples[j].posterior(meanPriorSD, sdPrior) })...)
		})
	}
}

// meanAndDeviation is one normal sample, large enough for a nearly normal posterior.
func meanAndDeviation(name string, rng *rand.Rand) Model {
	const meanPriorSD = 10
	truth, sdPrior := []float64{3, 2}, distuv.LogNormal{Mu: 0, Sigma: 1}
	s := drawNormalSample(rng, 100, truth[0], truth[1])
	parameters := []parameter{normal("mu", 0, meanPriorSD), distributed("sigma", sdPrior)}
	return newModel(name, parameters, truth, func(x []float64) float64 { return s.logLikelihood(x[0], x[1]) }).
		knownBy(func() reference.Summary { return s.posterior(meanPriorSD, sdPrior) })
}
