package chart

import "math"

// A stretch is an increasing analytic map of z whose slope grows exponentially,
// at its own rate, on each side: a sinh that may be lopsided.
type stretch struct {
	shift, scale float64
	growth       [2]float64 // for z < 0 and z > 0
}

// at returns τ and the log of its slope.
func (s stretch) at(z float64) (tau, logSlope float64) {
	slope := 0.0
	for side, rate := range s.growth {
		if rate == 0 {
			tau, slope = tau+z/2, slope+0.5
			continue
		}
		sign := float64(2*side - 1)
		grown := math.Expm1(min(sign*rate*z, 600))
		tau, slope = tau+sign*grown/rate/2, slope+(grown+1)/2
	}
	return s.shift + s.scale*tau, math.Log(s.scale * slope)
}

// bisect returns where an increasing function passes 0 in [lo, hi].
func bisect(lo, hi float64, f func(float64) float64) float64 {
	for range 50 {
		if middle := (lo + hi) / 2; f(middle) < 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}

func (s stretch) invert(tau float64) float64 {
	const farthest = 40 // no node comes near it
	return bisect(-farthest, farthest, func(z float64) float64 {
		at, _ := s.at(z)
		return at - tau
	})
}

// fitStretch returns the stretch that takes z = ±bulkLevel to bulk, and
// z = ±tailLevel at least as far as tail.
func fitStretch(bulk, tail [2]float64) stretch {
	s := stretch{scale: 1}
	value := func(z float64) float64 {
		tau, _ := s.at(z)
		return tau
	}
	width := max(bulk[1]-bulk[0], 1e-9*(tail[1]-tail[0]), 1e-300)
	// Each side's rate depends a little on the other's.
	for range 6 {
		for side := range 2 {
			sign := float64(2*side - 1)
			rate := bisect(0, 60, func(rate float64) float64 {
				s.growth[side] = rate
				return sign * ((value(sign*tailLevel)-value(sign*bulkLevel))/(value(bulkLevel)-value(-bulkLevel)) - (tail[side]-bulk[side])/width)
			})
			// A Gaussian stays exactly that, whatever the rounding.
			s.growth[side] = math.Round(rate*64) / 64
		}
	}
	scale := width / (value(bulkLevel) - value(-bulkLevel))
	s.shift, s.scale = bulk[0]-scale*value(-bulkLevel), scale
	return s
}
