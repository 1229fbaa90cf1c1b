package failed

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Node is one of an estimate's. The weights sum to about 1.
type Node struct {
	Weight float64
	Failed bool
}

// UnseenWeight is the weight to allow for a failure that the nodes have missed. Scattered failures
// may by chance have met only light nodes, so it is one over the effective sample size. If they
// clearly keep to the light ones, as in a tail, it is at most an average node's.
func UnseenWeight(nodes []Node) float64 {
	weights := make([]float64, len(nodes))
	for i, n := range nodes {
		weights[i] = n.Weight
	}
	// What the weights lack of 1 is measure that no node has stood for, and counts as one more.
	sum := floats.Sum(weights)
	missing := max(0, 1-sum)
	typical := min(1, (floats.Dot(weights, weights)+missing*missing)/(sum+missing))
	if keepToLight(nodes) {
		return min(typical, 1/float64(len(nodes)))
	}
	return typical
}

// keepToLight tests whether the heaviest few failures bunch further down the order of weights than
// scattered ones would. Lighter failures are left out, as they may have another cause.
func keepToLight(nodes []Node) bool {
	// few is enough for a clear test, and level is small beside an interval's 5%.
	const few, level = 24, 1e-3
	var ranks []float64
	for rank, n := range slices.SortedStableFunc(slices.Values(nodes), func(a, b Node) int { return cmp.Compare(b.Weight, a.Weight) }) {
		if n.Failed && len(ranks) <= few {
			ranks = append(ranks, float64(rank))
		}
	}
	// Given the last rank, scattered failures have the others uniform above it.
	last := len(ranks) - 1
	return last > 0 && math.Pow(1-ranks[0]/ranks[last], float64(last)) < level
}
