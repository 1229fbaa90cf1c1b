package chart

import "math"

// A stretch is an increasing analytic map of z whose slope grows exponentially,
// at its own rate, on each side: a sinh that may be lopsided.
type stretch struct {
	shift, scale float64
	growth       [2]float64 // for z < 0 and z > 0
}

const (
	// farthest is a normal score that no node comes near, and whose tail underflows.
	farthest = 60
	// largestExponent keeps an exponential, and its product with a scale, finite.
	largestExponent = 600
)

// at returns τ and the log of its slope.
func (s stretch) at(z float64) (tau, logSlope float64) {
	tau, slope := s.unscaled(z)
	return s.shift + s.scale*tau, math.Log(s.scale * slope)
}

func (s stretch) unscaled(z float64) (tau, slope float64) {
	for side, rate := range s.growth {
		if rate == 0 {
			tau, slope = tau+z/2, slope+0.5
			continue
		}
		sign := float64(2*side - 1)
		grown := math.Expm1(min(sign*rate*z, largestExponent))
		tau, slope = tau+sign*grown/rate/2, slope+(grown+1)/2
	}
	return tau, slope
}

// invert returns the z for τ, and the log of the slope there. It is Newton's method from
// the inverse of the sinh on τ's side, which is exact if the stretch is even.
func (s stretch) invert(tau float64) (z, logSlope float64) {
	const steps, settled = 30, 1e-13
	tau = (tau - s.shift) / s.scale
	rate := s.growth[sideOf(tau)]
	if z = tau; rate > 0 {
		z = math.Asinh(rate*tau) / rate
	}
	slope := math.Hypot(1, rate*tau)
	for step := 0; step < steps && s.growth[0] != s.growth[1] && math.Abs(z) < farthest; step++ {
		var at float64
		at, slope = s.unscaled(z)
		if z -= (at - tau) / slope; math.Abs(at-tau) <= settled*slope {
			break
		}
	}
	if !(math.Abs(z) < farthest) {
		z = math.Copysign(farthest, tau)
	}
	return z, math.Log(s.scale * slope)
}

// fitStretch returns the stretch that takes z = ±bulkLevel to bulk, and
// z = ±tailLevel at least as far as tail.
func fitStretch(bulk, tail [2]float64) stretch {
	const (
		sweeps, halvings = 6, 16 // each side's rate depends a little on the other's
		steepest         = 60    // the rate at which the tail is e¹⁸⁰ times as far out as the bulk
		rateUnit         = 1.0 / 64
		narrowest        = 1e-9 // of the bulk beside the tails, which keeps the slope positive
	)
	s := stretch{scale: 1}
	value := func(z float64) float64 {
		tau, _ := s.unscaled(z)
		return tau
	}
	width := max(bulk[1]-bulk[0], narrowest*(tail[1]-tail[0]), leastFloat)
	for range sweeps {
		for side := range 2 {
			sign, lo, hi := float64(2*side-1), 0.0, float64(steepest)
			for range halvings {
				s.growth[side] = (lo + hi) / 2
				if reach := (value(sign*tailLevel) - value(sign*bulkLevel)) / (value(bulkLevel) - value(-bulkLevel)); sign*(reach-(tail[side]-bulk[side])/width) < 0 {
					lo = s.growth[side]
				} else {
					hi = s.growth[side]
				}
			}
			// A Gaussian stays exactly that, whatever the rounding.
			s.growth[side] = math.Round(lo/rateUnit) * rateUnit
		}
	}
	s.scale = width / (value(bulkLevel) - value(-bulkLevel))
	s.shift = bulk[0] - s.scale*value(-bulkLevel)
	return s
}
