// Package principal splits a covariance matrix into its principal components.
package principal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Components factor a covariance as S·L·Lᵀ·S, where S has the standard
// deviations on its diagonal. The columns of S·L are the principal components
// that do not vanish, largest first.
type Components struct {
	Deviations []float64
	// Loadings is L and Scores its left inverse. Both are nil if the covariance is 0.
	Loadings, Scores *mat.Dense
}

// slack is the error allowed in each correlation, a few hundred roundings.
const slack = 1e-13

var errNoConvergence = errors.New("its eigenvalues could not be computed")

// Of factors a square matrix, or says why it is no covariance. It starts from
// the correlations, so a small variance beside a large one keeps its digits.
func Of(cov mat.Matrix) (Components, error) {
	deviations, correlation, err := correlations(cov)
	if err != nil {
		return Components{}, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return Components{}, errNoConvergence
	}
	d, values := len(deviations), eigen.Values(nil)
	if values[0] < -slack*float64(d) {
		return Components{}, fmt.Errorf("it is not positive semi-definite: its correlation matrix has the eigenvalue %.3g", values[0])
	}
	// Rounding leaves eigenvalues this small in place of zeros.
	null := slices.IndexFunc(values, func(v float64) bool { return v > 0x1p-48*values[d-1] })
	if null < 0 {
		return Components{Deviations: deviations}, nil
	}
	var vectors, root, scaled, rotation, loadings, scores mat.Dense
	eigen.VectorsTo(&vectors)
	root.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(values[null+j]) }, vectors.Slice(0, d, null, d))
	scaled.Apply(func(i, _ int, v float64) float64 { return v * deviations[i] }, &root)
	var svd mat.SVD
	if !svd.Factorize(&scaled, mat.SVDThinV) {
		return Components{}, errNoConvergence
	}
	svd.VTo(&rotation)
	loadings.Mul(&root, &rotation)
	sizes := svd.Values(nil)
	for from, to := 0, 1; to <= len(sizes); to++ {
		if to == len(sizes) || sizes[to-1]-sizes[to] > 1e-6*sizes[to-1]+1e-12*sizes[0] {
			orient(loadings.Slice(0, d, from, to).(*mat.Dense))
			from = to
		}
	}
	if err := scores.Solve(&loadings, mat.NewDiagDense(d, slices.Repeat([]float64{1}, d))); err != nil {
		return Components{}, err
	}
	return Components{deviations, &loadings, &scores}, nil
}

func correlations(cov mat.Matrix) ([]float64, *mat.SymDense, error) {
	d, _ := cov.Dims()
	deviations, correlation := make([]float64, d), mat.NewSymDense(d, nil)
	for i := range d {
		if v := cov.At(i, i); v < 0 {
			return nil, nil, fmt.Errorf("it is not positive semi-definite: variance %d is %g", i, v)
		}
		deviations[i] = math.Sqrt(cov.At(i, i))
		for j := i; j >= 0; j-- {
			lower, upper, most := cov.At(i, j), cov.At(j, i), deviations[i]*deviations[j]
			switch {
			case math.IsNaN(lower-lower) || math.IsNaN(upper-upper):
				return nil, nil, fmt.Errorf("entry (%d, %d) or its mirror image is NaN or infinite", j, i)
			case math.Abs(lower-upper) > slack*max(most, math.Abs(upper)):
				return nil, nil, fmt.Errorf("it is not symmetric: entry (%d, %d) is %g and entry (%d, %d) is %g", j, i, upper, i, j, lower)
			case math.Abs(upper) > most*(1+slack):
				return nil, nil, fmt.Errorf("it is not positive semi-definite: the correlation of coordinates %d and %d is %g", j, i, upper/most)
			case most > 0:
				correlation.SetSym(j, i, upper/most)
			}
		}
	}
	return deviations, correlation, nil
}

// orient rotates components of equal size, or flips a single one, to a position
// that rounding does not decide, so that every processor gets the same nodes.
// Each column in turn takes all that is left of the first row with much left.
func orient(block *mat.Dense) {
	rows, cols := block.Dims()
	lengths := make([]float64, rows)
	for j := range cols {
		for i := range lengths {
			lengths[i] = floats.Norm(block.RawRowView(i)[j:], 2)
		}
		// No tidy matrix has this ratio between two rows.
		much := floats.Max(lengths) / math.E
		pivot := slices.IndexFunc(lengths, func(v float64) bool { return v >= much })
		mirror := slices.Clone(block.RawRowView(pivot)[j:])
		sign := math.Copysign(1, mirror[0])
		mirror[0] += sign * lengths[pivot]
		floats.Scale(1/floats.Norm(mirror, 2), mirror)
		for i := range rows {
			row := block.RawRowView(i)[j:]
			floats.AddScaled(row, -2*floats.Dot(row, mirror), mirror)
			row[0] *= -sign
		}
	}
}
