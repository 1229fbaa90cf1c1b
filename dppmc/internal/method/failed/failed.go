// Package failed widens an estimate by what its failed runs might have been.
//
// The estimate has some stand-in s in place of each failed value. If f lies in [Min, Max]
// on the set F where runs fail, the integral differs from the estimate's mean by between
// −∫_F (s − Min) dμ and ∫_F (Max − s) dμ. Each of these is estimated by a weighted count
// of the failed nodes, and gets an upper confidence limit.
package failed

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
)

// MostShare is the largest share of the measure on which runs may fail. Past it the
// bounds would say more of the answer than the runs do.
const MostShare = 0.2

// unseenRuns is how many failures the nodes may have missed. With it the limit of a count k is
// k + 2 + 1.96·√(k+1), which is over Poisson's exact 97.5% limit for every k.
const unseenRuns = 2

// Bounds are the least and the most that a failed run could have given.
type Bounds struct{ Min, Max float64 }

// An Allowance is what failed runs may add to an integral under a measure of mass 1.
// The zero value allows for none.
type Allowance struct {
	// Share estimates the measure of the set where runs fail.
	Share        float64
	below, above count
	// unseen is the most that one more failed node could add to a side.
	unseen float64
}

// A count is a sum of terms, with their root sum of squares.
type count struct{ sum, spread float64 }

func (c count) plus(weight float64, other count) count {
	return count{c.sum + weight*other.sum, math.Hypot(c.spread, weight*other.spread)}
}

// Add counts a failed node of the estimate, whose weight there is share. Its value times
// that weight was taken to be standIn, and is really between mass·b.Min and mass·b.Max.
func (a *Allowance) Add(b Bounds, share, mass, standIn float64) {
	one := count{1, 1}
	a.Share += share
	a.below, a.above = a.below.plus(max(0, standIn-mass*b.Min), one), a.above.plus(max(0, mass*b.Max-standIn), one)
	a.Suspect(b, mass)
}

// Suspect notes that a node of that mass could have failed.
func (a *Allowance) Suspect(b Bounds, mass float64) { a.unseen = max(a.unseen, mass*b.Max-mass*b.Min) }

// OrFiner returns whichever of two allowances for one estimate has the lighter nodes.
func (a Allowance) OrFiner(other Allowance) Allowance {
	if other.unseen < a.unseen {
		return other
	}
	return a
}

// Pool returns the allowance for an average in which an independent estimate has that weight.
func (a Allowance) Pool(other Allowance, weight float64) Allowance {
	mix := func(own, other count) count { return count{}.plus(1-weight, own).plus(weight, other) }
	return Allowance{
		Share: (1-weight)*a.Share + weight*other.Share,
		below: mix(a.below, other.below), above: mix(a.above, other.above),
		unseen: max((1-weight)*a.unseen, weight*other.unseen),
	}
}

// Widen returns the interval of an estimate under a measure of that mass.
func (a Allowance) Widen(value, stdErr, freedom, mass float64) interval.Estimate {
	side := func(c count) interval.Side {
		s := interval.Side{Slack: mass * (c.sum + unseenRuns*a.unseen), StdErr: math.Hypot(stdErr, mass*math.Hypot(c.spread, a.unseen))}
		// These are Welch's degrees of freedom. Past mostFreedom, Student's law is the normal law.
		const mostFreedom = 1000
		if welch := freedom * math.Pow(s.StdErr/stdErr, 4); welch < mostFreedom {
			s.Freedom = welch
		}
		return s
	}
	return interval.Estimate{Value: value, Below: side(a.below), Above: side(a.above), Min: math.Inf(-1), Max: math.Inf(1)}
}
