package pilot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
	"github.com/dppmc/dppmc/dppmc/internal/team"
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

	t := team.New(ctx, steps*math.Pow(float64(points.Rows), 3))
	defer t.Close()
	best := descend(centre, func(theta, gradient []float64) float64 {
		m.set(theta)
		loss := m.condition(t)
		if !math.IsInf(loss, 0) {
			m.differentiate(t, gradient)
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
	if best == nil {
		return nil
	}
	if m.set(best); math.IsInf(m.condition(t), 0) {
		return nil
	}
	m.miss = m.leaveOneOut()
	return m
}

func newModel(drawn Terms, points dense.Matrix, rowScales, values []float64) *Model {
	n := points.Rows
	m := &Model{
		Prior: Isotropic(drawn.axes), points: points, rowScales: rowScales,
		values: floats.MulTo(make([]float64, n), values, rowScales),
		factor: dense.New(n, n), inverse: dense.New(n, n), dual: make([]float64, n),
	}
	if m.unit = floats.Norm(m.values, 2); !(m.unit > 1e-300) {
		return nil
	}
	floats.Scale(1/m.unit, m.values)
	m.followed = Prior{slices.Clone(m.axes), m.spectra}
	for j, count := range drawn.counts() {
		m.followed.axes[j].Count = min(m.axes[j].Count, 2*count+8)
	}
	m.tables = tabulate(m.followed.axes, points)
	m.bands = newBands(m.tables)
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
func (m *Model) differentiate(t *team.Team, gradient []float64) {
	n := len(m.values)
	clear(m.inverse.Data)
	t.Ranges(n, dense.PanelCols, func(_, from, to int) {
		for i := from; i < to; i++ {
			m.inverse.Row(i)[i] = 1
		}
		dense.Solve(nil, dense.Lower, m.factor.Slice(from, n, from, n), m.inverse.Slice(from, n, from, to))
	})
	traces := make([]float64, n)
	m.eachBand(t, func(b *band) { m.differentiateBand(b, traces[b.first:]) })

	clear(gradient)
	gradient[len(gradient)-1] = m.noise * floats.Sum(traces)
	for j, table := range m.tables {
		s, own := m.spectra[j], gradient[triple*(j+1):][:triple]
		for k := 1; k < table.Cols; k++ {
			slope := 0.0
			for i := range m.bands {
				slope += m.bands[i].slopes[j][k]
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

// differentiateBand sets the band's slopes, and its part of the diagonal of
// S = C⁻¹ − n·dual·dualᵀ/(dual·values). The loss changes by Σ S∘dC.
func (m *Model) differentiateBand(b *band, diagonal []float64) {
	n, s := len(m.values), b.sensitivity
	dense.Mul(nil, dense.Set, s, m.inverse.Slice(b.first, n, b.first, s.Cols).T(), m.inverse.Slice(b.first, n, 0, s.Cols))
	precision := float64(n) / dense.Dot(m.dual, m.values)
	for r := range s.Rows {
		row, i := s.Row(r), b.first+r
		dense.AddScaled(row, -precision*m.dual[i], m.dual[:s.Cols])
		diagonal[r] = row[i]
		row[i] *= 1 + jitter
		dense.ScaleTo(row, 2, row[:b.first]) // these stand for their mirror images too
	}
	floats.Mul(s.Data, b.signal.Data)
	var buffer []float64
	for j, table := range m.tables {
		// Dividing by this axis's factor leaves the product of the others.
		m.own.factor(b.scratch, b.first, j)
		floats.DivTo(b.scratch.Data, s.Data, b.scratch.Data)
		image := dense.View(dense.Grow(&buffer, s.Rows*table.Cols), s.Rows, table.Cols)
		dense.Mul(nil, dense.Set, image, b.scratch, table.Slice(0, s.Cols, 0, table.Cols))
		clear(b.slopes[j])
		for r := range s.Rows {
			floats.Mul(image.Row(r), table.Row(b.first+r))
			floats.Add(b.slopes[j], image.Row(r))
		}
	}
}

// descend returns the best point seen in a fixed number of Rprop steps, or nil.
// They use only the gradient's signs, which survive a nearly singular covariance.
func descend(start []float64, loss func(theta, gradient []float64) float64) (best []float64) {
	theta := slices.Clone(start)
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
	return best
}
