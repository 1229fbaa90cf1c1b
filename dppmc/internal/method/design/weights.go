package design

import (
	"math"
	"slices"
)

// Weights returns the size of each node's weight in the mean. Those of an earlier rule only
// give a control variate, and have none.
func (p *Plan) Weights() (weights []float64) {
	for _, size := range p.sizes {
		weights = append(weights, slices.Repeat([]float64{1 / float64(size*len(p.sizes))}, size)...)
	}
	if p.sizes == nil {
		for _, weight := range p.fits[len(p.fits)-1].Weights {
			weights = append(weights, math.Abs(weight))
		}
	}
	return append(make([]float64, p.Nodes.Rows-len(weights)), weights...)
}
