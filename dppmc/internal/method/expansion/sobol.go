package expansion

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
)

// setShares sets the shares of the variance.
//
// An index is that of the expansion. Its interval takes in the share that held-out nodes
// confirm, and that plus all the unexplained share, which may belong to any input.
func (f *Fit) setShares(h heldOut, v variance) {
	size := math.Abs(v.value)
	index := func(value float64, confirmed []float64) interval.Estimate {
		least, below := ratio(confirmed, v.entries)
		most, above := ratio(floats.AddTo(make([]float64, len(confirmed)), confirmed, h.unexplained), v.entries)
		value = min(value, 1)
		slack := 2*f.rounding/math.Sqrt(size) + max(v.swings, v.tail)/size*math.Sqrt(value*(1-value))
		below.Slack, above.Slack = max(0, value-least)+slack, max(0, most-value)+slack
		return interval.Estimate{Value: value, Below: below, Above: above, Max: 1}
	}
	first, total := f.whole.indices(h.first.Rows)
	for j := range first {
		f.First, f.Total = append(f.First, index(first[j], h.first.Row(j))), append(f.Total, index(total[j], h.total.Row(j)))
	}
	share, side := ratio(h.unexplained, v.entries)
	f.Unexplained = interval.Estimate{Value: math.Abs(share), Below: side, Above: side, Max: math.Inf(1)}
}

// ratio returns that of the means of two sets of entries, and its error to first order.
func ratio(part, whole []float64) (float64, interval.Side) {
	size := stat.Mean(whole, nil)
	share := stat.Mean(part, nil) / size
	errors := floats.AddScaledTo(make([]float64, len(part)), part, -share, whole)
	floats.Scale(1/size, errors)
	return share, spread(errors)
}

// indices returns the expansion's own Sobol' indices, which are 0 if it is constant.
func (e expansion) indices(dim int) (first, total []float64) {
	first, total = make([]float64, dim), make([]float64, dim)
	variance := max(e.variance(), math.SmallestNonzeroFloat64)
	for _, t := range e.terms() {
		for j := range t.factors() {
			if total[j] += e[t] * e[t] / variance; t.with(j, 0) == "" {
				first[j] += e[t] * e[t] / variance
			}
		}
	}
	return first, total
}
