package posteriors

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A process is a Gaussian process, seen with noise at equally spaced points.
// Its parameters begin with the length scale ρ, the amplitude α and the noise σ.
type process struct {
	points      int
	spacing     float64
	correlation func(distanceOverRho float64) float64
}

// factor returns the rows of the covariance's Cholesky factor, or nil if rounding has made it singular.
func (p process) factor(x []float64) [][]float64 {
	atLag := tabulate(p.points, func(lag int) float64 { return square(x[1]) * p.correlation(float64(lag)*p.spacing/x[0]) })
	atLag[0] += square(x[2])
	rows := make([][]float64, p.points)
	for i := range rows {
		row := make([]float64, i+1)
		for j, earlier := range rows[:i] {
			row[j] = (atLag[i-j] - floats.Dot(row[:j], earlier[:j])) / earlier[j]
		}
		if row[i] = math.Sqrt(atLag[0] - floats.Dot(row, row)); !(row[i] > 0) {
			return nil
		}
		rows[i] = row
	}
	return rows
}

func (p process) simulate(rng *rand.Rand, x []float64, mean float64) []float64 {
	rows, z := p.factor(x), tabulate(p.points, func(int) float64 { return rng.NormFloat64() })
	return tabulate(p.points, func(i int) float64 { return mean + floats.Dot(rows[i], z[:i+1]) })
}

func (p process) logLikelihood(y, x []float64, mean float64) (sum float64) {
	rows, z := p.factor(x), make([]float64, p.points)
	if rows == nil {
		return -inf
	}
	for i, row := range rows {
		innovation := y[i] - mean - floats.Dot(row[:i], z[:i])
		z[i] = innovation / row[i]
		sum += logNormalDensity(innovation, 0, row[i])
	}
	return sum
}

func squaredExponentialProcess(name string, rng *rand.Rand) Model {
	p, truth := process{11, 2, func(r float64) float64 { return math.Exp(-r * r / 2) }}, []float64{5.5, 3, 1.4}
	y := p.simulate(rng, truth, 0)
	parameters := []parameter{distributed("rho", distuv.Gamma{Alpha: 25, Beta: 4}),
		positive("alpha").weighted(distuv.Normal{Mu: 0, Sigma: 2}), positive("sigma").weighted(distuv.UnitNormal)}
	return newModel(name, parameters, truth, func(x []float64) float64 { return p.logLikelihood(y, x, 0) })
}

// maternProcess has smoothness 3/2, and an unknown mean with a flat prior.
func maternProcess(name string, rng *rand.Rand) Model {
	p := process{24, 50, func(r float64) float64 { return (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r) }}
	truth := []float64{200, 12, 3, 340}
	y := p.simulate(rng, truth, truth[3])
	parameters := []parameter{distributed("rho", distuv.LogNormal{Mu: 5, Sigma: 1}),
		positive("alpha").weighted(distuv.Normal{Mu: 0, Sigma: 20}), distributed("sigma", distuv.Exponential{Rate: 0.2}), line("mean")}
	return newModel(name, parameters, truth, func(x []float64) float64 { return p.logLikelihood(y, x, x[3]) })
}
