package dppmc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
	"github.com/dppmc/dppmc/dppmc/internal/lattice"
	"github.com/dppmc/dppmc/dppmc/internal/pilot"
	"github.com/dppmc/dppmc/dppmc/internal/team"
)

const (
	epsilon = 0x1p-52
	// controlMargin is how much a control variate may seem to widen the spread
	// before it is dropped. A few lattices judge that only roughly.
	controlMargin = 1.5
)

// A stage is a set of random nodes that gives an unbiased estimate by itself:
// either an oversampled rule or a few independent lattices.
type stage struct {
	nodes *mat.Dense

	// For an oversampled rule.
	terms      pilot.Terms
	regression *regression
	leverages  []float64

	// For lattices, which lie one after another in nodes.
	sizes []int
}

// An estimate is of the mean of f under the measure scaled to mass 1. Its mean,
// stdErr and fit are in units of 2^exp, so that no sum of squares overflows.
type estimate struct {
	mean, stdErr, freedom float64
	fit                   pilot.Series
	exp                   int
}

func (s *stage) len() int { return s.nodes.RawMatrix().Rows }

func matrixOf(m *mat.Dense) dense.Matrix {
	raw := m.RawMatrix()
	return dense.View(raw.Data, raw.Rows, raw.Cols)
}

// oversampledStage draws rows nodes for a fit of the terms.
func (d *domain) oversampledStage(ctx context.Context, terms pilot.Terms, rows int, rng *rand.Rand) (*stage, error) {
	e, err := NewEnsemble(d.measure, terms.Len(), MultiIndices(terms.Indices()))
	if err != nil {
		return nil, err
	}
	s := &stage{terms: terms}
	if s.nodes, err = e.SampleOversampled(ctx, rows, rng); err != nil {
		return nil, err
	}
	if s.regression, err = e.regress(ctx, s.nodes); err != nil {
		return nil, err
	}
	t := team.New(ctx, float64(rows*terms.Len())*float64(terms.Len()))
	defer t.Close()
	s.leverages = s.regression.system.Leverages(t)
	return s, t.Err()
}

// latticeStage draws a lattice of each size, suited to the axes' weights, and maps it
// through the axes' quantiles. An axis without one gets independent draws.
func (d *domain) latticeStage(ctx context.Context, sizes []int, weights []float64, fold []bool, rng *rand.Rand) (*stage, error) {
	rows, dim := 0, len(d.bases)
	for _, size := range sizes {
		rows += size
	}
	if err := d.reserveNodes(rows); err != nil {
		return nil, err
	}
	s := &stage{nodes: mat.NewDense(rows, dim, nil), sizes: sizes}
	t := team.New(ctx, 1000*float64(rows)*float64(dim))
	defer t.Close()
	firsts, sources := make([]int, len(sizes)+1), make([]*rand.Rand, len(sizes))
	for r, size := range sizes {
		firsts[r+1], sources[r] = firsts[r]+size, rand.New(rand.NewPCG(rng.Uint64(), rng.Uint64()))
	}
	t.Run(len(sizes), func(_, r int) {
		points := lattice.New(t, sizes[r], weights, sources[r])
		for i := 0; i < sizes[r] && t.Err() == nil; i++ {
			x := s.nodes.RawRowView(firsts[r] + i)
			for j, basis := range d.bases {
				if basis.Quantile == nil {
					x[j] = basis.Draw(0, sources[r])
				} else {
					x[j] = basis.Quantile(points.At(i, j, fold[j]))
				}
			}
		}
	})
	if err := t.Err(); err != nil {
		return nil, err
	}
	// An axis of the user's own may return what it should not.
	return s, checkSupport(s.nodes, d.bases)
}

func (d *domain) reserveNodes(rows int) error {
	return reserve(fmt.Sprintf("keeping %d evaluations in %d dimensions", rows, len(d.bases)),
		float64(rows)*float64(2*len(d.bases)+6))
}

// weight is that of node i in the stage's mean.
func (s *stage) weight(i int) float64 {
	if s.regression != nil {
		return s.regression.weights[i]
	}
	return 1 / float64(s.len())
}

// estimate turns f's values at the nodes into an estimate. Lattices use the
// fit in control, which must not depend on them, as a control variate.
func (s *stage) estimate(ctx context.Context, values []float64, control estimate) (estimate, error) {
	var e estimate
	_, e.exp = math.Frexp(floats.Norm(values, math.Inf(1)))
	if s.regression == nil && control.fit.Terms.Len() > 0 {
		e.exp = max(e.exp, control.exp)
	}
	scaled := rescaled(values, -e.exp)
	if s.regression != nil {
		coefficients, residuals := s.regression.fit(scaled)
		e.mean, e.fit = coefficients[0], pilot.Series{Terms: s.terms, Coefficients: coefficients}
		e.stdErr, e.freedom = s.regression.jackknife(residuals, s.leverages)
	} else {
		t := team.New(ctx, 16*float64(s.len())*float64(control.fit.Terms.Len()))
		defer t.Close()
		deviations := rescaled(control.fit.Deviations(t, matrixOf(s.nodes)), control.exp-e.exp)
		if err := t.Err(); err != nil {
			return estimate{}, err
		}
		e.mean, e.stdErr = latticeMean(s.sizes, scaled, deviations)
		// A lattice's error is skewed, for which one degree of freedom is given up.
		e.freedom = float64(len(s.sizes) - 2)
	}
	return e, nil
}

func rescaled(values []float64, exp int) []float64 {
	scaled := make([]float64, len(values))
	for i, v := range values {
		scaled[i] = math.Ldexp(v, exp)
	}
	return scaled
}

// latticeMean averages the lattices' estimates. Each subtracts the deviations,
// whose integral is 0, only if that steadies the others: a choice that does
// not look at its own values leaves it unbiased.
func latticeMean(sizes []int, values, deviations []float64) (mean, stdErr float64) {
	centre := accurateMean(values)
	plain, controlled := make([]float64, len(sizes)), make([]float64, len(sizes))
	for r, size := range sizes {
		own := values[:size]
		floats.AddConst(-centre, own)
		plain[r] = accurateMean(own)
		floats.Sub(own, deviations[:size])
		controlled[r] = accurateMean(own)
		values, deviations = values[size:], deviations[size:]
	}
	chosen := slices.Clone(controlled)
	for r := range chosen {
		others := func(means []float64) []float64 { return slices.Delete(slices.Clone(means), r, r+1) }
		if controlMargin*spread(others(plain)) < spread(others(controlled)) {
			chosen[r] = plain[r]
		}
	}
	count := float64(len(sizes))
	return centre + stat.Mean(chosen, nil), spread(chosen) / math.Sqrt(count*(count-1))
}

// spread is the distance of the values from their mean.
func spread(values []float64) float64 {
	departures := slices.Clone(values)
	floats.AddConst(-stat.Mean(values, nil), departures)
	return floats.Norm(departures, 2)
}

func accurateMean(values []float64) float64 {
	return floats.SumCompensated(values) / float64(len(values))
}
