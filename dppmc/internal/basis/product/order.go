package product

import (
	"cmp"
	"container/heap"
	"slices"
)

// A Cost folds one axis's weighted degree into a running total, which starts at
// zero. It must not decrease as the degree grows.
type Cost func(total, degree float64) float64

// LargestDegree is the greatest degree.
func LargestDegree(total, degree float64) float64 { return max(total, degree) }

// TotalDegree is the total degree.
func TotalDegree(total, degree float64) float64 { return total + degree }

// HyperbolicCross is ∏(1 + degree) − 1.
func HyperbolicCross(total, degree float64) float64 { return total + degree + total*degree }

// FirstIndices returns the n cheapest multi-indices, with ties in lexicographic order.
// A degree on axis i counts weights[i].
//
// It searches best first, so it looks at no more than n·d candidates. Each has
// one parent: itself with the last non-zero degree lowered by one.
func FirstIndices(n int, weights []float64, cost Cost) [][]int {
	d := len(weights)
	indices, degrees := make([][]int, n), make([]int, n*d)
	queue := &candidates{{}}
	offer := func(stem []term, last term) {
		child := candidate{terms: append(slices.Clip(stem), last)}
		for _, t := range child.terms {
			child.cost = cost(child.cost, weights[t.axis]*float64(t.degree))
		}
		heap.Push(queue, child)
	}
	for i := range indices {
		terms := heap.Pop(queue).(candidate).terms
		indices[i] = degrees[i*d:][:d:d]
		for _, t := range terms {
			indices[i][t.axis] = t.degree
		}
		nextAxis := 0
		if len(terms) > 0 {
			last := terms[len(terms)-1]
			offer(terms[:len(terms)-1], term{last.axis, last.degree + 1})
			nextAxis = last.axis + 1
		}
		for axis := nextAxis; axis < d; axis++ {
			offer(terms, term{axis, 1})
		}
	}
	return indices
}

// A term is a non-zero degree. A candidate lists its terms by increasing axis.
type term struct{ axis, degree int }

type candidate struct {
	cost  float64
	terms []term
}

type candidates []candidate

func (c candidates) Len() int      { return len(c) }
func (c candidates) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)   { *c = append(*c, x.(candidate)) }

func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}

func (c candidates) Less(i, j int) bool {
	if c[i].cost != c[j].cost {
		return c[i].cost < c[j].cost
	}
	return slices.CompareFunc(c[i].terms, c[j].terms, func(s, t term) int {
		return cmp.Or(cmp.Compare(t.axis, s.axis), cmp.Compare(s.degree, t.degree))
	}) < 0
}
