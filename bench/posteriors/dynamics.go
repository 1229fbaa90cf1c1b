package posteriors

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A flow gives the derivatives of an autonomous system of two equations.
type flow func(u, v float64) (du, dv float64)

// advance follows the flow for one unit of time, by so many classical Runge–Kutta steps.
func (f flow) advance(u, v float64, steps int) (_, _ float64) {
	h := 1 / float64(steps)
	for range steps {
		u1, v1 := f(u, v)
		u2, v2 := f(u+h/2*u1, v+h/2*v1)
		u3, v3 := f(u+h/2*u2, v+h/2*v2)
		u4, v4 := f(u+h*u3, v+h*v3)
		u, v = u+h/6*(u1+2*u2+2*u3+u4), v+h/6*(v1+2*v2+2*v3+v4)
	}
	return u, v
}

// viable is false for a population that fixed steps have lost, far out in the prior.
func viable(size float64) bool { return 0 < size && size < inf }

// lotkaVolterra takes the logs of the counts as its data, and does not renormalise the rates' priors to the half-line.
func lotkaVolterra(name string, hares, lynxes []float64) Model {
	logs := func(counts []float64) []float64 {
		return tabulate(len(counts), func(t int) float64 { return math.Log(counts[t]) })
	}
	logHares, logLynxes := logs(hares), logs(lynxes)
	rates := vector(4, positive("theta"))
	for j, l := range slices.Repeat([]law{distuv.Normal{Mu: 1, Sigma: 0.5}, distuv.Normal{Mu: 0.05, Sigma: 0.05}}, 2) {
		rates[j] = rates[j].weighted(l)
	}
	parameters := slices.Concat(rates, vector(2, distributed("z_init", distuv.LogNormal{Mu: math.Ln10, Sigma: 1})),
		vector(2, distributed("sigma", distuv.LogNormal{Mu: -1, Sigma: 1})))
	return newModel(name, parameters, []float64{0.55, 0.028, 0.8, 0.024, 34, 6, 0.25, 0.25}, func(x []float64) float64 {
		predation := flow(func(u, v float64) (du, dv float64) { return (x[0] - x[1]*v) * u, (x[3]*u - x[2]) * v })
		u, v := x[4], x[5]
		var hareSquares, lynxSquares float64
		for t := range hares {
			if t > 0 {
				u, v = predation.advance(u, v, 10)
			}
			if !viable(u) || !viable(v) {
				return -inf
			}
			hareSquares += square(logHares[t] - math.Log(u))
			lynxSquares += square(logLynxes[t] - math.Log(v))
		}
		return logNormalErrors(len(hares), hareSquares, x[6]) + logNormalErrors(len(lynxes), lynxSquares, x[7])
	})
}

// epidemic is an SIR model, of whose infected an unknown share is counted each day.
func epidemic(name string, rng *rand.Rand) Model {
	const population, days = 1000, 20
	expected := func(x []float64) []float64 {
		contagion := flow(func(s, i float64) (ds, di float64) {
			infections := x[0] * s * i / population
			return -infections, infections - x[1]*i
		})
		s, i := population-x[2], x[2]
		return tabulate(days, func(int) float64 {
			s, i = contagion.advance(s, i, 6)
			return x[3] * i
		})
	}
	truth := []float64{1.1, 0.35, 3, 0.6}
	rates := expected(truth)
	counts := tabulate(days, func(t int) float64 { return distuv.Poisson{Lambda: rates[t], Src: rng}.Rand() })
	constant := logFactorials(counts)
	parameters := []parameter{positive("beta").weighted(distuv.Normal{Mu: 2, Sigma: 1}), positive("gamma").weighted(distuv.Normal{Mu: 0.4, Sigma: 0.5}),
		distributed("infected", distuv.LogNormal{Mu: 0, Sigma: 1}), distributed("counted", distuv.Beta{Alpha: 2, Beta: 2})}
	return newModel(name, parameters, truth, func(x []float64) float64 {
		sum := -constant
		for t, rate := range expected(x) {
			if !viable(rate) {
				return -inf
			}
			sum += counts[t]*math.Log(rate) - rate
		}
		return sum
	})
}

// growthCurve has lengths α − βλ^age, which level off with age.
func growthCurve(name string, rng *rand.Rand) Model {
	truth := []float64{2.65, 1, 0.86, 0.08}
	length := func(x []float64, age float64) float64 { return x[0] - x[1]*math.Exp(age*math.Log(x[2])) }
	ages := tabulate(30, func(i int) float64 { return 1 + square(float64(i))/25 })
	y := tabulate(len(ages), func(i int) float64 { return drawNormal(rng, length(truth, ages[i]), truth[3]) })
	parameters := []parameter{normal("alpha", 0, 1000), normal("beta", 0, 1000), uniform("lambda", 0.5, 1), positive("sigma")}
	return newModel(name, parameters, truth, func(x []float64) float64 {
		var squares float64
		for i, age := range ages {
			squares += square(y[i] - length(x, age))
		}
		return logNormalErrors(len(y), squares, x[3])
	})
}
