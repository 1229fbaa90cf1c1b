package measure

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/principal"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// Copula returns inputs with the given marginal distributions, joined by a Gaussian copula:
// x_i = F_i⁻¹(Φ(z_i)), where the z_i are standard normal with the given correlation matrix.
//
// That is the correlation of the normal scores z, and not of x. For continuous marginals
// with Spearman's rank correlation r, it is 2·sin(π·r/6). It is copied, and may be singular.
//
// A marginal is a [Normal], [Distribution], [Truncated] or [Discrete] axis, or any other of
// mass 1 with a Quantile. The axes that result behave as those of a [Gaussian] do.
func Copula(marginals Measure, correlation mat.Matrix) (Measure, error) {
	d := len(marginals)
	if d == 0 || check.Nil(correlation) {
		return nil, errors.New("dppmc: Copula needs at least one marginal, and a correlation matrix")
	}
	if r, c := correlation.Dims(); r != d || c != d {
		return nil, fmt.Errorf("dppmc: Copula: the correlation matrix is %d×%d; it must be %d×%d, as there are %d marginals", r, c, d, d, d)
	}
	if err := memory.Check(fmt.Sprintf("a Copula in dimension %d", d), gaussianFloats(d)); err != nil {
		return nil, err
	}
	scores, err := standardGaussian(correlation)
	if err != nil {
		return nil, fmt.Errorf("dppmc: Copula: the correlation matrix: %w", err)
	}
	m := make(Measure, d)
	for i, axis := range marginals {
		if _, err := marginalOf(axis); err != nil {
			return nil, fmt.Errorf("dppmc: Copula: marginal %d: %w", i, err)
		}
		m[i] = copulaAxis{gaussianAxis{scores, i}, axis}
	}
	return m, nil
}

// standardGaussian returns the normal law with mean 0 and a square matrix of correlations.
func standardGaussian(correlation mat.Matrix) (g *gaussian, err error) {
	// A correlation that was computed may be a few hundred roundings off.
	const slack = 1e-13
	d, _ := correlation.Dims()
	g = &gaussian{mean: make([]float64, d), cov: mat.DenseCopyOf(correlation)}
	for i := range d {
		for j, v := range g.cov.RawRowView(i) {
			if i == j && !(math.Abs(v-1) <= slack) {
				return nil, fmt.Errorf("entry (%d, %d) is %g; the diagonal must be 1", i, j, v)
			}
			if !(math.Abs(v) <= 1+slack) {
				return nil, fmt.Errorf("entry (%d, %d) is %g; it must be from -1 to 1", i, j, v)
			}
		}
	}
	g.components, err = principal.Of(g.cov)
	return g, err
}

// A copulaAxis is one coordinate of a Gaussian, carried to a marginal distribution.
type copulaAxis struct {
	score    gaussianAxis
	marginal Axis
}

func (copulaAxis) Basis(int) (Basis, error) { return Basis{}, errNoProduct("part of a Copula") }
