package law

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/basis/piecewise"
)

// The log densities here leave out their constants, which the table finds. So
// large shapes cost no digits to differences of log-gamma functions.

// logGamma is for the logarithm of a gamma variable over its mean.
func logGamma(shape float64) func(float64) float64 {
	return func(s float64) float64 { return shape * (s - math.Expm1(s)) }
}

// logitBeta is for the logit of a beta variable, less that of its mean.
func logitBeta(p, q float64) func(float64) float64 {
	sign := 1.0
	if p > q {
		p, q, sign = q, p, -1
	}
	mean := p / (p + q)
	return func(s float64) float64 {
		if s *= sign; s > 500 {
			return -q*s - (p+q)*math.Log(mean)
		}
		return p*s - (p+q)*math.Log1p(mean*math.Expm1(s))
	}
}

// noncentralT has, for t = √ν·sinh s and m = μ·tanh s, a density in s of
//
//	cosh^−ν s · exp(−μ²/(2·cosh² s)) · ∫₀^∞ y^ν·exp(−(y−m)²/2) dy.
//
// The trapezoidal rule in log y, about the peak, gives the integral to rounding.
func noncentralT(nu, mu float64) (*Law, error) {
	if err := checkShapes(nu, 1+mu*mu); err != nil {
		return nil, err
	}
	n := nu + 1
	logDensity := func(s float64) float64 {
		shift := math.Asinh(mu * math.Tanh(s) / (2 * math.Sqrt(n)))
		peak := math.Sqrt(n) * math.Exp(shift)
		step, sum := min(0.1, 0.4/math.Sqrt(peak*peak+n)), 1.0
		for _, h := range []float64{-step, step} {
			for i, term := 1.0, 1.0; term > 1e-18; i++ {
				move := math.Expm1(i * h)
				term = math.Exp(n*(i*h-move) - peak*move*peak*move/2)
				sum += term
			}
		}
		rest := mu / math.Cosh(s)
		return n*(shift-math.Expm1(-2*shift)/2) + math.Log(step*sum) - nu*logCosh(s) - rest*rest/2
	}
	edges := piecewise.Outwards(logDensity, math.Asinh(mu/math.Sqrt(nu)), 1/math.Sqrt(n))
	return tabulate(math.Inf(-1), math.Inf(1), sinhChart(0, math.Sqrt(nu)), piecewise.Density{Log: logDensity, Edges: edges})
}

// laplace takes its polynomials in a variable that bends beyond 4 scales, as those
// of x itself converge only logarithmically to a function with poles off the line.
// Bends from 2 to 16 were tried on powers, waves and sigmoids; 4 was never far behind.
func laplace(centre, scale float64) (*Law, error) {
	const bend = 4
	logDensity := func(s float64) float64 { return logCosh(s) - bend*math.Abs(math.Sinh(s)) }
	return shaped(math.Inf(-1), math.Inf(1), sinhChart(centre, bend*scale), logDensity, bend)
}

// pareto has an exponential logarithm, cut where x overflows.
func pareto(least, shape float64) (*Law, error) {
	c := logChart(least, 1/shape)
	end := min(705, c.toS(1e305))
	if !(math.Exp(-end) < 1e-12) {
		return nil, errRange
	}
	return tabulate(least, math.Inf(1), c, piecewise.Density{Log: func(s float64) float64 { return -s }, Edges: []float64{0, 1, end}})
}

func triangle(lo, hi, mode float64) (*Law, error) {
	c := linearChart(lo, hi-lo)
	peak := c.toS(mode)
	logDensity := func(s float64) float64 {
		if s < peak || peak == 1 {
			return math.Log(s / peak)
		}
		return math.Log((1 - s) / (1 - peak))
	}
	return tabulate(lo, hi, c, piecewise.Density{Log: logDensity, Edges: []float64{0, peak, 1}})
}
