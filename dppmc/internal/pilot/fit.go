package pilot

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
)

// The parameters are a triple (level, log rate, logit of shape/maxShape) that
// all axes share, each axis's departure from it, and the log of the noise.
const (
	triple   = 3
	maxShape = 3
	steps    = 40
)

// The standard deviations of the Gaussian penalties on the parameters.
var (
	sharedSpread    = [triple]float64{5, 2, 2}
	departureSpread = [triple]float64{2, 0.5, 0.7}
)

// Fit chooses the prior that makes the values likeliest, and conditions it on
// them. The points come from the ensemble of the given terms, rowScales holds
// 1/√K(x,x) for each, and the values have mean near 0. Fit returns nil if
// there is nothing to learn or ctx is cancelled.
func Fit(ctx context.Context, drawn Terms, points dense.Matrix, rowScales, values []float64) *Model {
	m := newModel(drawn, points, rowScales, values)
	if m == nil {
		return nil
	}
	start := Isotropic(drawn.axes).spectra[0]
	centre := make([]float64, triple*(1+len(m.axes))+1)
	copy(centre, []float64{start.level, math.Log(2), -math.Log(2*maxShape - 1)})
	centre[len(centre)-1] = -8

	n := points.Rows
	scratch, sensitivity := dense.New(n, n), dense.New(n, n)
	best, found := descend(centre, func(theta, gradient []float64) float64 {
		m.set(theta)
		if ctx.Err() != nil {
			return math.Inf(1)
		}
		loss := m.condition(scratch)
		if !math.IsInf(loss, 0) {
			m.differentiate(gradient, scratch, sensitivity)
		}
		for i := range len(theta) - 1 {
			spread := departureSpread[i%triple]
			if i < triple {
				spread = sharedSpread[i]
			}
			z := (theta[i] - centre[i]) / spread
			loss += z * z
			gradient[i] += 2 * z / spread
		}
		return loss
	})
	if !found || ctx.Err() != nil {
		return nil
	}
	m.set(best)
	m.condition(scratch)
	m.miss = m.leaveOneOut()
	return m
}

func newModel(drawn Terms, points dense.Matrix, rowScales, values []float64) *Model {
	n := points.Rows
	m := &Model{
		Prior: Isotropic(drawn.axes), points: points, rowScales: rowScales,
		values: floats.MulTo(make([]float64, n), values, rowScales),
		signal: dense.New(n, n), factor: dense.New(n, n), dual: make([]float64, n),
	}
	if m.unit = floats.Norm(m.values, 2); !(m.unit > 1e-300) {
		return nil
	}
	floats.Scale(1/m.unit, m.values)
	counts := drawn.counts()
	for j, axis := range m.axes {
		counts[j] = min(axis.Count, 2*counts[j]+8)
	}
	m.tables = tabulate(m.axes, counts, points)
	// Scaling the rows of one table scales the whole product.
	for i, scale := range rowScales {
		floats.Scale(scale, m.tables[0].Row(i))
	}
	return m
}

func (m *Model) set(theta []float64) {
	for j := range m.spectra {
		own := theta[triple*(j+1):]
		m.spectra[j] = spectrum{
			level: theta[0] + own[0],
			rate:  math.Exp(theta[1] + own[1]),
			shape: maxShape / (1 + math.Exp(-theta[2]-own[2])),
		}
	}
	m.noise = math.Exp(theta[len(theta)-1])
}

// differentiate sets gradient to that of the loss from the last condition.
func (m *Model) differentiate(gradient []float64, scratch, sensitivity dense.Matrix) {
	n := len(m.values)
	clear(gradient)
	// The loss changes by Σ S∘dC, where S = C⁻¹ − n·dual·dualᵀ/(dual·values).
	clear(scratch.Data)
	for i := range n {
		scratch.Row(i)[i] = 1
	}
	dense.Solve(nil, dense.Lower, m.factor, scratch)
	dense.Mul(nil, dense.Set, sensitivity, scratch.T(), scratch)
	precision := float64(n) / dense.Dot(m.dual, m.values)
	for i, dual := range m.dual {
		dense.AddScaled(sensitivity.Row(i), -precision*dual, m.dual)
		gradient[len(gradient)-1] += m.noise * sensitivity.At(i, i)
		sensitivity.Row(i)[i] *= 1 + jitter
	}
	floats.Mul(sensitivity.Data, m.signal.Data)

	for j, table := range m.tables {
		// Dividing by this axis's factor leaves the product of the others.
		m.axisCovariance(scratch, j, table, table)
		floats.DivTo(scratch.Data, sensitivity.Data, scratch.Data)
		image := dense.New(table.Cols, n)
		dense.Mul(nil, dense.Set, image, table.T(), scratch)
		s, own := m.spectra[j], gradient[triple*(j+1):][:triple]
		for k := 1; k < table.Cols; k++ {
			slope := 0.0
			for i, v := range image.Row(k) {
				slope += v * table.At(i, k)
			}
			degree := m.axes[j].degree(k)
			decay := s.level - s.logVariance(degree)
			slope *= math.Exp(s.level - decay)
			own[0] += slope
			own[1] -= slope * decay
			own[2] -= slope * (s.rate*math.Pow(degree, s.shape)*math.Log(degree) - decay) * (1 - s.shape/maxShape)
		}
		floats.Add(gradient[:triple], own)
	}
}

// descend returns the best point seen in a fixed number of Rprop steps. These
// use only the gradient's signs, which survive a nearly singular covariance.
func descend(start []float64, loss func(theta, gradient []float64) float64) (best []float64, found bool) {
	theta := append([]float64(nil), start...)
	gradient, last, stride := make([]float64, len(theta)), make([]float64, len(theta)), make([]float64, len(theta))
	floats.AddConst(0.2, stride)
	least := math.Inf(1)
	for range steps {
		value := loss(theta, gradient)
		if math.IsInf(value, 0) {
			break
		}
		if value < least {
			least, best = value, append(best[:0], theta...)
		}
		for i, g := range gradient {
			if g*last[i] < 0 {
				stride[i], last[i] = stride[i]/2, 0
			} else if math.Abs(g) > 0 {
				stride[i], last[i] = min(1.3*stride[i], 2), g
				theta[i] -= math.Copysign(stride[i], g)
			}
		}
	}
	return best, best != nil
}
