package law

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A custom is what has been found out about a user's distribution.
type custom struct {
	CDFer
	logProb func(x float64) float64
	// An end of the support is abrupt unless the density fades to nothing before it.
	support [2]float64
	abrupt  [2]bool
	// spread is the interquartile range.
	median, spread float64
	// marks are points that show where the mass is. The outer two bound it.
	marks []float64
}

const (
	// logFaded is the log density below which a tail is cut, short of underflow.
	logFaded = -700
	farthest = 1e300
)

func explore(d CDFer) (*custom, error) {
	c := &custom{CDFer: d, support: [2]float64{math.Inf(-1), math.Inf(1)}}
	switch d := d.(type) {
	case interface{ Prob(float64) float64 }:
		c.logProb = func(x float64) float64 { return logarithm(d.Prob(x)) }
	case interface{ LogProb(float64) float64 }:
		c.logProb = d.LogProb
	default:
		return nil, errors.New("it needs a density: a method Prob or LogProb, from float64 to float64")
	}
	if q, ok := d.(interface{ Quantile(float64) float64 }); ok {
		if lo, hi := q.Quantile(0), q.Quantile(1); lo < hi {
			c.support = [2]float64{lo, hi}
		}
	}
	const count = 64
	for i := range count {
		// Round probabilities would put marks on kinks, and hide them.
		x, err := c.quantile((float64(i) + 0.382) / count)
		if err != nil {
			return nil, err
		}
		c.marks = append(c.marks, x)
	}
	c.median, c.spread = c.marks[count/2], c.marks[3*count/4]-c.marks[count/4]
	if !(c.spread > 0) {
		return nil, errRange
	}
	for side := range 2 {
		if err := c.findEnd(side); err != nil {
			return nil, err
		}
	}
	slices.Sort(c.marks)
	return c, nil
}

// quantile inverts the CDF, and refuses a jump in it. A NaN counts as 0, since a
// CDF that takes a logarithm may give one there.
func (c *custom) quantile(p float64) (float64, error) {
	lo := min(max(0, c.support[0]), c.support[1])
	start, hi := lo, lo
	for step := 1.0; step < farthest && lo > c.support[0] && c.CDF(lo) >= p; step *= 2 {
		lo = max(start-step, c.support[0])
	}
	for step := 1.0; step < farthest && hi < c.support[1] && !(c.CDF(hi) >= p); step *= 2 {
		hi = min(start+step, c.support[1])
	}
	if lo > c.support[0] && c.CDF(lo) >= p || hi < c.support[1] && !(c.CDF(hi) >= p) {
		return 0, fmt.Errorf("its CDF is %g at %g and %g at %g; it must rise from 0 to 1", c.CDF(lo), lo, c.CDF(hi), hi)
	}
	before, x := bisect(lo, hi, func(x float64) bool { return c.CDF(x) >= p })
	if x == c.support[1] {
		x = before
	}
	// Beside a pole, one float may hold a hundred times what the density says.
	expected := math.Exp(max(c.logProb(before), c.logProb(x))) * (x - before)
	if jump := c.CDF(x) - c.CDF(before); jump > 1e-9+1000*expected {
		return 0, fmt.Errorf("its CDF jumps by %.3g at %g, so it is discrete; give its values and their weights to Discrete", jump, x)
	}
	return x, nil
}

// findEnd walks outwards, leaving marks, to where both the density and the CDF
// say that nothing is left.
func (c *custom) findEnd(side int) error {
	sign, bound := float64(2*side-1), c.support[side]
	// The methods of a positive variable often make no sense below 0.
	positive := side == 0 && bound < 0 && c.median > 0 && !(c.CDF(0) > 0)
	if positive {
		bound = 0
	}
	gone := func(x float64) bool {
		return sign*x >= sign*bound || !(c.logProb(x) > logFaded) && !(math.Abs(c.CDF(x)-float64(side)) > 1e-12)
	}
	inner := slices.Min(c.marks)
	if side == 1 {
		inner = slices.Max(c.marks)
	}
	outer := inner
	for step := c.spread / 4; !gone(outer); step *= 2 {
		c.marks = append(c.marks, outer)
		if inner, outer = outer, outer+sign*step; math.Abs(outer) > farthest {
			if math.Abs(c.CDF(inner)-float64(side)) > 1e-12 {
				return errRange
			}
			return nil
		}
	}
	inner, outer = bisect(inner, outer, gone)
	// A density that was about to fade would not have got here from so high.
	c.abrupt[side] = c.logProb(inner) > logFaded/2 || outer == bound
	switch {
	case math.Abs(inner) < 1/farthest:
		// Logarithms and ratios of smaller numbers lose their digits.
		inner, c.support[side] = -sign/farthest, 0
	case c.abrupt[side]:
		c.support[side] = outer
	case positive && c.median < 100*c.spread:
		c.support[side] = 0
	}
	c.marks = append(slices.DeleteFunc(c.marks, func(x float64) bool { return sign*x >= sign*inner }), inner)
	return nil
}

// bisect returns neighbouring floats between which reached turns true on the way
// from one point to the other. It halves the number of floats, not the distance.
func bisect(from, to float64, reached func(float64) bool) (last, first float64) {
	// flip maps the bits of a float to an integer of the same order, and back.
	flip := func(bits int64) int64 {
		if bits < 0 {
			return math.MinInt64 - bits
		}
		return bits
	}
	for {
		a, b := flip(int64(math.Float64bits(from))), flip(int64(math.Float64bits(to)))
		middle := a>>1 + b>>1 + a&b&1
		if middle == a || middle == b {
			return from, to
		}
		if x := math.Float64frombits(uint64(flip(middle))); reached(x) {
			to = x
		} else {
			from = x
		}
	}
}
