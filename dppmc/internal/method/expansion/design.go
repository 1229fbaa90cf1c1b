// Package expansion fits a sparse orthonormal expansion to one batch of values, and
// estimates moments, Sobol' indices and quantiles from it.
//
// The nodes come in independent folds. Each fold is held out from one fit, whose
// residuals there correct the fit's figures and give their intervals.
package expansion

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/sampler"
)

const (
	// MaxDim is the most axes that gonum's Halton points have.
	MaxDim = 1000
	// Folds is how many folds a design has. With more, each fit sees few more nodes, and takes as long.
	Folds = 8
	// MinRows gives each fold four nodes. With fewer, the intervals cover too seldom.
	MinRows = 4 * Folds
	// weightSquare is the mean square of the weights. So leaning to the ends costs at most a
	// third of the effective sample, in any dimension.
	weightSquare = 1.5
)

// A Design is nodes in folds that are independent of each other. The weighted mean of
// a function over any one fold is an unbiased estimate of its mean. Node i is in fold i mod Folds.
type Design struct {
	Nodes   dense.Matrix
	Weights []float64
}

// Draw deals rows ≥ Folds nodes to the folds in turn, each fold from its own scrambled Halton
// sequence. So a seed's smaller designs are the start of its larger ones.
func Draw(ctx context.Context, axes []axis.Axis, rows int, seed uint64) (Design, error) {
	dim := len(axes)
	d := Design{dense.New(rows, dim), make([]float64, rows)}
	for fold := range Folds {
		src := sampler.Source(seed, fold)
		cube := mat.NewDense((rows-fold+Folds-1)/Folds, dim, nil)
		samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(dim, nil), Src: src}.Sample(cube)
		rng := rand.New(src)
		for i := fold; i < rows; i += Folds {
			if err := ctx.Err(); err != nil {
				return Design{}, check.SamplingStopped(err)
			}
			d.Weights[i] = place(axes, d.Nodes.Row(i), cube.RawRowView(i/Folds), rng)
		}
	}
	return d, axis.CheckSupport(axes, d.Nodes.Data)
}

// stretch is the standard deviation s of the nodes' normal scores. The weights' mean
// square is then s²/√(2s² − 1) for each axis.
func stretch(dim int) float64 {
	each := math.Pow(weightSquare, 1/float64(dim))
	return math.Sqrt(each*each + each*math.Sqrt(each*each-1))
}

// place carries a point of the unit cube to a node that leans to the ends of each axis,
// where polynomials are largest. It returns the measure's density over that of the nodes.
func place(axes []axis.Axis, node, cube []float64, rng *rand.Rand) (weight float64) {
	s, logWeight := stretch(len(axes)), 0.0
	for j, a := range axes {
		z := mathext.NormalQuantile(min(max(cube[j], 0x1p-53), 1-0x1p-53))
		if node[j] = a.At(distuv.UnitNormal.CDF(s*z), rng); a.Quantile != nil {
			logWeight += math.Log(s) - (s*s-1)*z*z/2
		}
	}
	return math.Exp(logWeight)
}
