package dppmc

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Design is a set of nodes chosen without looking at any integrand, so that
// several can share it, or a simulator outside Go can evaluate it. Its
// estimates are unbiased. It is immutable and safe for concurrent use.
//
// Having no pilot, it cannot adapt to f as [Integrate] does: in low dimension
// it is an oversampled rule of total degree, which suits a smooth f.
type Design struct {
	domain *domain
	stages []*stage
}

// NewDesign draws at most evals nodes, strictly inside the support. The same
// arguments give the same nodes in another process that runs the same release
// on the same kind of processor; keep the nodes with their values to check.
func NewDesign(ctx context.Context, m Measure, evals int, seed uint64) (*Design, error) {
	if evals < 1 {
		return nil, fmt.Errorf("dppmc: evals is %d; it must be at least 1", evals)
	}
	domain, err := newDomain(m, evals)
	if err != nil {
		return nil, err
	}
	if err := domain.reserveNodes(evals); err != nil {
		return nil, err
	}
	d := &Design{domain: domain}
	plan := domain.planner(seed)
	for final := domain.mass == 0; !final; {
		var s *stage
		if s, final, err = plan.next(ctx, evals); err != nil {
			return nil, err
		}
		plan.adopt(s, estimate{})
		d.stages, evals = append(d.stages, s), evals-s.len()
	}
	return d, nil
}

// Nodes returns a copy of the nodes, one in each row. There are none if the
// measure has no mass.
func (d *Design) Nodes() *mat.Dense {
	if len(d.stages) == 0 {
		return &mat.Dense{}
	}
	return mat.NewDense(d.len(), len(d.domain.bases), d.coordinates())
}

func (d *Design) len() int {
	rows := 0
	for _, s := range d.stages {
		rows += s.len()
	}
	return rows
}

func (d *Design) coordinates() []float64 {
	coordinates := make([]float64, 0, d.len()*len(d.domain.bases))
	for _, s := range d.stages {
		coordinates = append(coordinates, s.nodes.RawMatrix().Data...)
	}
	return coordinates
}

// Estimate returns the integral of the function that takes values[i] at row i
// of [Design.Nodes]. The values often come from a file, so a wrong number of
// them is an error, as is one that is NaN or ±Inf.
func (d *Design) Estimate(values []float64) (Result, error) {
	if len(values) != d.len() {
		return noEstimate(), fmt.Errorf("dppmc: there are %d values; the design has %d nodes", len(values), d.len())
	}
	if len(values) == 0 {
		return Result{Status: Complete}, nil
	}
	r := record{domain: d.domain, coordinates: d.coordinates(), values: slices.Clone(values)}
	var e estimate
	for _, s := range d.stages {
		var err error
		own := values[len(r.shares):][:s.len()]
		for i, v := range own {
			if err := checkValue(s.nodes.RawRowView(i), v); err != nil {
				return r.attach(noEstimate()), fmt.Errorf("%w (values[%d])", err, len(r.shares)+i)
			}
		}
		if e, err = s.estimate(context.Background(), own, e); err != nil {
			return r.attach(noEstimate()), err
		}
		r.finish(s)
	}
	result, err := r.result(e)
	return r.attach(result), err
}
