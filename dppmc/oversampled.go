package dppmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
	"github.com/dppmc/dppmc/dppmc/internal/leastsq"
	"github.com/dppmc/dppmc/dppmc/internal/sampler"
	"github.com/dppmc/dppmc/dppmc/internal/team"
)

// SampleOversampled draws m ≥ N nodes for [Ensemble.Oversampled]: a sample of
// the ensemble in the first N rows, then m − N independent points from its
// marginal K(x,x)·ω(x)/N.
func (e *Ensemble) SampleOversampled(ctx context.Context, m int, src rand.Source) (*mat.Dense, error) {
	if m < e.Len() {
		return nil, fmt.Errorf("dppmc: the number of nodes m is %d; it must be at least the ensemble's %d points", m, e.Len())
	}
	if err := reserve(fmt.Sprintf("a sample of %d nodes", m), float64(m)*float64(e.Dim())); err != nil {
		return nil, err
	}
	sample, err := e.Sample(ctx, src)
	if err != nil {
		return nil, err
	}
	nodes := mat.NewDense(m, e.Dim(), nil)
	nodes.Copy(sample)
	rng := sampler.NewStream(src).Serial()
	for i := e.Len(); i < m; i++ {
		if err := ctx.Err(); err != nil {
			return nil, errSamplingStopped(err)
		}
		e.drawMarginal(nodes.RawRowView(i), rng)
	}
	if err := checkSupport(nodes, e.axes); err != nil {
		return nil, err
	}
	return nodes, nil
}

// Oversampled returns the rule that fits the ensemble's N functions to f at
// M ≥ N nodes, by least squares with weights 1/K(x,x), and integrates the fit.
//
// It is exact on the span of those functions, and unbiased on nodes from
// [Ensemble.SampleOversampled] (Dereziński, Warmuth and Hsu, JMLR 2022). With
// M = N it is [Ensemble.EZ]; M from 1.5N to 2N tames EZ's outliers. If the
// nodes do not determine the fit, the error wraps a [mat.Condition].
func (e *Ensemble) Oversampled(nodes *mat.Dense) (Rule, error) {
	rows := e.Len()
	if nodes != nil {
		rows = max(rows, nodes.RawMatrix().Rows)
	}
	if err := e.checkNodes(nodes, rows); err != nil {
		return Rule{}, err
	}
	if rows == e.Len() {
		// A square system can be too ill-conditioned for the normal equations.
		return e.EZ(nodes)
	}
	fit, err := e.regress(context.Background(), nodes)
	if err != nil {
		return Rule{}, err
	}
	dense.ScaleTo(fit.weights, e.Mass(), fit.weights)
	return Rule{Nodes: mat.DenseCopyOf(nodes), Weights: fit.weights}, nil
}

// A regression is the least-squares problem of the oversampled rule, for the
// measure scaled to mass 1.
type regression struct {
	system    *leastsq.System
	rowScales []float64 // 1/√K(x,x)
	influence []float64 // the weight of each value once it is scaled by rowScales
	weights   []float64
}

func (e *Ensemble) regress(ctx context.Context, nodes *mat.Dense) (*regression, error) {
	rows, n := nodes.RawMatrix().Rows, e.Len()
	if err := reserve(fmt.Sprintf("a fit of %d functions to %d nodes", n, rows), float64(rows+n)*float64(n)); err != nil {
		return nil, err
	}
	t := team.New(ctx, float64(rows)*float64(n)*float64(n))
	defer t.Close()
	features := dense.New(rows, n)
	e.unitFeatures(t, features, nodes)
	r := &regression{rowScales: make([]float64, rows)}
	for i := range rows {
		if r.rowScales[i] = features.At(i, 0); math.IsNaN(r.rowScales[i]) {
			return nil, errFeaturesAt(nodes, i)
		}
	}
	system, err := leastsq.New(t, features)
	if _, singular := errors.AsType[mat.Condition](err); singular {
		return nil, fmt.Errorf("dppmc: the nodes do not determine a fit of %d functions; are some repeated? %w", n, err)
	} else if err != nil {
		return nil, err
	}
	r.system, r.influence = system, system.Influence()
	r.weights = floats.MulTo(make([]float64, rows), r.rowScales, r.influence)
	return r, nil
}

// fit returns the coefficients of the values, of which the first is their
// integral, and the residuals, scaled by rowScales.
func (r *regression) fit(values []float64) (coefficients, residuals []float64) {
	// Fitting departures from a first estimate makes a constant exact.
	centre := dense.Dot(r.weights, values)
	centre += r.departure(values, centre)
	scaled := make([]float64, len(values))
	for i, v := range values {
		scaled[i] = r.rowScales[i] * (v - centre)
	}
	coefficients, residuals = r.system.Solve(scaled)
	coefficients[0] += centre
	return coefficients, residuals
}

func (r *regression) departure(values []float64, centre float64) float64 {
	sum := 0.0
	for i, v := range values {
		sum += r.weights[i] * (v - centre)
	}
	return sum
}

// jackknife returns the standard error of the integral, from how far leaving
// each node out would move it, and Satterthwaite's degrees of freedom. The plain
// jackknife overstates the variance by M/(M − N), which is taken out.
func (r *regression) jackknife(residuals, leverages []float64) (stdErr, freedom float64) {
	moves := make([]float64, len(residuals))
	for i, residual := range residuals {
		moves[i] = r.influence[i] * residual / max(1-leverages[i], epsilon)
	}
	stdErr = floats.Norm(moves, 2)
	if stdErr == 0 {
		return 0, 0
	}
	kurtosis := 0.0
	for _, move := range moves {
		share := move / stdErr * move / stdErr
		kurtosis += share * share
	}
	// For Gaussian moves a fourth power has three times the squared variance as its mean.
	rows := float64(len(residuals))
	spare := rows - floats.Sum(leverages)
	return stdErr * math.Sqrt(spare/rows), min(3/kurtosis, spare)
}
