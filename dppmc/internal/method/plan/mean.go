package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// Tabulate calls g once at each point where the first output is not 0. It is an error if
// g is not finite where that output has more than a negligible share of its integral.
func (s *Solution) Tabulate(g func(x []float64) float64) (values []float64, err error) {
	values = make([]float64, s.table.Len())
	f, worst := output(s.table, 0), math.Inf(-1)
	for row := range values {
		value, logFactor := f(row)
		if values[row], logFactor = math.NaN(), logFactor+math.Log(value); logFactor > math.Inf(-1) {
			if values[row] = g(slices.Clone(s.table.Point(row))); !check.Finite(values[row]) && logFactor > worst {
				err, worst = s.table.NonFinite(s.table.Point(row), values[row]), logFactor
			}
		}
	}
	if err != nil {
		failed, own := s.ratio(func(row int) float64 { return finiteOr(values[row]-values[row], 1) })
		if own != nil || !(math.Abs(failed.Mean) <= negligible) {
			return nil, err
		}
	}
	return values, nil
}

// ratio estimates ∫ g·f / ∫ f, with the error of the numerator alone.
func (s *Solution) ratio(g func(row int) float64) (Estimate, error) {
	f, whole := output(s.table, 0), s.Estimates[0]
	e, err := s.apply(func(row int) (value, logFactor float64) {
		value, logFactor = f(row)
		return value * g(row), logFactor
	})
	e = e.in(whole.Exp)
	e.Mean, e.StdErr, e.Size, e.Exp = e.Mean/whole.Mean, math.Hypot(e.StdErr, s.fitError*e.Size)/whole.Mean, 0, 0
	return e, err
}

// Mean estimates ∫ g·f / ∫ f, where the first output f has a positive integral, and g is
// from [Solution.Tabulate].
func (s *Solution) Mean(g []float64) (Estimate, error) {
	f, centre, highest, varies := output(s.table, 0), math.NaN(), math.Inf(-1), false
	for row, v := range g {
		if value, logFactor := f(row); check.Finite(v) {
			if varies = varies || v != centre && !math.IsNaN(centre); logFactor+math.Log(value) > highest {
				centre, highest = v, logFactor+math.Log(value)
			}
		}
	}
	switch {
	case !varies && centre == 0:
		return Estimate{StdErr: math.Inf(1), Note: "g was 0 at every node"}, nil
	case !varies:
		return Estimate{Mean: centre}, nil
	}
	// The first pass finds the mean, and the second the error of g less that, which is the ratio's.
	var e Estimate
	for range 2 {
		var err error
		if e, err = s.ratio(func(row int) float64 { return finiteOr(g[row]-centre, 0) }); err != nil {
			return Estimate{}, err
		}
		centre += e.Mean
	}
	if e.Mean = centre; e.Note == verdict.AllZero || e.Note == verdict.FewNodes {
		e.Note = "too few nodes saw g vary"
	} else if s.fitError > 0 {
		e.Note = cmp.Or(e.Note, s.Estimates[0].Note)
	}
	return e, nil
}
