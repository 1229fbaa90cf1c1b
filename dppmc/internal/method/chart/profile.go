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

const (
	// Past longTail steps a low height still holds mass, as it goes on for long.
	longTail = 8
	// An open tail is extrapolated only from this share of the level, and if it is at most
	// twice as wide as a Gaussian's.
	nearLevel = 0.8
	// Two marks fix a crossing if their levels are under sharpLevels apart and their
	// distances within a factor sharpRatio, or if they are within a share closeShare.
	sharpLevels, sharpRatio, closeShare = 4.2, 3, 1.0 / 12
	// Beyond this ratio of distances a bracket is halved on a log scale.
	logBisection = 4
	// guessedGrowth gives a chart with no profile the tails of an exponential law, or heavier.
	guessedGrowth = 0.5
	// finestStep is the least distance, in steps of the frame, that a profile resolves.
	finestStep = 1e-3
)

// A profile holds the heights along one direction of a frame, in order.
type profile struct {
	// The marks' heights are counted from that of the centre.
	centre float64
	marks  []mark
	top    float64
	peak   float64 // the τ of the top
}

type mark struct{ tau, height float64 }

func (p *profile) add(tau, height float64) {
	height = Coarse(height - p.centre + math.Log(max(1, math.Abs(tau)/longTail)))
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
		if low > nearLevel*level && near < 2*nearLevel*level {
			return p.peak + sign*near*level/low, math.NaN()
		}
		reach := max(near, math.Abs(inner.tau))
		return inner.tau + sign*reach, inner.tau + sign*min(reach*max(3, math.Sqrt(reach))/2, greatestFloat/farAway)
	}
	far, high := math.Abs(outer.tau-p.peak), p.level(outer)
	next = (inner.tau + outer.tau) / 2
	if near > 0 && far > logBisection*near {
		next = p.peak + sign*math.Sqrt(near)*math.Sqrt(far)
	} else if near == 0 && high > logBisection*level {
		next = p.peak + sign*far*max(level/high, 1.0/(logBisection*logBisection))
	}
	if tau = next; !math.IsInf(high, 1) {
		tau = inner.tau + (outer.tau-inner.tau)*(level-low)/(high-low)
	}
	sharp := high-low < sharpLevels && far <= sharpRatio*max(near, 1)
	if sharp || far-near < max(far*closeShare, finestStep) {
		next = math.NaN()
	}
	return tau, next
}

// Fit returns the chart that follows the target's profile along each direction of a frame,
// at whose centre it has the given height. logShare says how much of the target is this chart's
// to follow. If the budget runs out, the chart is a guess and comes with ErrSpent.
func (g *Target) Fit(f Frame, height float64, logShare func(t []float64) float64) (c *Chart, spent error) {
	const maxRounds = 24
	profiles, wanted := make([]profile, len(f.Centre)), make([][]float64, len(f.Centre))
	for k := range profiles {
		profiles[k] = profile{centre: height, marks: []mark{{0, 0}}}
		wanted[k] = []float64{-tailLevel, -bulkLevel, bulkLevel, tailLevel}
	}
	for range maxRounds {
		var ts [][]float64
		for k, taus := range wanted {
			for _, tau := range taus {
				ts = append(ts, f.Along(k, tau))
			}
		}
		if ts == nil {
			break
		}
		heights, err := g.Heights(ts)
		if errors.Is(err, ErrSpent) && len(profiles[0].marks) == 1 {
			return g.Chart(f, guessedGrowth), err
		} else if errors.Is(err, ErrSpent) {
			spent = err
			break
		} else if err != nil {
			return nil, err
		}
		for k := range profiles {
			for _, tau := range wanted[k] {
				profiles[k].add(tau, heights[0]+logShare(f.Along(k, tau)))
				heights = heights[1:]
			}
			wanted[k] = profiles[k].wanted()
		}
	}
	stretches := make([]stretch, len(profiles))
	for k := range profiles {
		var bulk, tail [2]float64
		for side := range 2 {
			if spent == nil {
				if err := g.checkTail(f, k, &profiles[k], side); err != nil {
					return nil, err
				}
			}
			bulk[side], _ = profiles[k].crossing(side, bulkLevel)
			tail[side], _ = profiles[k].crossing(side, tailLevel)
		}
		stretches[k] = fitStretch(bulk, tail)
	}
	return newChart(g.mapped, g.lines, f, stretches), spent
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
func (g *Target) checkTail(f Frame, k int, p *profile, side int) error {
	inner, outer, closed := p.bracket(side, tailLevel)
	centre := slices.IndexFunc(p.marks, func(m mark) bool { return m.tau == 0 })
	if next := p.marks[centre+2*side-1]; math.IsNaN(next.height) {
		inner, outer, closed = mark{0, p.top}, next, true // f fails right beside its mode
	}
	switch {
	case p.level(inner) > bulkLevel+1:
	case !closed:
		g.Doubt = "the integrand does not fall off as far as it could be followed, so the integral may be divergent"
	case math.IsNaN(outer.height) && (p.level(inner) < 1 || math.Abs(outer.tau-inner.tau) < math.Abs(outer.tau-p.peak)/logBisection+finestStep):
		x, _ := g.Point(f.Along(k, outer.tau))
		if p.level(inner) < 1 {
			return fmt.Errorf("%w; it has not begun to fall off there, so the integral may be divergent", g.oracle.FailureAt(x))
		}
		return g.oracle.FailureAt(x)
	}
	return nil
}
