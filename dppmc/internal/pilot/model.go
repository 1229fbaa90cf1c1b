package pilot

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
)

// jitter, relative to the diagonal, keeps the covariance positive definite.
const jitter = 1e-13

// A Model is a prior conditioned on the pilot's values. It follows each axis
// up to a moderate degree, and treats the rest of f as noise.
type Model struct {
	Prior
	noise float64 // the variance of that rest, on the scale of the prior
	miss  float64 // see leaveOneOut

	points    dense.Matrix
	rowScales []float64      // 1/√K(x,x) for the ensemble that drew the points
	values    []float64      // scaled by rowScales and divided by unit
	unit      float64        // the length of the values before that division
	tables    []dense.Matrix // φ_k(x_i), for each axis

	signal, factor dense.Matrix // the covariance without noise, and the Cholesky factor with it
	dual           []float64    // covariance⁻¹·values
}

// tabulate returns, for each axis, its first counts functions at the points.
func tabulate(axes []Axis, counts []int, points dense.Matrix) []dense.Matrix {
	tables := make([]dense.Matrix, len(axes))
	for j, axis := range axes {
		tables[j] = dense.New(points.Rows, counts[j])
		for i := range points.Rows {
			axis.values(tables[j].Row(i), points.At(i, j))
		}
	}
	return tables
}

// axisCovariance sets dst to Σ_k λ_k φ_k(x) φ_k(y) on one axis, for x in the
// rows of left and y in the rows of right.
func (m *Model) axisCovariance(dst dense.Matrix, axis int, left, right dense.Matrix) {
	variances := make([]float64, left.Cols)
	for k := range variances {
		// The floor keeps products clear of subnormal numbers, which are slow.
		variances[k] = math.Exp(max(-200, m.logVariance(axis, k)))
	}
	scaled := dense.New(left.Rows, left.Cols)
	for i := range left.Rows {
		floats.MulTo(scaled.Row(i), left.Row(i), variances)
	}
	dense.Mul(nil, dense.Set, dst, scaled, right.T())
}

// covariance sets dst to the prior covariance of two tabulated sets of points.
func (m *Model) covariance(dst, scratch dense.Matrix, left, right []dense.Matrix) {
	m.axisCovariance(dst, 0, left[0], right[0])
	for j := 1; j < len(left); j++ {
		m.axisCovariance(scratch, j, left[j], right[j])
		floats.Mul(dst.Data, scratch.Data)
	}
}

// condition solves for the posterior, and returns minus twice the log marginal
// likelihood, up to a constant, with the prior's common factor at its best.
// It returns +Inf if the covariance is numerically singular.
func (m *Model) condition(scratch dense.Matrix) float64 {
	m.covariance(m.signal, scratch, m.tables, m.tables)
	copy(m.factor.Data, m.signal.Data)
	for i := range m.values {
		m.factor.Row(i)[i] += m.noise + jitter*m.signal.At(i, i)
	}
	if !dense.Cholesky(nil, m.factor) {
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

// followed returns the prior cut down to the degrees that the model follows.
func (m *Model) followed() Prior {
	p := Prior{axes: append([]Axis(nil), m.axes...), spectra: m.spectra}
	for j, table := range m.tables {
		p.axes[j].Count = table.Cols
	}
	return p
}

// Mean returns the n likeliest terms of the posterior mean of f.
func (m *Model) Mean(n int) Series {
	terms := m.followed().Top(n)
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
	counts := make([]int, len(m.tables))
	for j, table := range m.tables {
		counts[j] = table.Cols
	}
	tables := tabulate(m.axes, counts, points)
	n := points.Rows
	// The integral has covariance 1 with every value of f, and variance 1.
	own, cross := dense.New(n, n), dense.New(len(m.values), n)
	m.covariance(own, dense.New(n, n), tables, tables)
	m.covariance(cross, dense.New(cross.Rows, n), m.tables, tables)
	link := make([]float64, cross.Rows)
	for i := range link {
		link[i] = floats.Sum(cross.Row(i))/float64(n) - m.rowScales[i]
	}
	solved := append([]float64(nil), link...)
	dense.SolveCholesky(m.factor, solved)
	floats.AddConst(-1, own.Data)
	// Below the jitter the difference is lost to cancellation.
	return max(jitter, floats.Sum(own.Data)/float64(n*n)-dense.Dot(link, solved))
}
