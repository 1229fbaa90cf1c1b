package pilot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
	"github.com/dppmc/dppmc/dppmc/internal/team"
)

// jitter, relative to the diagonal, keeps the covariance positive definite.
const jitter = 1e-13

// A Model is a prior conditioned on the pilot's values. It follows each axis
// up to a moderate degree, and treats the rest of f as noise.
type Model struct {
	Prior
	noise float64 // the variance of that rest, on the scale of the prior
	miss  float64 // see leaveOneOut

	followed  Prior // the prior up to that degree
	points    dense.Matrix
	rowScales []float64 // 1/√K(x,x) for the ensemble that drew the points
	values    []float64 // scaled by rowScales and divided by unit
	unit      float64   // the length of the values before that division
	tables    tables

	own             covariance // of the values, without noise
	bands           []band
	factor, inverse dense.Matrix // the Cholesky factor of C = own + noise, and room for its inverse
	dual            []float64    // C⁻¹·values
}

// condition solves for the posterior, and returns minus twice the log marginal
// likelihood, up to a constant, with the prior's common factor at its best.
// It returns +Inf if t is cancelled or C is numerically singular.
func (m *Model) condition(t *team.Team) float64 {
	m.own = m.covariance(m.tables, m.tables)
	m.eachBand(t, func(b *band) {
		m.own.fill(b.signal, b.scratch, b.first)
		for r := range b.signal.Rows {
			i := b.first + r
			copy(m.factor.Row(i), b.signal.Row(r))
			m.factor.Row(i)[i] += m.noise + jitter*b.signal.At(r, i)
		}
	})
	if t.Err() != nil || !dense.Cholesky(nil, m.factor) {
		return math.Inf(1)
	}
	copy(m.dual, m.values)
	dense.SolveCholesky(m.factor, m.dual)
	loss := float64(len(m.values)) * math.Log(dense.Dot(m.dual, m.values))
	for i := range m.values {
		loss += 2 * math.Log(m.factor.At(i, i))
	}
	if math.IsNaN(loss) {
		return math.Inf(1)
	}
	return loss
}

// Mean returns the n likeliest terms of the posterior mean of f.
func (m *Model) Mean(n int) Series {
	terms := m.followed.Top(n)
	coefficients := make([]float64, terms.Len())
	features := terms.evaluator()
	for i, dual := range m.dual {
		dense.AddScaled(coefficients, dual*m.rowScales[i], features(m.points.Row(i)))
	}
	for i, term := range terms.list {
		coefficients[i] *= m.unit * math.Exp(term.logVariance)
	}
	return Series{Terms: terms, Coefficients: coefficients}
}

// Predicts reports whether the model can tell each of the pilot's values from
// the others. If not, f is rough or varies faster than the pilot can follow.
func (m *Model) Predicts() bool { return m.miss < 0.25 }

// PrefersFit reports whether a fit to rows values, with the terms and variance
// from Select, should beat averaging as many values, in sets like the given one,
// with the posterior mean as control variate.
func (m *Model) PrefersFit(rows int, terms Terms, fit float64, set dense.Matrix) bool {
	fit += m.noise / float64(rows-terms.Len())
	average := (m.averageVariance(set)*float64(set.Rows) + m.noise) / float64(rows)
	// The fit's variance extrapolates the spectrum far past what the pilot saw,
	// and is too low for a rough f. So it must win by a margin, which is wider
	// when the model predicts the pilot badly or the decay is near a power law.
	const margin = 60
	shape := min(1, m.meanShape())
	return m.Predicts() && margin*m.miss*fit < shape*shape*average
}

// meanShape averages the axes' shapes by their weights.
func (m *Model) meanShape() float64 {
	weights, sum := m.Weights(), 0.0
	for j, s := range m.spectra {
		sum += weights[j] * s.shape
	}
	return sum / floats.Sum(weights)
}

// leaveOneOut returns the error in predicting each value from the others,
// relative to the values.
func (m *Model) leaveOneOut() float64 {
	errors, column := make([]float64, len(m.dual)), make([]float64, len(m.dual))
	for i, dual := range m.dual {
		clear(column)
		column[i] = 1
		dense.SolveCholesky(m.factor, column)
		errors[i] = dual / column[i]
	}
	return floats.Norm(errors, 2)
}

// averageVariance returns the posterior variance, noise aside, of the error
// made by averaging f over the points in place of integrating it.
func (m *Model) averageVariance(points dense.Matrix) float64 {
	set := tabulate(m.followed.axes, points)
	// The integral has covariance 1 with every value of f, and variance 1.
	prior := floats.Sum(m.covariance(set, set).rowMeans())/float64(points.Rows) - 1
	link := m.covariance(m.tables, set).rowMeans()
	floats.Sub(link, m.rowScales)
	solved := slices.Clone(link)
	dense.SolveCholesky(m.factor, solved)
	// Below the jitter the difference is lost to cancellation.
	return max(jitter, prior-dense.Dot(link, solved))
}
