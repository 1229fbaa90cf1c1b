// Package verdict says whether an error bar deserves belief, and widens or
// withholds it. It may look at every value, since it never moves an estimate.
package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// A Witness is a value from outside the estimate's own nodes.
type Witness struct {
	// Term is what it would have added, had it been one of them, and Mass the most
	// that it can stand for.
	Term, Mass float64
	// Summit says that it is the top of a hill of about that mass.
	Summit bool
}

// A Case is an estimate with all that bears on it.
type Case struct {
	remainder.Estimate
	Dim int
	// Charted says that the values are ratios to a chart, whose tails may be too light.
	Charted bool
	// Edges says that f may step along a curve or a surface.
	Edges bool
	// Values are the integrand's at every random node, each with its weight.
	Values, Weights []float64
	Witnesses       []Witness
	// Noise is the relative size of the differences among them that mean nothing.
	Noise float64
	// Doubt is an uncertainty from elsewhere, and Rounding is relative to the values.
	Doubt, Rounding float64
}

// A Verdict is the error bar to give.
type Verdict struct {
	StdErr, Freedom float64
	// Unresolved, unless empty, says why there is none.
	Unresolved string
}

// Reasons for giving no error bar.
const (
	AllZero   = "f was 0 at every node; if it underflows, work in logs, as package bayes does"
	FewNodes  = "too few nodes saw f vary"
	heavyTail = "a few nodes carry the integral, as at a pole or a narrow peak, and it may be divergent"
)

// OneValue goes with the error bar of a constant, which is only rounding.
const OneValue = "f had one value at every node, so a rarer event would go unseen"

// MinForTail is the fewest terms whose tail is examined.
const MinForTail = 80

// Judge returns the verdict on a case.
func Judge(c Case) Verdict {
	n, size := float64(len(c.Terms)), 0.0
	for i, v := range c.Values {
		size += c.Weights[i] * math.Abs(v) / float64(len(c.Values))
	}
	if size == 0 && !slices.ContainsFunc(c.Witnesses, func(w Witness) bool { return w.Term != 0 }) {
		return Verdict{Unresolved: AllZero}
	}
	if !resolved(c) {
		if tailIndex(c.Values) > 0.75 && !slices.Contains(c.Values, 0) {
			return Verdict{Unresolved: heavyTail}
		}
		return Verdict{Unresolved: FewNodes}
	}
	// Weights that fall fast make a few terms stand out though f is bounded, and tame
	// an f that is not.
	tail := min(tailIndex(c.Values), tailIndex(floats.MulTo(make([]float64, len(c.Values)), c.Values, c.Weights)))
	if c.Dim > 1 {
		// There a smooth peak is as sparsely met as a pole, but a surrogate takes it away.
		tail = min(tail, tailIndex(c.Terms))
	}
	if c.Dim > 2 && !c.Charted && Carriers(c.Terms) > 2*minWitnesses {
		tail = min(tail, 0.5) // such values are far likelier a product's than a pole's
	}
	// The variance is infinite from an index of 0.5, and the mean from 1. Between them
	// the floor below covered 90% of the study's interior poles up to about here.
	if tail > 0.75 && c.Jump/n > 0.01*size {
		return Verdict{Unresolved: heavyTail}
	}
	// However well the parts of a rule agree, the estimate moves by Jump/n when one
	// node crosses a step, which gives a standard deviation of 0.35 of that. Beyond the largest of terms with a tail index k there lies
	// k/(1−k) times as much again.
	tail = min(tail, 0.9)
	jump := c.Jump
	if sizes := sortedSizes(c.Terms); len(sizes) >= 8 && tail > 0.25 && jump > sizes[0]/2 {
		jump = max(jump, sizes[7]*math.Pow(8, tail)) // the largest term may be small by luck
	}
	floor := jump / n * max(0.35, 1.5*tail/(1-tail))
	// Of m nodes in a plane region, √m lie along its edge and are no better placed than
	// independent ones. A lattice cannot see its own rows running along that edge.
	if c.Edges && c.Jump > floats.Norm(c.Terms, math.Inf(1))/2 {
		// A few dozen nodes are all edge, and in a large lattice such rows are rare.
		m := Carriers(c.Terms)
		share := min(1, math.Pow(m, -0.25)*(1+2*math.Exp(-m/50))) * min(1, math.Pow(1000/n, 0.25))
		floor = max(floor, share*floats.Norm(c.Terms, 2)/n)
	}
	v := Verdict{StdErr: math.Hypot(max(c.StdErr, floor), unseen(c)), Freedom: c.Freedom}
	if rest := math.Hypot(c.Doubt, c.Rounding*size); rest > v.StdErr {
		v.StdErr, v.Freedom = math.Hypot(v.StdErr, rest), 0
	} else {
		v.StdErr = math.Hypot(v.StdErr, rest)
	}
	return v
}

// unseen returns how much of the integral the witnesses say the nodes have missed.
func unseen(c Case) (mass float64) {
	n, largest := float64(len(c.Terms)), floats.Norm(c.Terms, math.Inf(1))
	oneNode := 0.0
	for _, w := range c.Witnesses {
		term := math.Abs(w.Term)
		// A hill with this many nodes on it shows in the spread.
		const enough = 20
		switch {
		case !(term > 2*largest || w.Summit && n*w.Mass < enough*term):
		case w.Mass < term/n:
			mass += w.Mass
		default:
			oneNode = max(oneNode, term/n)
		}
	}
	return mass + oneNode
}

// minWitnesses is the fewest nodes that can vouch for an error bar.
const minWitnesses = 5

// resolved reports whether f is a non-zero constant, or departs from its median at
// enough nodes, or does so just as the surrogate foretold.
func resolved(c Case) bool {
	if len(c.Terms) < 2 {
		return false
	}
	departures := slices.Sorted(slices.Values(c.Values))
	median := departures[len(departures)/2]
	for i, v := range c.Values {
		departures[i] = c.Weights[i] * max(0, math.Abs(v-median)-c.Noise*math.Abs(median))
	}
	largest := floats.Max(departures)
	if largest == 0 {
		return median != 0
	}
	return Carriers(departures) >= min(minWitnesses, 1+float64(len(departures))/64) || floats.Norm(c.Terms, math.Inf(1)) < 1e-3*largest
}

// Carriers counts the terms that carry a sum of sizes, as (Σu)²/Σu².
func Carriers(sizes []float64) float64 {
	ratio := floats.Norm(sizes, 1) / floats.Norm(sizes, 2)
	return ratio * ratio
}
