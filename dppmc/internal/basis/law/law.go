// Package law gives a continuous distribution its orthonormal functions, quantiles
// and log density, all accurate far into the tails.
//
// A gamma or beta distribution has its classical polynomials. Where the map from
// a normal score z is smooth, the functions are Hermite polynomials of z.
// Otherwise they are the density's own polynomials, in a variable that makes its
// tails light, since a kink in that map would slow every integrand down.
package law

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/dppmc/dppmc/dppmc/internal/basis/orthopoly"
	"github.com/dppmc/dppmc/dppmc/internal/basis/piecewise"
)

// A Law is a probability distribution on [Min, Max]. It is safe for concurrent use.
type Law struct {
	Min, Max float64
	chart    chart
	// logInChart is the log density of s, and table its distribution. There is no
	// table if s is standard normal.
	logInChart func(s float64) float64
	table      *piecewise.Table
	// leastMass is set if only the table knows the density, and is the least probability that
	// it holds well. inherited is the error of the tables that the density came from.
	leastMass, inherited float64

	// classical is set if the law has classical polynomials in x.
	classical func(n int) *orthopoly.Family
	// reach is how far the normal score goes each way, if the functions are its polynomials.
	reach [2]float64
	own   ownPolynomials
}

const (
	// farthestScore leaves a tail of 6e-300.
	farthestScore = 37
	// leastReach leaves a tail of 1e-12, the most that may lie beyond the floats.
	leastReach = 7
)

var errRange = errors.New("more than 1e-12 of its mass lies where a float64 overflows or cannot tell the points apart; " +
	"shift or rescale the variable, or integrate over its logarithm")

// tabulate makes the law on [lo, hi] whose density in the chart is d.
func tabulate(lo, hi float64, c chart, d piecewise.Density) (*Law, error) {
	table, err := piecewise.Fit(d)
	if err != nil {
		return nil, err
	}
	logInChart := func(s float64) float64 { return d.Log(s) - table.LogMass }
	return &Law{Min: lo, Max: hi, chart: c, logInChart: logInChart, table: table}, nil
}

// Rounding estimates the error that the table leaves in a mean, relative to the
// size of the integrand.
func (l *Law) Rounding() float64 {
	if l.table == nil {
		return 0
	}
	return l.table.Error + l.inherited
}

// inside moves x strictly inside the support.
func (l *Law) inside(x float64) float64 {
	if l.Min < x && x < l.Max {
		return x
	}
	return min(max(x, math.Nextafter(l.Min, l.Max)), math.Nextafter(l.Max, l.Min))
}

func (l *Law) toX(s float64) float64 { return l.inside(l.chart.toX(s)) }

func (l *Law) toS(x float64) float64 { return l.chart.toS(l.inside(x)) }

// LogDensity is for x in the support. At an end it is that of the nearest float inside.
func (l *Law) LogDensity(x float64) float64 {
	s := l.toS(x)
	if math.IsInf(x, 0) || math.IsInf(s, 0) {
		return math.Inf(-1)
	}
	return l.logInChart(s) - l.chart.logSlope(s)
}

// Quantile inverts the distribution function, and stays strictly inside the support.
func (l *Law) Quantile(p float64) float64 {
	p = min(max(p, 0x1p-64), 1-0x1p-53)
	switch {
	case math.IsNaN(p):
		return p
	case l.table == nil:
		return l.toX(mathext.NormalQuantile(p))
	}
	return l.toX(l.table.Quantile(p))
}

// FromNormal returns the point whose normal score is z.
func (l *Law) FromNormal(z float64) float64 {
	if l.table != nil {
		z = l.table.FromNormal(z)
	}
	return l.toX(z)
}

// ToNormal returns the normal score of x.
func (l *Law) ToNormal(x float64) float64 {
	if l.table == nil {
		return l.toS(x)
	}
	return l.table.ToNormal(l.toS(x))
}

// Reach bounds the normal scores that have points of their own. It is 0 unless
// the functions are polynomials of that score.
func (l *Law) Reach() float64 { return min(l.reach[0], l.reach[1]) }

// scoreReach returns how far down and up the normal score goes before floats
// run out, so that it no longer comes back from its point.
func (l *Law) scoreReach() (reach [2]float64) {
	for side, sign := range []float64{-1, 1} {
		for z := 0.5; z <= farthestScore && math.Abs(l.ToNormal(l.FromNormal(sign*z))-sign*z) < 0.01; z += 0.5 {
			reach[side] = z
		}
	}
	return reach
}

// onNormalScale gives the law the polynomials of its normal score. If its tails
// outrun the floats, it comes with the error, as it can still be truncated.
func onNormalScale(l *Law, err error) (*Law, error) {
	if err != nil {
		return nil, err
	}
	if l.reach = l.scoreReach(); l.Reach() < leastReach {
		return l, errRange
	}
	l.own.toX, l.own.toS = l.FromNormal, l.ToNormal
	return l, nil
}

// withOwnPolynomials gives the law the polynomials of its density in the chart.
func withOwnPolynomials(l *Law, err error) (*Law, error) {
	if err != nil {
		return nil, err
	}
	pieces := l.table.Pieces()
	if first, last := l.chart.toX(pieces[0].Lo), l.chart.toX(pieces[len(pieces)-1].Hi); math.IsInf(first, 0) || math.IsInf(last, 0) {
		return nil, errRange
	}
	l.own.table, l.own.toX, l.own.toS = l.table, l.toX, l.toS
	return l, nil
}
