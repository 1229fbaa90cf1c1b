package design

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// controlMargin is how much a control variate may seem to widen the spread
// before it is dropped. A few lattices judge that only roughly.
const controlMargin = 1.5

// An Estimate is of the mean of f under the measure scaled to mass 1.
type Estimate struct {
	// Size is the weighted mean of |f|, which sets the rounding error. All three
	// are in units of 2^Exp, so that no sum of squares overflows.
	Mean, StdErr, Size float64
	Exp                int
	// Freedom is that of Student's law.
	Freedom float64
	// Resolved says that enough nodes saw f vary for StdErr to be believed.
	Resolved bool
}

// Estimate takes a finite value for each node.
func (p *Plan) Estimate(ctx context.Context, values []float64) (Estimate, error) {
	var e Estimate
	_, e.Exp = math.Frexp(floats.Norm(values, math.Inf(1)))
	// shares holds the size of each node's weight, over the average in its stage.
	scaled, shares := make([]float64, len(values)), slices.Repeat([]float64{1}, len(values))
	for i, v := range values {
		scaled[i] = math.Ldexp(v, -e.Exp)
	}
	var control series.Series
	var last []float64 // the values that Mean comes from
	rest := scaled
	for _, f := range p.fits {
		for i, weight := range f.Weights {
			shares[len(scaled)-len(rest)+i] = math.Abs(weight) * float64(f.Nodes.Rows)
		}
		// An earlier rule may have met what a later one missed. Its error, scaled
		// to the later one's size, is otherwise the smaller.
		earlier := e.StdErr * float64(len(last)) / float64(f.Nodes.Rows)
		last, rest = rest[:f.Nodes.Rows], rest[f.Nodes.Rows:]
		coefficients, residuals := f.Fit(last)
		control, e.Mean = series.Series{Terms: f.terms, Coefficients: coefficients}, coefficients[0]
		e.StdErr, e.Freedom = f.Jackknife(residuals)
		e.StdErr = max(e.StdErr, earlier)
	}
	if p.sizes != nil {
		t := team.New(ctx, 16*float64(len(values))*float64(control.Terms.Len()))
		defer t.Close()
		deviations := control.Deviations(t, p.Nodes)
		if err := t.Err(); err != nil {
			return Estimate{}, err
		}
		last = rest
		e.Mean, e.StdErr = p.latticeEstimate(scaled, deviations, shares, len(scaled)-len(last))
		// A lattice's error is skewed, for which one degree of freedom is given up.
		e.Freedom = latticeCount - 2
	}
	for i, v := range scaled {
		e.Size += shares[i] * math.Abs(v) / float64(len(scaled))
	}
	e.Resolved = resolved(scaled, shares) && (varies(last) || !varies(scaled))
	return e, nil
}

// latticeEstimate takes the values, the control variate's deviations and the
// shares at all the nodes, of which the lattices' start at first.
func (p *Plan) latticeEstimate(values, deviations, shares []float64, first int) (mean, stdErr float64) {
	mean, stdErr, dropped := latticeMean(p.sizes, values[first:], deviations[first:])
	if first > 0 {
		residuals := floats.SubTo(make([]float64, len(values)), values, deviations)
		stdErr = max(stdErr, p.stepError(residuals[first:]), unseenTail(residuals[first:]),
			missed(residuals[:first], shares, residuals[first:]))
	}
	if first == 0 || dropped {
		stdErr = max(stdErr, p.stepError(p.withoutTrends(values[first:])), unseenTail(values[first:]))
	}
	return mean, stdErr
}

// latticeMean averages the lattices' estimates. Each subtracts the deviations,
// whose integral is 0, only if that steadies the others: a choice that does
// not look at its own values leaves it unbiased.
func latticeMean(sizes []int, values, deviations []float64) (mean, stdErr float64, dropped bool) {
	centre, values := accurateMean(values), slices.Clone(values)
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
			chosen[r], dropped = plain[r], true
		}
	}
	count := float64(len(sizes))
	return centre + stat.Mean(chosen, nil), spread(chosen) / math.Sqrt(count*(count-1)), dropped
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
