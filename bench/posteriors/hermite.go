package posteriors

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

const (
	// startsPerAxis sets how many draws from the prior the ascent chooses its start from.
	startsPerAxis = 10
	// flatGradient ends the ascent. The rule corrects for a mode that is a little off.
	flatGradient = 1e-3
	// maxHermiteOrder keeps the outermost weights within a float64.
	maxHermiteOrder = 150
)

// GaussHermite is adaptive Gauss–Hermite quadrature in the coordinates of Constrain, for a proper prior. It finds a mode
// and its curvature, and spends what is left of the budget on the largest tensor rule there. It has no error bar.
func (m Model) GaussHermite(evals int, seed uint64) (a Answer) {
	logDensity := func(z []float64) (x []float64, value float64) {
		a.Calls++
		return m.Constrain(z)
	}
	depth := func(z []float64) float64 {
		_, value := logDensity(z)
		return -value
	}
	normal, err := laplace(depth, m.bestDraw(depth, seed), evals)
	if err != nil {
		a.Err = err
		return a
	}
	dim, order := len(m.Prior), 0
	for order < maxHermiteOrder && math.Pow(float64(order+1), float64(dim)) <= float64(evals-a.Calls) {
		order++
	}
	if order == 0 {
		a.Err = errors.New("the search for the mode spent the budget")
		return a
	}

	nodes, weights := make([]float64, order), make([]float64, order)
	quad.Hermite{}.FixedLocations(nodes, weights, -inf, inf)
	var all reference.Mixture
	for grid := combin.NewCartesianGenerator(slices.Repeat([]int{order}, dim)); grid.Next(); {
		z, logWeight := make([]float64, dim), 0.0
		for j, i := range grid.Product(nil) {
			z[j], logWeight = math.Sqrt2*nodes[i], logWeight+math.Log(weights[i]/math.SqrtPi)
		}
		z = normal.TransformNormal(nil, z)
		x, value := logDensity(z)
		all.Add(logWeight+value-normal.LogProb(z), reference.At(m.QuantitiesAt(x)...))
	}
	s := all.Summary()
	a.LogEvidence = Estimate{s.LogEvidence, inf}
	a.Means = tabulate(len(s.Moments), func(j int) Estimate { return Estimate{s.Moments[j].Mean, inf} })
	return a
}

func (m Model) bestDraw(depth func(z []float64) float64, seed uint64) []float64 {
	rng, dim := rand.New(rand.NewPCG(nameSeed(m.Name), seed)), len(m.Prior)
	draws := tabulate(startsPerAxis*dim, func(int) []float64 {
		return m.Unconstrain(m.priorQuantiles(tabulate(dim, func(int) float64 { return rng.Float64() })))
	})
	return draws[floats.MinIdx(tabulate(len(draws), func(i int) float64 { return depth(draws[i]) }))]
}

// laplace minimises depth by BFGS on forward differences, and returns the normal law with its curvature there.
func laplace(depth func(z []float64) float64, start []float64, evals int) (*distmv.Normal, error) {
	var last []float64
	var lastDepth float64
	// A gradient follows a value at the same point, which need not be paid for twice.
	remembered := func(z []float64) float64 {
		if !slices.Equal(z, last) {
			last, lastDepth = slices.Clone(z), depth(z)
		}
		return lastDepth
	}
	problem := optimize.Problem{Func: remembered, Grad: func(gradient, z []float64) {
		fd.Gradient(gradient, depth, z, &fd.Settings{OriginKnown: true, OriginValue: remembered(z)})
	}}
	settings := &optimize.Settings{GradientThreshold: flatGradient, FuncEvaluations: evals}
	// A line search that fails for noise in the differences has still found a usable point.
	found, err := optimize.Minimize(problem, start, settings, &optimize.BFGS{})
	if found == nil {
		return nil, err
	}
	var curvature mat.SymDense
	fd.Hessian(&curvature, depth, found.X, &fd.Settings{OriginKnown: true, OriginValue: found.F})
	normal, ok := distmv.NewNormalPrecision(found.X, &curvature, nil)
	if !ok {
		return nil, errors.New("the ascent did not end at a mode")
	}
	return normal, nil
}
