package problems

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc"
)

// normalMoment is the mean of |z|^−α for a standard normal z in d dimensions.
func normalMoment(d int, alpha float64) float64 {
	return math.Pow(2, -alpha/2) * math.Gamma((float64(d)-alpha)/2) / math.Gamma(float64(d)/2)
}

// pointPole is r^−α·exp(−r²/2), where r is the scaled distance from a point, on all of
// space, in a box that holds nearly all of it, or as a mean under normals.
func pointPole(r dice) Problem {
	d, scale := r.count(2, 6), r.logUniform(0.5, 2)
	alpha, centre := r.uniform(0.5, min(2, 0.67*float64(d))), r.uniforms(d, -1, 1)
	floats.Scale(float64(r.IntN(2)), centre)
	name, m := fmt.Sprintf("r^−%.2f at %.2f, scale %.2f", alpha, centre, scale), make(dppmc.Measure, d)
	distance := func(x []float64) float64 { return floats.Distance(x, centre, 2) / scale }
	shape := r.IntN(3)
	for j, c := range centre {
		m[j] = []dppmc.Axis{normal(c, scale), line, span(c-7*scale, c+8*scale)}[shape]
	}
	if shape == 0 {
		return exact(name+", under normals", m, func(x []float64) float64 { return math.Pow(distance(x), -alpha) }, normalMoment(d, alpha))
	}
	p := exact(fmt.Sprintf("%s, on %+.3v", name, m[0]), m,
		func(x []float64) float64 { return math.Pow(distance(x), -alpha) * math.Exp(-sq(distance(x))/2) },
		normalMoment(d, alpha)*math.Pow(2*math.Pi*sq(scale), float64(d)/2))
	p.Accuracy = 1e-10
	return p
}

// diagonalPole is |x − y|^−α between two Gaussian clouds in up to three dimensions each.
func diagonalPole(r dice) Problem {
	k := r.count(1, 3)
	alpha := r.uniform(0.2, 0.6) * float64(k)
	name, truth := fmt.Sprintf("|x−y|^−%.2f in 2×%d dimensions", alpha, k), normalMoment(k, alpha)*math.Pow(2, -alpha/2)
	pole := func(x []float64) float64 { return math.Pow(floats.Distance(x[:k], x[k:], 2), -alpha) }
	if r.IntN(2) == 0 {
		return exact(name+", under normals", normals(2*k), pole, truth)
	}
	m := make(dppmc.Measure, 2*k)
	for j := range m {
		m[j] = line
	}
	return exact(name+", on all of space", m, func(x []float64) float64 { return pole(x) * math.Exp(-floats.Dot(x, x)/2) },
		truth*math.Pow(2*math.Pi, float64(k)))
}

// boxBelow is the volume of the part of [−half, half]^d where u·x < c, by inclusion and exclusion.
func boxBelow(u []float64, half, c float64) (volume float64) {
	for corner := range 1 << len(u) {
		reach, sign := c, 1.0
		for j, slope := range u {
			side := float64(corner>>j&1)*2 - 1
			reach, sign = reach-side*slope*half, -sign*side
		}
		volume += sign * math.Pow(max(0, reach), float64(len(u)))
	}
	return volume / floats.Prod(u) / math.Gamma(float64(len(u)+1))
}

// slab is a thin oblique layer across a box, with sharp faces or a Gaussian profile.
func slab(r dice) Problem {
	d, half := r.count(2, 3), r.logUniform(1, 20)
	u, c, width := r.uniforms(d, 0.3, 1), half*r.uniform(-0.5, 0.5), half*r.logUniform(0.003, 0.03)
	m := make(dppmc.Measure, d)
	for j := range m {
		m[j] = span(-half, half)
	}
	name := fmt.Sprintf("slab of width %.2g at %.2f·x = %.2f in a box of ±%.1f", width, u, c, half)
	p := exact("sharp "+name, m, func(x []float64) float64 { return indicator(math.Abs(floats.Dot(u, x)-c) < width) },
		boxBelow(u, half, c+width)-boxBelow(u, half, c-width))
	if r.IntN(2) == 0 {
		p = exact("Gaussian "+name, m, func(x []float64) float64 { return pdf((floats.Dot(u, x) - c) / width) },
			panels(func(z float64) float64 { return z * pdf(z) * boxBelow(u, half, c+width*z) }, -9, 9, 200))
	}
	p.Accuracy = 1e-7
	return p
}

// resonance is a product of narrow Lorentzian lines, whose tails fill the cube.
func resonance(r dice) Problem {
	d := r.count(1, 2)
	centre, widths, truth := r.uniforms(d, 0.1, 0.9), r.uniforms(d, 0.003, 0.03), 1.0
	for j, c := range centre {
		truth *= widths[j] * (math.Atan((1-c)/widths[j]) + math.Atan(c/widths[j]))
	}
	return exact(fmt.Sprintf("resonance at %.2f of widths %.3f", centre, widths), cube(d), func(x []float64) float64 {
		return floats.Prod(fill(d, func(j int) float64 { return 1 / (1 + sq((x[j]-centre[j])/widths[j])) }))
	}, truth)
}

// mixedPeak is a narrow bell over a Normal axis and a range.
func mixedPeak(r dice) Problem {
	a, b, at, centre := r.uniform(100, 400), r.uniform(300, 1000), r.uniform(-1.5, 1.5), r.uniform(0.2, 0.8)
	return exact(fmt.Sprintf("bell at (%.2f, %.2f) with rates %.0f and %.0f", at, centre, a, b), dppmc.Measure{normal(0, 1), span(0, 1)},
		func(x []float64) float64 { return math.Exp(-a*sq(x[0]-at) - b*sq(x[1]-centre)) },
		math.Exp(-a*sq(at)/(1+2*a))/math.Sqrt(1+2*a)*bell(b, centre))
}

// rareEnd is an event at the end of a range where the weight vanishes.
func rareEnd(r dice) Problem {
	power, chance := r.uniform(1, 5), r.logUniform(1e-4, 1e-2)
	limit := 2*math.Pow(chance, 1/(power+1)) - 1
	return onAxis(fmt.Sprintf("x < %.3f", limit), dppmc.Jacobi{A: 0, B: power}, func(x float64) float64 { return indicator(x < limit) },
		chance*math.Pow(2, power+1)/(power+1))
}

// patch is a polynomial, but for a small block of the cube in which it is scaled.
func patch(r dice) Problem {
	d, side, factor := r.count(3, 5), r.uniform(0.2, 0.3), r.uniform(1.5, 3)
	from := r.uniforms(2, 0, 1-side)
	return exact(fmt.Sprintf("a product, times %.2f in a block of side %.2f from %.2f", factor, side, from), cube(d), func(x []float64) float64 {
		inside := from[0] < x[0] && x[0] < from[0]+side && from[1] < x[1] && x[1] < from[1]+side
		return floats.Prod(x[2:]) * (1 + (factor-1)*indicator(inside))
	}, math.Pow(0.5, float64(d-2))*(1+(factor-1)*sq(side)))
}
