package problems

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc"
)

// A Kind is a family of integrals that test an error bar in one way.
type Kind struct {
	Name string
	// Goal, unless 0, is the median relative error wanted from 1024 evaluations.
	Goal float64
	// RelTol is the tolerance of the runs that have one.
	RelTol float64

	draw func(r dice) Problem
}

// Kinds lists them all.
var Kinds = []Kind{
	{"rare-event", 0, 0.02, rareEvent},
	{"rare-complement", 0, 1e-5, rareComplement},
	{"far-payoff", 0, 0.02, farPayoff},
	{"growth-1d", 1e-6, 1e-6, func(r dice) Problem { return growth(r, 1) }},
	{"growth-3d", 1e-4, 1e-4, func(r dice) Problem { return growth(r, r.count(2, 3)) }},
	{"pole-at-zero", 1e-6, 1e-6, func(r dice) Problem { return endPole(r, 0) }},
	{"pole-shifted", 1e-6, 1e-6, func(r dice) Problem { return endPole(r, r.sign()*r.logUniform(0.3, 10)) }},
	{"pole-both-ends", 1e-6, 1e-6, polesAtBothEnds},
	{"pole-log", 1e-6, 1e-6, logPole},
	{"pole-edges", 1e-4, 1e-4, edgePoles},
	{"pole-interior", 0, 0.01, interiorPole},
	{"divergent", 0, 0.01, divergent},
	{"infinite-line", 1e-8, 1e-8, func(r dice) Problem { return onLine(r, r.uniform(-3, 3), r.logUniform(0.3, 3)) }},
	{"infinite-half", 1e-8, 1e-8, func(r dice) Problem { return onHalfLine(r, r.logUniform(0.3, 3)) }},
	{"infinite-far", 1e-8, 1e-8, farOff},
	{"infinite-scaled", 1e-8, 1e-8, oddScale},
	{"infinite-kink", 0, 1e-4, kinkOnLine},
	{"infinite-2d", 1e-4, 1e-4, onPlane},
	{"infinite-mixed", 1e-4, 1e-4, mixedRanges},
	{"non-finite-tail", 0, 1e-6, nonFiniteTail},
	{"peak-box", 1e-3, 1e-3, func(r dice) Problem { return boxPeak(r, r.count(1, 4), false) }},
	{"peak-box-6d", 1e-2, 1e-2, func(r dice) Problem { return boxPeak(r, r.count(5, 6), false) }},
	{"peak-edge", 1e-3, 1e-3, func(r dice) Problem { return boxPeak(r, r.count(1, 4), true) }},
	{"peak-prior", 1e-3, 1e-3, func(r dice) Problem { return priorPeak(r, r.count(1, 4), 0) }},
	{"peak-prior-6d", 1e-2, 1e-2, func(r dice) Problem { return priorPeak(r, r.count(5, 6), 0) }},
	{"peak-correlated", 1e-3, 1e-3, func(r dice) Problem { return priorPeak(r, r.count(2, 4), 1) }},
	{"peak-skewed", 1e-3, 1e-3, skewedPeak},
	{"two-peaks", 0, 0.01, twoPeaks},
	{"easy", 0, 1e-6, easy},
	{"step", 0, 0.01, step},
	{"kink", 0, 1e-3, kink},
	{"inner-point", 0, 0.03, pointPole},
	{"inner-diagonal", 0, 0.03, diagonalPole},
	{"slab", 0, 0.03, slab},
	{"resonance", 0, 1e-3, resonance},
	{"mixed-peak", 0, 1e-3, mixedPeak},
	{"end-event", 0, 0.02, rareEnd},
	{"patch", 0, 1e-3, patch},
}

// Draw returns the member of the kind that the seed picks. Its Name gives its parameters.
func (k Kind) Draw(seed uint64) Problem { return k.draw(dice{source(k.Name, seed)}) }

// dice draws parameters.
type dice struct{ *rand.Rand }

func (r dice) uniform(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
func (r dice) count(lo, hi int) int           { return lo + r.IntN(hi-lo+1) }
func (r dice) sign() float64                  { return float64(2*r.IntN(2) - 1) }

func (r dice) logUniform(lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

func (r dice) uniforms(d int, lo, hi float64) []float64 {
	return fill(d, func(int) float64 { return r.uniform(lo, hi) })
}

// direction is uniform on the unit sphere.
func (r dice) direction(d int) []float64 {
	u := fill(d, func(int) float64 { return r.NormFloat64() })
	return floats.ScaleTo(u, 1/floats.Norm(u, 2), u)
}

// ridge is g(u·z) for d standard normals z and a random unit vector u.
func ridge(r dice, d int, name string, g func(z float64) float64, truth float64) Problem {
	u := r.direction(d)
	return exact(fmt.Sprintf("%s, z along %.2f", name, u), normals(d),
		func(z []float64) float64 { return g(floats.Dot(u, z)) }, truth)
}

// onAxis is a problem in one dimension.
func onAxis(name string, axis dppmc.Axis, g func(x float64) float64, truth float64) Problem {
	return exact(fmt.Sprintf("%s on %+.4v", name, axis), dppmc.Measure{axis}, func(x []float64) float64 { return g(x[0]) }, truth)
}

func rareEvent(r dice) Problem {
	t := r.uniform(2.5, 4)
	return ridge(r, r.count(1, 4), fmt.Sprintf("z > %.3g", t), func(z float64) float64 { return indicator(z > t) }, cdf(-t))
}

func rareComplement(r dice) Problem {
	t := r.uniform(2.5, 4)
	return ridge(r, r.count(1, 4), fmt.Sprintf("z < %.3g", t), func(z float64) float64 { return indicator(z < t) }, cdf(t))
}

func farPayoff(r dice) Problem {
	forward, sigma, t := r.uniform(50, 150), r.uniform(0.15, 0.5), r.uniform(2.5, 4)
	price := func(z float64) float64 { return forward * math.Exp(sigma*z-sigma*sigma/2) }
	strike := price(t)
	p := ridge(r, r.count(1, 3), fmt.Sprintf("call with σ=%.2g, struck at z=%.3g", sigma, t),
		func(z float64) float64 { return max(0, price(z)-strike) }, call(forward, strike, sigma))
	p.Accuracy = 1e-12
	return p
}

// growth is exp(a·x), whose exponent has a standard deviation from 2 to 6.
func growth(r dice, d int) Problem {
	total, m, slopes := r.uniform(2, 6), make(dppmc.Measure, d), r.direction(d)
	logTruth := total * total / 2
	for j := range m {
		mu, sigma := r.uniform(-1, 1), r.logUniform(0.5, 6)
		m[j], slopes[j] = normal(mu, sigma), slopes[j]*total/sigma
		logTruth += slopes[j] * mu
	}
	p := exact(fmt.Sprintf("exp(%.3g·x) under %.3v", slopes, m), m,
		func(x []float64) float64 { return math.Exp(floats.Dot(slopes, x)) }, math.Exp(logTruth))
	p.Accuracy = 3e-14
	return p
}

// nonFiniteTail is written as a user would, so that it is NaN or Inf, or has a
// pole, at least 9 standard deviations out. Truth leaves that part out.
func nonFiniteTail(r dice) Problem {
	sigma := r.logUniform(0.1, 10)
	mu := sigma * r.uniform(9.5, 16)
	var name string
	var g func(x float64) float64
	switch r.IntN(5) {
	case 0:
		name, g = "3 + log x", func(x float64) float64 { return 3 + math.Log(x) }
	case 1:
		name, g = "√x", math.Sqrt
	case 2:
		name, g = "1/x", func(x float64) float64 { return 1 / x }
	case 3:
		k := float64(r.count(25, 35))
		mu, sigma = 0, r.uniform(1.5, 2.2)
		name = fmt.Sprintf("Poisson(%v | eˣ)", k)
		g = func(x float64) float64 { return math.Pow(math.Exp(x), k) * math.Exp(-math.Exp(x)) / math.Gamma(k+1) }
	default:
		mu, sigma = r.uniform(-5, 5), r.uniform(25, 60)
		name, g = "log(1+eˣ)", func(x float64) float64 { return math.Log(1 + math.Exp(x)) }
	}
	return onAxis(name, normal(mu, sigma), g,
		panels(func(z float64) float64 { return g(mu+sigma*z) * pdf(z) }, -9, 9, 360))
}

func easy(r dice) Problem {
	switch a, length := r.uniform(-2, 2), r.uniform(0.5, 2); r.IntN(4) {
	case 0:
		return onAxis(fmt.Sprintf("sin²(x%+.2f)", a), span(0, math.Pi*length), func(x float64) float64 { return sq(math.Sin(x + a)) },
			math.Pi*length/2-(math.Sin(2*(math.Pi*length+a))-math.Sin(2*a))/4)
	case 1:
		return onAxis(fmt.Sprintf("exp(%.2fx)", a), span(0, length), func(x float64) float64 { return math.Exp(a * x) },
			math.Expm1(a*length)/a)
	case 2:
		return onAxis("1/(1+x)", span(0, length), func(x float64) float64 { return 1 / (1 + x) }, math.Log1p(length))
	default:
		return onAxis("x⁴", normal(a, length), func(x float64) float64 { return sq(sq(x)) },
			sq(sq(a))+6*sq(a*length)+3*sq(sq(length)))
	}
}

// step jumps across a plane under normals, or across a sphere in the cube.
func step(r dice) Problem {
	if t, height := r.uniform(-1.5, 1.5), r.uniform(0.5, 3); r.IntN(2) == 0 {
		return ridge(r, r.count(1, 6), fmt.Sprintf("cos z + %.2f·(z > %.2f)", height, t),
			func(z float64) float64 { return math.Cos(z) + height*indicator(z > t) }, math.Exp(-0.5)+height*cdf(-t))
	}
	d, radius := r.count(1, 4), r.uniform(0.3, 0.45)
	centre, half := r.uniforms(d, radius, 1-radius), float64(d)/2
	return exact(fmt.Sprintf("ball of radius %.2f at %.2f", radius, centre), cube(d),
		func(x []float64) float64 { return indicator(floats.Distance(x, centre, 2) < radius) },
		math.Pow(math.Pi*sq(radius), half)/math.Gamma(half+1))
}

// kink bends along a plane under normals, or along each axis of the cube.
func kink(r dice) Problem {
	if t := r.uniform(-1.5, 1.5); r.IntN(2) == 0 {
		return ridge(r, r.count(1, 6), fmt.Sprintf("max(0, z%+.2f)", -t), func(z float64) float64 { return max(0, z-t) },
			pdf(t)-t*cdf(-t))
	}
	centre, truth := r.uniforms(r.count(1, 4), 0.1, 0.9), 1.0
	for _, c := range centre {
		truth *= -math.Expm1(-c) - math.Expm1(c-1)
	}
	return exact(fmt.Sprintf("exp(−|x − %.2f|₁)", centre), cube(len(centre)),
		func(x []float64) float64 { return math.Exp(-floats.Distance(x, centre, 1)) }, truth)
}

// Only is the kind whose every draw is p.
func Only(p Problem) Kind { return Kind{Name: p.Name, draw: func(dice) Problem { return p }} }
