package piecewise

import "math"

// degree is such that a panel which resolves an exponential tail spans a factor
// of about e⁴, so the tail keeps nearly all its digits.
const degree = 16

// A series holds Chebyshev coefficients, with room for those of its integral.
type series [degree + 2]float64

// cosines has cos(π·i/degree).
var cosines = func() (c [2 * degree]float64) {
	for i := range c {
		c[i] = math.Cos(math.Pi * float64(i) / degree)
	}
	return c
}()

// interpolate takes the values at cosines[0] … cosines[degree].
func interpolate(values *[degree + 1]float64) (s series) {
	for k := range degree + 1 {
		sum := (values[0] + values[degree]*cosines[k%2*degree]) / 2
		for i := 1; i < degree; i++ {
			sum += values[i] * cosines[i*k%len(cosines)]
		}
		s[k] = sum * 2 / degree
	}
	s[0], s[degree] = s[0]/2, s[degree]/2
	return s
}

func (s *series) at(t float64) float64 {
	var next, after float64
	for k := len(s) - 1; k > 0; k-- {
		next, after = s[k]-after+2*t*next, next
	}
	return s[0] + t*next - after
}

// integral starts from −1.
func (s *series) integral() (sum series) {
	sum[1] = s[0] / 2
	for k := 1; k < len(s); k++ {
		sum[k] += s[k-1] / float64(2*k)
		if k+1 < len(s) {
			sum[k] -= s[k+1] / float64(2*k)
		}
	}
	sum[0] = -sum.at(-1)
	return sum
}

// A panel is a density on [lo, hi], in a variable that runs from −1 to 1.
type panel struct {
	lo, hi, mass        float64
	density, cumulative series
}

func newPanel(lo, hi float64, density series) panel {
	p := panel{lo: lo, hi: hi, density: density, cumulative: density.integral()}
	p.mass = max(p.cumulative.at(1), 0)
	return p
}

func (p *panel) scale(factor float64) {
	p.mass *= factor
	for k := range p.density {
		p.density[k] *= factor
		p.cumulative[k] *= factor
	}
}

func (p *panel) local(s float64) float64 { return min(max(2*(s-p.lo)/(p.hi-p.lo)-1, -1), 1) }

func (p *panel) massBelow(s float64) float64 { return min(max(p.cumulative.at(p.local(s)), 0), p.mass) }

func (p *panel) invert(mass float64) float64 {
	return Invert(p.lo, p.hi, mass/p.mass, func(s float64) (float64, float64) {
		t := p.local(s)
		return p.cumulative.at(t) / p.mass, p.density.at(t) / p.mass * 2 / (p.hi - p.lo)
	})
}

// Invert returns where a distribution function on [lo, hi] reaches u, by Newton's
// method inside a shrinking bracket.
func Invert(lo, hi, u float64, at func(s float64) (cdf, density float64)) float64 {
	width := hi - lo
	s := lo + width*min(max(u, 0), 1)
	for lastGap := math.Inf(1); ; {
		cdf, density := at(s)
		if cdf < u {
			lo = s
		} else {
			hi = s
		}
		gap, next := math.Abs(cdf-u), s-(cdf-u)/density
		inside := lo <= next && next <= hi
		// So short a step leaves only rounding error.
		if inside && gap < 1e-9*min(u, 1-u) && math.Abs(next-s) < 1e-9*width {
			return next
		}
		if !inside || !(gap < lastGap/2) {
			next = lo + (hi-lo)/2
		}
		if gap < 0x1p-53 || !(lo < next && next < hi) {
			return s
		}
		s, lastGap = next, gap
	}
}
