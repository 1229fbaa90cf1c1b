package posteriors

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

// The effects of coaching in eight schools, and their standard errors, from Rubin (1981),
// "Estimation in parallel randomized experiments".
var (
	schoolEffects = []float64{28, 8, -3, 7, -1, 1, 18, 12}
	schoolErrors  = []float64{15, 10, 16, 11, 9, 11, 10, 18}
)

const schoolsPriorSD = 5

// nonCentred is a hierarchy with effects θⱼ = μ + τzⱼ. Its parameters are z, μ, τ and any others,
// and its quantities have θ in the place of z.
func nonCentred(name string, groups int, hyper []parameter, start []float64, ofGroup func(j int, theta float64, x []float64) float64) Model {
	theta := func(j int, x []float64) float64 { return x[groups] + x[groups+1]*x[j] }
	parameters := append(vector(groups, normal("z", 0, 1)), hyper...)
	m := newModel(name, parameters, append(slices.Repeat([]float64{0.1}, groups), start...), func(x []float64) (sum float64) {
		for j := range groups {
			sum += ofGroup(j, theta(j, x), x)
		}
		return sum
	})
	for j := range groups {
		m.Quantities[j] = Quantity{indexed("theta", j), func(x []float64) float64 { return theta(j, x) }}
	}
	return m
}

func eightSchools(name string, tau parameter) Model {
	hyper := []parameter{normal("mu", 0, schoolsPriorSD), tau}
	return nonCentred(name, len(schoolEffects), hyper, []float64{4, 3}, func(j int, theta float64, _ []float64) float64 {
		return logNormalDensity(schoolEffects[j], theta, schoolErrors[j])
	}).knownBy(func() reference.Summary {
		return reference.OverScale(func(t float64) (float64, []reference.Moment) {
			logMarginal, given := schoolsGiven(t)
			return logMarginal + tau.logPrior(t), given
		}, 1e-12, 1e4)
	})
}

// schoolsGiven integrates out θ and μ, which are normal given τ.
func schoolsGiven(tau float64) (logMarginal float64, given []reference.Moment) {
	mu := reference.Moment{Mean: 0, SD: schoolsPriorSD}
	for j, y := range schoolEffects {
		logMarginal += observe(&mu, y, math.Hypot(schoolErrors[j], tau))
	}
	for j, y := range schoolEffects {
		shrinkage := 1 / (1 + square(tau/schoolErrors[j]))
		given = append(given, reference.Moment{Mean: y + shrinkage*(mu.Mean-y), SD: math.Sqrt(shrinkage*tau*tau + square(shrinkage*mu.SD))})
	}
	return logMarginal, append(given, mu, reference.Moment{Mean: tau})
}

// observe updates a normal belief about a mean by y ~ N(mean, sd), and returns y's log predictive density.
func observe(belief *reference.Moment, y, sd float64) float64 {
	total := math.Hypot(belief.SD, sd)
	logPredictive := logNormalDensity(y, belief.Mean, total)
	belief.Mean += square(belief.SD/total) * (y - belief.Mean)
	belief.SD *= sd / total
	return logPredictive
}

// classrooms is a one-way layout with unequal groups, whose noise is unknown too.
func classrooms(name string, rng *rand.Rand) Model {
	truth := []float64{70, 4, 10}
	samples := tabulate(6, func(j int) normalSample {
		return drawNormalSample(rng, 4+2*j, drawNormal(rng, truth[0], truth[1]), truth[2])
	})
	hyper := []parameter{normal("mu", 50, 25), positive("tau").weighted(distuv.Normal{Mu: 0, Sigma: 5}), positive("sigma")}
	return nonCentred(name, len(samples), hyper, truth, func(j int, theta float64, x []float64) float64 {
		return samples[j].logLikelihood(theta, x[len(x)-1])
	})
}

// hospitals has binomial deaths, with normal effects on the logit scale.
func hospitals(name string, rng *rand.Rand) Model {
	truth, operations := []float64{-2.5, 0.4}, []float64{47, 150, 120, 400, 210, 95, 260}
	deaths := tabulate(len(operations), func(j int) float64 {
		return distuv.Binomial{N: operations[j], P: sigmoid(drawNormal(rng, truth[0], truth[1])), Src: rng}.Rand()
	})
	logWays := tabulate(len(deaths), func(j int) float64 {
		return logFactorials(operations[j:j+1]) - logFactorials([]float64{deaths[j], operations[j] - deaths[j]})
	})
	hyper := []parameter{normal("mu", 0, 5), distributed("tau", distuv.Exponential{Rate: 2})}
	return nonCentred(name, len(deaths), hyper, truth, func(j int, theta float64, _ []float64) float64 {
		return logWays[j] + deaths[j]*theta - operations[j]*logAdd(0, theta)
	})
}
