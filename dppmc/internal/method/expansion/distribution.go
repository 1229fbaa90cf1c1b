package expansion

import (
	"cmp"
	"slices"
	"sort"
)

// A distribution is values in increasing order, each with the share of the weight up to it.
type distribution []atom

type atom struct{ value, cumulative float64 }

func newDistribution(values, weights []float64) distribution {
	d := make(distribution, len(values))
	for i, v := range values {
		d[i] = atom{v, weights[i]}
	}
	slices.SortFunc(d, func(a, b atom) int { return cmp.Compare(a.value, b.value) })
	for i := 1; i < len(d); i++ {
		d[i].cumulative += d[i-1].cumulative
	}
	for i := range d {
		d[i].cumulative /= d[len(d)-1].cumulative
	}
	return d
}

// quantile returns the least or the greatest value for a level outside (0, 1).
func (d distribution) quantile(level float64) float64 {
	return d[sort.Search(len(d)-1, func(i int) bool { return d[i].cumulative >= level })].value
}

// about returns the mean of the quantiles whose levels are within half of level.
func (d distribution) about(level, half float64) float64 {
	lo, hi, sum, before := max(0, level-half), min(1, level+half), 0.0, 0.0
	for _, a := range d {
		sum, before = sum+a.value*max(0, min(a.cumulative, hi)-max(before, lo)), a.cumulative
	}
	return sum / (hi - lo)
}

// spread returns half the distance between the quantiles whose levels are half to each side of level.
func (d distribution) spread(level, half float64) float64 {
	return (d.quantile(level+half) - d.quantile(level-half)) / 2
}
