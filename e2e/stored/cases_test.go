// Package stored opens the files that users of commit d81e63b have kept. That
// commit wrote everything in testdata, so never regenerate it.
package stored

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
)

// A call integrates, and tells called of each evaluation.
type call func(ctx context.Context, s dppmc.Settings, called func(x []float64)) ([]dppmc.Result, error)

type problem struct {
	call   call
	truths []float64
	// absTol is that of the run that met a tolerance.
	absTol float64
	// accuracy bounds the relative standard error from any of its journals.
	accuracy float64
}

var (
	unit     = dppmc.Lebesgue{Min: 0, Max: 1}
	standard = dppmc.Normal{Mu: 0, Sigma: 1}
)

var problems = map[string]problem{
	"smooth": {scalar(dppmc.Measure{standard, unit}, func(x []float64) float64 { return math.Cos(x[0] + x[1]) }),
		[]float64{math.Sin(1) / math.Sqrt(math.E)}, 1e-5, 1e-3},
	"kink": {scalar(dppmc.Measure{unit, unit, unit}, func(x []float64) float64 { return math.Abs(x[0]-x[1]) + x[2] }),
		[]float64{5.0 / 6}, 2e-2, 2e-2},
	"peak": {scalar(dppmc.Measure{unit, unit}, func(x []float64) float64 {
		return math.Exp(-300*(x[0]-0.4)*(x[0]-0.4) - 200*(x[1]-0.55)*(x[1]-0.55))
	}), []float64{math.Pi / math.Sqrt(300*200)}, 1e-4, 1e-2},
	"outputs": {func(ctx context.Context, s dppmc.Settings, called func([]float64)) ([]dppmc.Result, error) {
		return dppmc.IntegrateVector(ctx, func(out, x []float64) {
			called(x)
			out[0], out[1], out[2] = math.Exp(x[0]*x[1]), x[0]+x[1]*x[1], math.Sin(3*x[1])
		}, 3, dppmc.Measure{unit, unit}, s)
	}, []float64{1.3179021514544038, 5.0 / 6, (1 - math.Cos(3)) / 3}, 1e-6, 1e-6},
	"posterior": {func(ctx context.Context, s dppmc.Settings, called func([]float64)) ([]dppmc.Result, error) {
		p, err := infer(ctx, s, called)
		return []dppmc.Result{p.LogEvidence}, err
	}, []float64{2 * distuv.Normal{Sigma: math.Sqrt(1.01)}.LogProb(0.5)}, 1e-2, 5e-3},
}

// infer observes each coordinate once, at 0.5 with a deviation of 0.1.
func infer(ctx context.Context, s dppmc.Settings, called func([]float64)) (bayes.Posterior, error) {
	return bayes.Infer(ctx, func(x []float64) float64 {
		called(x)
		noise := distuv.Normal{Mu: 0.5, Sigma: 0.1}
		return noise.LogProb(x[0]) + noise.LogProb(x[1])
	}, dppmc.Measure{standard, standard}, s)
}

func scalar(m dppmc.Measure, f dppmc.Func) call {
	return func(ctx context.Context, s dppmc.Settings, called func([]float64)) ([]dppmc.Result, error) {
		r, err := dppmc.Integrate(ctx, func(x []float64) float64 { called(x); return f(x) }, m, s)
		return []dppmc.Result{r}, err
	}
}

// The ways in which a journal's run ended.
var endings = []string{"stopped", "spent", "met"}

func (p problem) settings(ending string) dppmc.Settings {
	if ending == "met" {
		return dppmc.Settings{Evals: 1000, Seed: 3, AbsTol: p.absTol}
	}
	return dppmc.Settings{Evals: 256, Seed: 3}
}

// logistic is a distribution of the user's own.
type logistic struct{}

func (logistic) CDF(x float64) float64  { return 1 / (1 + math.Exp(-x)) }
func (logistic) Prob(x float64) float64 { return 0.5 / (1 + math.Cosh(x)) }

// wrapped is an axis of the user's own.
type wrapped struct{ dppmc.Lebesgue }

type design struct {
	measure dppmc.Measure
	evals   int
}

// Between them the designs have every kind of axis, so their labels pin the
// descriptions and fingerprints.
func designs() map[string]design {
	correlated, err := dppmc.Gaussian([]float64{1, 0}, mat.NewSymDense(2, []float64{0.5, 0.2, 0.2, 1}))
	if err != nil {
		panic(err)
	}
	return map[string]design{
		"axes": {dppmc.Measure{dppmc.Jacobi{A: 0.5, B: -0.25}, dppmc.Fourier{Min: 0, Max: 2}, &standard}, 48},
		"laws": {dppmc.Measure{dppmc.Distribution(distuv.Gamma{Alpha: 2, Beta: 3}), dppmc.Distribution(distuv.NewTriangle(0, 2, 0.5, nil)),
			dppmc.Distribution(distuv.Uniform{Min: 1, Max: 2}), dppmc.Distribution(distuv.LogNormal{Mu: 0, Sigma: 0.3})}, 42},
		"own":    {dppmc.Measure{dppmc.Distribution(logistic{}), wrapped{unit}}, 30},
		"placed": {append(correlated, unit, dppmc.Limits(func(x []float64) (lo, hi float64) { return 0, x[2] })), 42},
	}
}

func wave(x []float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum += v / float64(j+1)
	}
	return math.Cos(sum)
}

// A record is what commit d81e63b returned when it wrote a file.
type record struct {
	Evals         int
	Status        string
	Value, StdErr []float64 `json:",omitempty"`
}
