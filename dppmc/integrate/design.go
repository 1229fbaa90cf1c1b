package integrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/design"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/sampler"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// A Design is a set of nodes chosen without looking at any integrand, so that
// several can share it, or a simulator outside Go can evaluate it: see
// [Design.WriteCSV]. Its estimates are unbiased. It is immutable and safe for
// concurrent use.
//
// It cannot adapt to f as [Integrate] does: in low dimension it is an
// oversampled rule of total degree, which suits a smooth f.
type Design struct {
	description string      // of the measure
	axes        []axis.Axis // of the product measure
	mass        float64
	placed      bool

	plan  *design.Plan // on the product measure; nil if that has no mass
	nodes dense.Matrix // in the user's coordinates
	// jacobians is nil unless the nodes are placed.
	jacobians []float64
}

// NewDesign draws at most evals nodes, strictly inside the support.
//
// The same arguments give the same nodes, up to rounding, in every release. On
// another kind of processor rounding can break a tie the other way, and change
// them all. A file from [Design.WriteCSV] does not depend on either.
func NewDesign(ctx context.Context, m measure.Measure, evals int, seed uint64) (*Design, error) {
	if evals < 1 {
		return nil, fmt.Errorf("dppmc: evals is %d; it must be at least 1", evals)
	}
	// Building a great many axes is slow, so this comes first.
	if err := memory.Check(designNeed(evals, len(m), false)); err != nil {
		return nil, err
	}
	d, placement, err := emptyDesign(m)
	if err != nil || d.mass == 0 {
		return d, err
	}
	release, err := memory.Hold(d.need(evals))
	if err != nil {
		return nil, err
	}
	defer release()
	if d.plan, err = design.Draw(ctx, d.axesFor(evals), evals, rand.New(sampler.Source(seed, 0))); err != nil {
		if err == ctx.Err() {
			err = check.SamplingStopped(err)
		}
		return nil, err
	}
	if d.nodes = d.plan.Nodes; d.placed {
		if err := d.place(ctx, placement); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// emptyDesign checks m, and returns a design for it that has no nodes yet.
func emptyDesign(m measure.Measure) (*Design, *axis.Placement, error) {
	product, placement, err := measure.Standardise(m)
	if err != nil {
		return nil, nil, err
	}
	axes, mass, err := measure.Factors(product, nil)
	if err != nil {
		return nil, nil, err
	}
	return &Design{description: measure.Describe(m), axes: axes, mass: mass, placed: placement != nil}, placement, nil
}

// need describes and counts the float64s that so many nodes take.
func (d *Design) need(rows int) (what string, count float64) {
	return designNeed(rows, len(d.axes), d.placed)
}

func designNeed(rows, dim int, placed bool) (what string, count float64) {
	floats := 2*dim + 6
	if placed {
		floats += dim + 1
	}
	return fmt.Sprintf("keeping %d evaluations in %d dimensions", rows, dim), float64(rows) * float64(floats)
}

// axesFor gives each axis the functions that so many nodes can use.
func (d *Design) axesFor(evals int) []axis.Axis {
	axes := make([]axis.Axis, len(d.axes))
	for j, a := range d.axes {
		axes[j] = a.UpTo(design.Functions(evals, len(axes), a.Max-a.Min))
	}
	return axes
}

// place carries the plan's nodes to the user's coordinates. One in an empty slice
// has no weight, and becomes a copy of another so that f is defined there.
func (d *Design) place(ctx context.Context, p *axis.Placement) (err error) {
	d.nodes, d.jacobians = dense.New(d.nodes.Rows, d.nodes.Cols), make([]float64, d.nodes.Rows)
	for i := range d.jacobians {
		if err := ctx.Err(); err != nil {
			return check.SamplingStopped(err)
		}
		if d.jacobians[i], err = p.Place(d.nodes.Row(i), d.plan.Nodes.Row(i)); err != nil {
			return err
		}
	}
	inside := slices.IndexFunc(d.jacobians, func(jacobian float64) bool { return jacobian != 0 })
	if inside < 0 {
		return errors.New("dppmc: no node lies between the limits; are they reversed, or the region a small part of the earlier axes' range?")
	}
	for i, jacobian := range d.jacobians {
		if jacobian == 0 {
			copy(d.nodes.Row(i), d.nodes.Row(inside))
		}
	}
	return nil
}

// Nodes returns a copy of the nodes, one in each row. There are none if the
// measure has no mass.
func (d *Design) Nodes() *mat.Dense {
	if d.plan == nil {
		return &mat.Dense{}
	}
	return mat.NewDense(d.nodes.Rows, d.nodes.Cols, slices.Clone(d.nodes.Data))
}

// Estimate returns the integral of the function that takes values[i] at row i
// of [Design.Nodes]. The values often come from a file, so a wrong number of
// them is an error, as is one that is NaN or ±Inf.
func (d *Design) Estimate(values []float64) (Result, error) {
	if len(values) != d.nodes.Rows {
		return noEstimate(), fmt.Errorf("dppmc: there are %d values; the design has %d nodes", len(values), d.nodes.Rows)
	}
	return d.estimate(context.Background(), slices.Clone(values), func(i int) string { return fmt.Sprintf("values[%d]", i) })
}

// estimate keeps the values. where tells the user where value i came from.
func (d *Design) estimate(ctx context.Context, values []float64, where func(i int) string) (Result, error) {
	if d.plan == nil {
		return Result{Status: Complete}, nil
	}
	result, err := d.integral(ctx, values, where)
	if err != nil {
		result = noEstimate()
	}
	result.Evals, result.Nodes, result.Values = len(values), d.Nodes(), values
	return result, err
}

func (d *Design) integral(ctx context.Context, values []float64, where func(i int) string) (Result, error) {
	values = slices.Clone(values)
	for i, v := range values {
		if err := checkValue(d.nodes.Row(i), v); err != nil {
			return Result{}, fmt.Errorf("%w (%s)", err, where(i))
		}
		if d.placed {
			if values[i] *= d.jacobians[i]; !check.Finite(values[i]) {
				return Result{}, check.ErrOverflow
			}
		}
	}
	e, err := d.plan.Estimate(ctx, values)
	if err != nil {
		return Result{}, err
	}
	// Terms that cancel leave their own rounding.
	own := plan.Estimate{Mean: e.Mean, StdErr: math.Hypot(e.StdErr, 0x1p-54*e.Size), Exp: e.Exp, Freedom: e.Freedom}
	if !e.Resolved {
		own.StdErr = math.Inf(1)
	} else if slices.Min(values) == slices.Max(values) {
		own.Note = verdict.OneValue
	}
	return resultOf(own, d.mass, 0, massRounding(d.axes))
}

// massRounding is the typical relative error of a product with the mass.
func massRounding(axes []axis.Axis) float64 {
	ulps := 1.5
	for _, b := range axes {
		own := 1.0
		if b.Jacobi != nil {
			// Its gamma functions magnify the rounding of their arguments.
			own = 4 + min(math.Abs(b.Jacobi.A)+math.Abs(b.Jacobi.B), 100) + 2*math.Abs(math.Log(b.Mass))
		}
		ulps = math.Hypot(ulps, own+b.Rounding*0x1p52)
	}
	return ulps * 0x1p-52
}
