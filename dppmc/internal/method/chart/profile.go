package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A profile's level at a point is the z at which a Gaussian has fallen as far
// from its top. A stretch is fitted to where it last passes these two.
const bulkLevel, tailLevel = 2, 5

// A profile holds the heights along one direction of a frame, in order.
type profile struct {
	marks []mark
	top   float64
	peak  float64 // the τ of the top
}

type mark struct{ tau, height float64 }

func (p *profile) add(tau, height float64) {
	// Far out a low height still holds mass, as it goes on for long.
	height += math.Log(max(1, math.Abs(tau)/8))
	at, _ := slices.BinarySearchFunc(p.marks, tau, func(m mark, tau float64) int { return cmp.Compare(m.tau, tau) })
	if p.marks = slices.Insert(p.marks, at, mark{tau, height}); height > p.top {
		p.top, p.peak = height, tau
	}
}

func (p *profile) level(m mark) float64 {
	if math.IsNaN(m.height) {
		return math.Inf(1)
	}
	return math.Sqrt(2 * (p.top - m.height))
}

// bracket returns the outermost mark on a side that is under a level, and the
// next one out, if there is one.
func (p *profile) bracket(side int, level float64) (inner, outer mark, closed bool) {
	for i := range p.marks {
		if side == 1 {
			i = len(p.marks) - 1 - i
		}
		if inner = p.marks[i]; p.level(inner) < level {
			break
		}
		outer, closed = inner, true
	}
	return inner, outer, closed
}

// crossing estimates where the profile last passes a level. Unless next is NaN,
// the height there is needed for a good estimate.
func (p *profile) crossing(side int, level float64) (tau, next float64) {
	inner, outer, closed := p.bracket(side, level)
	sign, low := float64(2*side-1), p.level(inner)
	near := math.Abs(inner.tau - p.peak)
	if !closed {
		// Only a tail that is close to Gaussian is extrapolated.
		if low > 0.8*level && near < 1.6*level {
			return p.peak + sign*near*level/low, math.NaN()
		}
		reach := max(near, math.Abs(inner.tau))
		return inner.tau + sign*reach, inner.tau + sign*min(reach*max(1.5, math.Sqrt(reach)/2), 1e250)
	}
	far, high := math.Abs(outer.tau-p.peak), p.level(outer)
	next = (inner.tau + outer.tau) / 2
	if near > 0 && far > 4*near {
		next = p.peak + sign*math.Sqrt(near)*math.Sqrt(far)
	} else if near == 0 && high > 4*level {
		next = p.peak + sign*far*max(level/high, 1.0/16)
	}
	if tau = next; !math.IsInf(high, 1) {
		tau = inner.tau + (outer.tau-inner.tau)*(level-low)/(high-low)
	}
	sharp := high-low < 4.2 && far <= 3*max(near, 1)
	if sharp || far-near < max(far/12, 1e-3) {
		next = math.NaN()
	}
	return tau, next
}

// profile fits a stretch to each direction of the frame.
func (s *surveyor) profile(f frame, height float64, wide bool) ([]stretch, error) {
	const maxRounds = 24
	profiles, wanted := make([]profile, len(f.centre)), make([][]float64, len(f.centre))
	for k := range profiles {
		profiles[k] = profile{marks: []mark{{0, height}}, top: height}
		wanted[k] = []float64{-tailLevel, -bulkLevel, bulkLevel, tailLevel}
	}
	for range maxRounds {
		var ts [][]float64
		for k, taus := range wanted {
			for _, tau := range taus {
				ts = append(ts, f.along(k, tau))
			}
		}
		if ts == nil {
			break
		}
		heights, err := s.heights(ts)
		if errors.Is(err, errSpent) {
			break
		} else if err != nil {
			return nil, err
		}
		for k := range profiles {
			for _, tau := range wanted[k] {
				profiles[k].add(tau, heights[0])
				heights = heights[1:]
			}
			wanted[k] = profiles[k].wanted()
		}
	}
	stretches := make([]stretch, len(profiles))
	for k := range profiles {
		var bulk, tail [2]float64
		for side := range 2 {
			if err := s.checkTail(f, k, &profiles[k], side); err != nil {
				return nil, err
			}
			bulk[side], _ = profiles[k].crossing(side, bulkLevel)
			tail[side], _ = profiles[k].crossing(side, tailLevel)
			if sign := float64(2*side - 1); wide {
				bulk[side], tail[side] = sign*max(sign*bulk[side], bulkLevel), sign*max(sign*tail[side], tailLevel)
			}
		}
		stretches[k] = fitStretch(bulk, tail)
	}
	return stretches, nil
}

func (p *profile) wanted() (taus []float64) {
	for side := range 2 {
		for _, level := range []float64{bulkLevel, tailLevel} {
			if _, next := p.crossing(side, level); !math.IsNaN(next) && !slices.Contains(taus, next) {
				taus = append(taus, next)
			}
		}
	}
	return taus
}

// checkTail deals with a profile that has not fallen when it can be followed no further.
func (s *surveyor) checkTail(f frame, k int, p *profile, side int) error {
	inner, outer, closed := p.bracket(side, tailLevel)
	switch {
	case p.level(inner) > bulkLevel+1:
	case !closed:
		s.Blind = "the integrand does not fall off as far as it could be followed, so the integral may be divergent"
	case math.IsNaN(outer.height) && math.Abs(outer.tau-inner.tau) < math.Abs(outer.tau-p.peak)/4+0.01 || math.IsNaN(outer.height) && inner.tau == p.peak:
		x, _ := s.point(f.along(k, outer.tau))
		if p.level(inner) < 1 {
			return fmt.Errorf("%w; it has not begun to fall off there, so the integral may be divergent", s.oracle.Failure(x))
		}
		return s.oracle.Failure(x)
	}
	return nil
}
