package law

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/orthopoly"
	"github.com/dppmc/dppmc/dppmc/internal/basis/piecewise"
)

// Only the parameters of gonum's types are used. In v0.17 most of their Survival
// methods are 1 − CDF, their quantiles cannot reach the upper tail, the incomplete
// beta and gamma functions stop short for large shapes, and Logistic.LogProb
// ignores the parameters.

// Parameters returns the names and values of the parameters of one of gonum's
// types, and nothing for any other.
func Parameters(d any) (names []string, values []float64) {
	if t, ok := d.(distuv.Triangle); ok {
		// Its fields are hidden, and its Quantile(0) is rounded if the mode is there.
		lo := t.Mode()
		if t.CDF(lo) > 0 {
			lo = t.Quantile(0)
		}
		return []string{"a", "b", "c"}, []float64{lo, t.Quantile(1), t.Mode()}
	}
	if v := reflect.ValueOf(d); v.Type().PkgPath() == reflect.TypeFor[distuv.Normal]().PkgPath() && v.Kind() == reflect.Struct {
		for field, value := range v.Fields() {
			if value.CanFloat() {
				names, values = append(names, field.Name), append(values, value.Float())
			}
		}
	}
	return names, values
}

// Check names the first parameter of one of gonum's continuous types that is not allowed.
func Check(d any) error {
	names, values := Parameters(d)
	if _, ok := d.(distuv.Triangle); ok && !(values[0] < values[1] && values[1]-values[0] <= math.MaxFloat64) {
		return errors.New("it needs finite a < b; make it with distuv.NewTriangle")
	}
	for i, v := range values {
		anySign := slices.Contains([]string{"Mu", "Min", "Max", "a", "b", "c"}, names[i])
		switch {
		case anySign && !(math.Abs(v) <= math.MaxFloat64):
			return fmt.Errorf("%s must be finite", names[i])
		case !anySign && !(v > 0 && v <= math.MaxFloat64):
			return fmt.Errorf("%s must be positive and finite", names[i])
		}
	}
	if u, ok := d.(distuv.Uniform); ok && u.Min >= u.Max {
		return errors.New("it needs Min < Max")
	}
	return nil
}

// OfGonum returns the law of one of gonum's types that passed Check, or nil if it knows none.
func OfGonum(d any) (*Law, error) {
	inf := math.Inf(1)
	switch d := d.(type) {
	case distuv.Beta:
		return beta(d.Alpha, d.Beta)
	case distuv.Gamma:
		return gamma(d.Alpha, 1/d.Beta)
	case distuv.Exponential:
		return gamma(1, 1/d.Rate)
	case distuv.ChiSquared:
		return gamma(d.K/2, 2)
	case distuv.Chi:
		return onNormalScale(shaped(0, inf, logChart(math.Sqrt(d.K), 0.5), logGamma(d.K/2), d.K/2))
	case distuv.InverseGamma:
		mirrored := func(s float64) float64 { return logGamma(d.Alpha)(-s) }
		return onNormalScale(shaped(0, inf, logChart(d.Beta/d.Alpha, 1), mirrored, d.Alpha))
	case distuv.F:
		return onNormalScale(shaped(0, inf, logChart(1, 1), logitBeta(d.D1/2, d.D2/2), d.D1/2, d.D2/2))
	case distuv.Weibull:
		return onNormalScale(shaped(0, inf, logChart(d.Lambda, 1/d.K), logGamma(1), 1))
	case distuv.GumbelRight:
		return onNormalScale(shaped(-inf, inf, linearChart(d.Mu, d.Beta), func(s float64) float64 { return logGamma(1)(-s) }, 1))
	case distuv.Logistic:
		return onNormalScale(shaped(-inf, inf, linearChart(d.Mu, d.S), logitBeta(1, 1), 1))
	case distuv.StudentsT:
		density := func(s float64) float64 { return -d.Nu * logCosh(s) }
		return onNormalScale(shaped(-inf, inf, sinhChart(d.Mu, d.Sigma*math.Sqrt(d.Nu)), density, d.Nu))
	case distuv.NoncentralT:
		return onNormalScale(noncentralT(d.Nu, d.Mu))
	case distuv.LogNormal:
		return onNormalScale(&Law{Min: 0, Max: inf, chart: logChart(math.Exp(d.Mu), d.Sigma), logInChart: logNormal}, nil)
	case distuv.Laplace:
		return withOwnPolynomials(laplace(d.Mu, d.Scale))
	case distuv.Pareto:
		return withOwnPolynomials(pareto(d.Xm, d.Alpha))
	case distuv.Triangle:
		_, p := Parameters(d)
		return withOwnPolynomials(triangle(p[0], p[1], p[2]))
	}
	return nil, nil
}

// Beyond these shapes the densities below lose more than half their digits.
const minShape, maxShape = 1e-8, 1e12

func checkShapes(shapes ...float64) error {
	if slices.Min(shapes) < minShape || slices.Max(shapes) > maxShape {
		return fmt.Errorf("its shape is too extreme; shapes from %g to %g work", minShape, maxShape)
	}
	return nil
}

// shaped tabulates a density with its peak at 0, which narrows as its shapes grow.
func shaped(lo, hi float64, c chart, logDensity func(float64) float64, shapes ...float64) (*Law, error) {
	if err := checkShapes(shapes...); err != nil {
		return nil, err
	}
	edges := piecewise.Outwards(logDensity, 0, 1/math.Sqrt(1+slices.Min(shapes)))
	return tabulate(lo, hi, c, piecewise.Density{Log: logDensity, Edges: edges})
}

func gamma(shape, scale float64) (*Law, error) {
	// A million times the scale is past the points of any ensemble that can be drawn.
	if !(scale > 1e-290 && (shape+1e6)*scale < 1e305) {
		return nil, errRange
	}
	l, err := shaped(0, math.Inf(1), logChart(shape*scale, 1), logGamma(shape), shape)
	if err == nil {
		l.classical = func(n int) *orthopoly.Family {
			return orthopoly.Laguerre(shape, scale, l.weightIn(logChart(shape, 1)), n)
		}
	}
	return l, err
}

func beta(left, right float64) (*Law, error) {
	l, err := shaped(0, 1, logitChart(left/right), logitBeta(left, right), left, right)
	if err == nil {
		l.classical = func(n int) *orthopoly.Family { return orthopoly.Beta(left, right, l.weightIn(l.chart), n) }
	}
	return l, err
}

// weightIn is the law of the variable that c leads to.
func (l *Law) weightIn(c chart) orthopoly.Law {
	return func(t float64) (logDensity, cdf float64) {
		s := c.toS(t)
		cdf, _ = l.table.Tails(s)
		return l.logInChart(s) - c.logSlope(s), cdf
	}
}
