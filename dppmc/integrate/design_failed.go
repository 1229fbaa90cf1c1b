package integrate

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/method/failed"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// EstimateBounded is [Design.Estimate] for values of which some are NaN or ±Inf, because
// their runs failed. [Result.Failed] lists those, and the interval allows for f to be
// anywhere within the bounds wherever runs fail. If that is over a fifth of the measure,
// the result is [Unresolved].
func (d *Design) EstimateBounded(values []float64, ifFailed Bounds) (Result, error) {
	if err := ifFailed.validate("ifFailed"); err != nil {
		return noEstimate(), err
	}
	if len(values) != d.nodes.Rows {
		return d.Estimate(values)
	}
	return d.estimateBounded(context.Background(), slices.Clone(values), ifFailed)
}

// EstimateCSVBounded is [Design.EstimateBounded] for a file, as [EstimateCSV] reads it. A run has
// failed if its value is empty, NA, NaN or infinite. Its row must still be in the file.
func EstimateCSVBounded(ctx context.Context, m measure.Measure, file io.Reader, ifFailed Bounds) (Result, error) {
	if err := ifFailed.validate("ifFailed"); err != nil {
		return noEstimate(), err
	}
	d, values, _, err := readDesign(ctx, m, file, true)
	if err != nil {
		return noEstimate(), err
	}
	return d.estimateBounded(ctx, values, ifFailed)
}

// estimateBounded keeps the values.
func (d *Design) estimateBounded(ctx context.Context, values []float64, b Bounds) (Result, error) {
	var rows []int
	standIn, filled := standInFor(values, b), slices.Clone(values)
	for i, v := range values {
		if !check.Finite(v) {
			rows, filled[i] = append(rows, i), standIn
		}
	}
	r, err := d.estimate(ctx, filled, func(i int) string { return fmt.Sprint("node ", i) })
	if rows == nil || d.plan == nil {
		return r, err
	}
	r.Values = values
	return withFailures(widened(r, d.allowance(rows, standIn, failed.Bounds(b)), d.mass), rows, b), err
}

// standInFor returns the median of the finite values, kept within the bounds. It disturbs the
// rule less than the middle of wide bounds would.
func standInFor(values []float64, b Bounds) float64 {
	sound := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !check.Finite(v) })
	if len(sound) == 0 {
		return b.Min/2 + b.Max/2
	}
	slices.Sort(sound)
	return min(max(sound[len(sound)/2], b.Min), b.Max)
}

func (d *Design) allowance(rows []int, standIn float64, b failed.Bounds) (a failed.Allowance) {
	weights := d.plan.Weights()
	nodes := make([]failed.Node, len(weights))
	for i, weight := range weights {
		_, has := slices.BinarySearch(rows, i)
		nodes[i] = failed.Node{Weight: weight, Failed: has}
	}
	unseen := failed.UnseenWeight(slices.DeleteFunc(nodes, func(n failed.Node) bool { return n.Weight == 0 }))
	for _, i := range rows {
		jacobian := 1.0
		if d.placed {
			jacobian = d.jacobians[i]
		}
		// A node in an empty slice is a copy, and stands for nothing.
		if mass := weights[i] * jacobian; jacobian != 0 {
			a.Add(b, weights[i], mass, mass*standIn)
			a.Suspect(b, jacobian*unseen)
		}
	}
	return a
}
