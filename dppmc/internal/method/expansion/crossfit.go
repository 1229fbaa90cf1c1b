package expansion

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// maxFitRows is ten nodes for each term. More would barely improve a fit, so they only correct it.
const maxFitRows = 10 * maxTerms

// A Fit is an expansion, with the figures that follow from it. It is safe for concurrent use.
type Fit struct {
	// Unexplained is the mean squared error on held-out nodes, as a share of the variance.
	Mean, StdDev, Unexplained interval.Estimate
	// First and Total are the Sobol' indices. They are nil if f is constant.
	First, Total []interval.Estimate

	sample
	// whole is the mean of the folds' expansions.
	whole  expansion
	series series.Series
	cloud  func() cloud
}

// A heldOut has an entry for each node, from the expansion g that did not see its fold.
// The mean of the entries estimates the figure.
type heldOut struct {
	// mean is g's, plus the weighted residual.
	mean []float64
	// explained and unexplained are the two parts of the variance: that which g accounts for, and the residual's.
	explained, unexplained []float64
	// Row j is the part of explained from the terms of axis j alone, or from all that hold it.
	first, total dense.Matrix
}

// Functions returns how many functions a fit wants of each axis.
func Functions(dim int) int {
	// One axis of many has no use for a high degree.
	const least, shared = 16, 128
	return max(least, shared/dim)
}

// Floats bounds the memory that [Draw] needs, and [New] for so many outputs.
func Floats(rows, dim, outputs int) float64 {
	columns := dim*Functions(dim) + maxCandidates + 2*dim + maxTerms*(1+2*min(dim, partners)/growth)
	working := float64(rows)*float64(7*dim+12) + (Folds+1)*float64(min(rows, maxFitRows))*float64(columns)
	const perTerm, perIndex = 12, 12
	return working + float64(outputs)*(6*float64(rows)+float64(perTerm*Folds*min(rows, maxTerms)+2*perIndex*dim))
}

// New fits the finite values at the design's nodes.
func New(ctx context.Context, axes []axis.Axis, d Design, values []float64) (*Fit, error) {
	n, dim := len(values), len(axes)
	f := &Fit{sample: newSample(axes, d.Weights, values)}
	h := heldOut{make([]float64, n), make([]float64, n), make([]float64, n), dense.New(dim, n), dense.New(dim, n)}
	fitTo := func(takes func(i int) bool) expansion {
		var rows []int
		var seen []float64
		for i := 0; i < n && len(rows) < maxFitRows; i++ {
			if takes(i) {
				rows, seen = append(rows, i), append(seen, f.values[i])
			}
		}
		return fit(ctx, newTable(axes, d, rows), seen)
	}
	fits := make([]expansion, Folds)
	var inner expansion
	extremes := f.extremes()
	t := team.New(ctx, float64(n)*maxTerms*maxCandidates)
	defer t.Close()
	// One fit holds out each fold, and a last one the extreme values.
	t.Run(Folds+1, func(_, fold int) {
		if fold == Folds {
			inner = fitTo(func(i int) bool { return !slices.Contains(extremes, i) })
			return
		}
		fits[fold] = fitTo(func(i int) bool { return i%Folds != fold })
		g := fits[fold].series(axes)
		features := g.Terms.Evaluator()
		for i := fold; i < n && ctx.Err() == nil; i += Folds {
			at := features(d.Nodes.Row(i))
			f.residuals[i] = f.values[i] - floats.Dot(g.Coefficients, at)
			h.enter(i, g, at, f.weights[i], f.residuals[i])
		}
	})
	if ctx.Err() != nil {
		return nil, fmt.Errorf("dppmc: the fit stopped: %w", evaluate.Cancellation(ctx))
	}
	f.whole = average(fits)
	f.series, f.cloud = f.whole.series(axes), sync.OnceValue(f.drawCloud)
	f.estimate(h, f.whole.jackknife(fits), f.tailOf(inner, d.Nodes, extremes))
	if !check.Finite(f.Mean.Value) || !check.Finite(f.StdDev.Value) {
		return nil, check.ErrOverflow
	}
	return f, nil
}

// enter fills the entries of node i, at which g's terms are at. For the projection P on any set of terms,
//
//	‖Pf‖² = ‖Pg‖² + 2⟨Pg, f − g⟩ + ‖P(f − g)‖²,
//
// and the node estimates the first two parts without bias. The third is at most the unexplained variance.
func (h heldOut) enter(i int, g series.Series, at []float64, weight, residual float64) {
	h.mean[i], h.unexplained[i] = g.Mean()+weight*residual, weight*residual*residual
	for k := 1; k < len(at); k++ {
		c, t := g.Coefficients[k], g.Terms.List[k]
		square := c * (c + 2*weight*residual*at[k])
		h.explained[i] += square
		if t.Base == 0 {
			h.first.Row(t.Axis)[i] += square
		}
		for factor := k; factor > 0; factor = g.Terms.List[factor].Base {
			h.total.Row(g.Terms.List[factor].Axis)[i] += square
		}
	}
}

// At returns the expansion at a point of the axes.
func (f *Fit) At(x []float64) float64 {
	return f.centre + f.scale*floats.Dot(f.series.Coefficients, f.series.Terms.Evaluator()(x))
}

// Terms returns each term's degrees on the axes, and its coefficient. The constant is first.
func (f *Fit) Terms() (degrees [][]int, coefficients []float64) {
	for _, t := range f.whole.terms() {
		index := make([]int, len(f.series.Terms.Axes))
		for j, k := range t.factors() {
			index[j] = k
		}
		degrees, coefficients = append(degrees, index), append(coefficients, f.scale*f.whole[t])
	}
	coefficients[0] += f.centre
	return degrees, coefficients
}
