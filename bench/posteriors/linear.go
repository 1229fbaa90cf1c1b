package posteriors

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

// leastSquares holds the sufficient statistics of y ~ N(Xβ, σ), with XᵀX = RᵀR.
type leastSquares struct {
	n         int
	r         *mat.TriDense
	best      []float64
	residuals float64
}

// newLeastSquares factors [X y], whose triangle holds R, Rβ̂ and the residuals' norm.
func newLeastSquares(rows [][]float64, y []float64) leastSquares {
	n, k := len(rows), len(rows[0])
	augmented := mat.NewDense(n, k+1, nil)
	for i, row := range rows {
		augmented.SetRow(i, append(slices.Clip(row), y[i]))
	}
	var qr mat.QR
	var triangle mat.Dense
	qr.Factorize(augmented)
	qr.RTo(&triangle)
	l := leastSquares{n, mat.NewTriDense(k, mat.Upper, nil), make([]float64, k), square(triangle.At(k, k))}
	l.r.Copy(triangle.Slice(0, k, 0, k))
	for i := k - 1; i >= 0; i-- {
		row := triangle.RawRowView(i)
		l.best[i] = (row[k] - floats.Dot(row[:k], l.best)) / row[i]
	}
	return l
}

// logLikelihood takes β and then σ.
func (l leastSquares) logLikelihood(x []float64) float64 {
	k, squares := len(l.best), l.residuals
	for i := range k {
		var gap float64
		for j := i; j < k; j++ {
			gap += l.r.At(i, j) * (x[j] - l.best[j])
		}
		squares += gap * gap
	}
	return logNormalErrors(l.n, squares, x[k])
}

func (l leastSquares) noise() float64 { return math.Sqrt(l.residuals / float64(l.n)) }

func (l leastSquares) model(name string, beta, sigma parameter) Model {
	return newModel(name, append(vector(len(l.best), beta), sigma), append(slices.Clip(l.best), l.noise()), l.logLikelihood)
}

// flatRegression has flat priors on β, which given σ is then N(β̂, σ²(XᵀX)⁻¹).
func flatRegression(name string, rows [][]float64, y []float64, sigma parameter) Model {
	l := newLeastSquares(rows, y)
	return l.model(name, line("beta"), sigma).knownBy(func() reference.Summary {
		k := len(l.best)
		var inverse mat.TriDense
		_ = inverse.InverseTri(l.r) // the error only warns of the conditioning, which these models are meant to have
		unitSDs := tabulate(k, func(j int) float64 { return floats.Norm(mat.Row(nil, j, &inverse), 2) })
		var logDeterminant float64
		for j := range k {
			logDeterminant += math.Log(math.Abs(l.r.At(j, j)))
		}
		return reference.OverScale(func(s float64) (float64, []reference.Moment) {
			given := tabulate(k, func(j int) reference.Moment { return reference.Moment{Mean: l.best[j], SD: s * unitSDs[j]} })
			return sigma.logPrior(s) + logNormalErrors(l.n-k, l.residuals, s) - logDeterminant, append(given, reference.At(s)...)
		}, l.noise()/5, l.noise()*20)
	})
}

// simulateLinear draws n rows of covariates, and y ~ N(row·beta, noise).
func simulateLinear(rng *rand.Rand, n int, beta []float64, noise float64, row func(i int) []float64) (rows [][]float64, y []float64) {
	rows = tabulate(n, row)
	return rows, tabulate(n, func(i int) float64 { return drawNormal(rng, floats.Dot(rows[i], beta), noise) })
}
