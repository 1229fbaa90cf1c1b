// Package pilot learns, from a few values of a function, which of its
// coefficients in a product basis are likely to matter.
//
// The model is f = Σ c_k φ_k with independent Gaussian c_k, whose variance is
// a product over the axes. It guides choices only: no estimate relies on it.
package pilot

import (
	"container/heap"
	"math"
)

// logNegligible is the log of a variance whose root is far below rounding.
const logNegligible = -55 * math.Ln10

// An Axis is the orthonormal functions of one coordinate.
type Axis struct {
	// Eval sets φ_k(x) = dst[k]·2^exp, for len(dst) ≤ Count.
	Eval  func(dst []float64, x float64) (exp int)
	Count int
	// Periodic says that functions 2j−1 and 2j share the frequency j.
	Periodic bool
}

func (a Axis) degree(k int) float64 {
	if a.Periodic {
		k = (k + 1) / 2
	}
	return float64(k)
}

func (a Axis) values(dst []float64, x float64) {
	if exp := a.Eval(dst, x); exp != 0 {
		for k, v := range dst {
			dst[k] = math.Ldexp(v, exp)
		}
	}
}

// A spectrum gives degree k ≥ 1 the variance exp(level − rate·(k^shape − 1)/shape),
// relative to degree 0. A shape near 0 is a power law, as for a kink or a step,
// 1 is geometric, as for an analytic function, and more is faster still.
type spectrum struct{ level, rate, shape float64 }

func (s spectrum) logVariance(degree float64) float64 {
	return s.level - s.rate*math.Expm1(s.shape*math.Log(degree))/s.shape
}

// A Prior holds the variances of all the coefficients, up to a common factor.
type Prior struct {
	axes    []Axis
	spectra []spectrum
}

// Isotropic returns the prior that ranks multi-indices by total degree.
func Isotropic(axes []Axis) Prior {
	p := Prior{axes: axes, spectra: make([]spectrum, len(axes))}
	// The axes share a fixed variance, so that it stays moderate in any dimension.
	rate := math.Log(2 + 2*float64(len(axes)))
	for j := range p.spectra {
		p.spectra[j] = spectrum{level: -rate, rate: rate, shape: 1}
	}
	return p
}

func (p Prior) logVariance(axis, k int) float64 {
	if k == 0 {
		return 0
	}
	return p.spectra[axis].logVariance(p.axes[axis].degree(k))
}

// Weights returns, for each axis, the variance of all its degrees above 0.
func (p Prior) Weights() []float64 {
	weights := make([]float64, len(p.axes))
	for j, axis := range p.axes {
		for k := 1; k < axis.Count; k++ {
			weights[j] += math.Exp(p.logVariance(j, k))
		}
	}
	return weights
}

// A term is the function of an earlier term times φ_k on a later axis.
type term struct {
	base, axis, k int
	logVariance   float64
}

// Terms is a downward-closed list of multi-indices that starts at zero.
type Terms struct {
	axes []Axis
	list []term
}

// Len is the number of multi-indices.
func (t Terms) Len() int { return len(t.list) }

// Indices spells the multi-indices out.
func (t Terms) Indices() [][]int {
	indices := make([][]int, len(t.list))
	for i, term := range t.list {
		indices[i] = make([]int, len(t.axes))
		copy(indices[i], indices[term.base])
		indices[i][term.axis] = term.k
	}
	return indices
}

// counts returns how many functions of each axis the terms use.
func (t Terms) counts() []int {
	counts := make([]int, len(t.axes))
	for _, term := range t.list {
		counts[term.axis] = max(counts[term.axis], term.k+1)
	}
	return counts
}

// Top returns the n multi-indices of largest variance, or all if there are
// fewer. Degree 0 ranks no lower than degree 1, whatever their variances.
func (p Prior) Top(n int) Terms {
	terms := Terms{axes: p.axes}
	frontier := candidates{{}}
	var costs []float64
	offer := func(base, axis, k int) {
		if k < p.axes[axis].Count {
			own := p.logVariance(axis, k)
			heap.Push(&frontier, candidate{
				term: term{base, axis, k, terms.list[base].logVariance + own},
				cost: costs[base] + max(0, p.spectra[axis].level) - own,
			})
		}
	}
	for len(terms.list) < n && len(frontier) > 0 {
		next := heap.Pop(&frontier).(candidate)
		terms.list, costs = append(terms.list, next.term), append(costs, next.cost)
		offer(next.base, next.axis, next.k+1)
		for axis := next.axis + 1; axis < len(p.axes); axis++ {
			offer(len(terms.list)-1, axis, 1)
		}
	}
	return terms
}

// Select returns the at most limit terms on which a least-squares fit to rows
// values should give the best integral, and that integral's variance: what the
// terms leave out of f, over the number of rows to spare.
func (p Prior) Select(rows, limit int) (Terms, float64) {
	terms := p.Top(2 * limit)
	logTotal := 0.0
	for _, weight := range p.Weights() {
		logTotal += math.Log1p(weight)
	}
	rest := 1.0
	for _, term := range terms.list {
		rest -= math.Exp(term.logVariance - logTotal)
	}
	if rest < 1e-12 { // lost to cancellation
		rest = 0
	}
	// Terms far below rounding only add more of it, but the prior may be wrong.
	for limit = min(limit, terms.Len()); limit > max(1, rows/8) && terms.list[limit-1].logVariance-logTotal < logNegligible; {
		limit--
	}
	best, least := 1, math.Inf(1)
	for n := terms.Len(); n > 0; n-- {
		if variance := rest / float64(rows-n); n <= limit && variance < least {
			best, least = n, variance
		}
		rest += math.Exp(terms.list[n-1].logVariance - logTotal)
	}
	terms.list = terms.list[:best]
	return terms, least * math.Exp(logTotal)
}

type candidate struct {
	term
	cost float64
}

// candidates is a heap with the cheapest on top.
type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i].cost < c[j].cost }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
