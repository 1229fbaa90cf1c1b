package design

import (
	"container/heap"
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
)

// logNegligible is the log of a variance whose root is far below rounding.
const logNegligible = -55 * math.Ln10

// A ranking supposes that the variance of f's coefficients falls by a fixed
// factor with each degree, on every axis alike.
type ranking struct {
	axes []axis.Axis
	rate float64
}

func newRanking(axes []axis.Axis) ranking {
	// The axes share a fixed variance, so that it stays moderate in any dimension.
	return ranking{axes, math.Log(2 + 2*float64(len(axes)))}
}

// logVariance is −rate·degree for k ≥ 1. Its rounding orders the terms of one
// degree, so it must stay as it is written.
func (r ranking) logVariance(axis, k int) float64 {
	if r.axes[axis].Periodic {
		k = (k + 1) / 2
	}
	return -r.rate - float64(r.rate*math.Expm1(math.Log(float64(k))))
}

// weights returns, for each axis, the variance of all its degrees above 0.
func (r ranking) weights() []float64 {
	weights := make([]float64, len(r.axes))
	for j, a := range r.axes {
		for k := 1; k < a.Count; k++ {
			weights[j] += math.Exp(r.logVariance(j, k))
		}
	}
	return weights
}

// top returns the n terms of largest variance, or all if there are fewer.
func (r ranking) top(n int) []candidate {
	var terms []candidate
	frontier := candidates{{}}
	offer := func(base, axis, k int) {
		if k < r.axes[axis].Count {
			heap.Push(&frontier, candidate{series.Term{Base: base, Axis: axis, K: k}, terms[base].logVariance + r.logVariance(axis, k)})
		}
	}
	for len(terms) < n && len(frontier) > 0 {
		next := heap.Pop(&frontier).(candidate)
		terms = append(terms, next)
		offer(next.Base, next.Axis, next.K+1)
		for axis := next.Axis + 1; axis < len(r.axes); axis++ {
			offer(len(terms)-1, axis, 1)
		}
	}
	return terms
}

// termsFor returns the terms on which a fit to rows values should give the least
// variance: what they leave out of f, over the number of rows to spare.
func (r ranking) termsFor(rows int) series.Terms {
	// Enough nodes are left to spare for a steady fit and an error bar.
	limit := max(1, min(maxTerms, 2*rows/3, rows-6))
	ranked := r.top(2 * limit)
	logTotal := 0.0
	for _, weight := range r.weights() {
		logTotal += math.Log1p(weight)
	}
	rest := 1.0
	for _, term := range ranked {
		rest -= math.Exp(term.logVariance - logTotal)
	}
	if rest < 1e-12 { // lost to cancellation
		rest = 0
	}
	// Terms far below rounding only add more of it, but the ranking may be wrong.
	for limit = min(limit, len(ranked)); limit > max(1, rows/8) && ranked[limit-1].logVariance-logTotal < logNegligible; {
		limit--
	}
	best, least := 1, math.Inf(1)
	for n := len(ranked); n > 0; n-- {
		if variance := rest / float64(rows-n); n <= limit && variance < least {
			best, least = n, variance
		}
		rest += math.Exp(ranked[n-1].logVariance - logTotal)
	}
	terms := series.Terms{Axes: r.axes}
	for _, term := range ranked[:best] {
		terms.List = append(terms.List, term.Term)
	}
	return terms
}

type candidate struct {
	series.Term
	logVariance float64
}

// candidates is a heap with the largest variance on top.
type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i].logVariance > c[j].logVariance }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
