package nbhelpers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/nbhelpers/internal/render"
)

// Quantiles returns the sorted scores against the quantiles of the standard normal
// law, for [QQ]: of n scores, number i from 0 lies at probability (i+½)/n.
// Where points would overlap, some are left out, but none of the 25 at either end.
func Quantiles(name string, scores []float64) Series {
	const tail, spacing = 25, 0.03
	sorted := slices.DeleteFunc(slices.Clone(scores), math.IsNaN)
	slices.Sort(sorted)
	s, n := Series{Name: name, Style: Points}, len(sorted)
	for i, y := range sorted {
		x := distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(n))
		if i < tail || i >= n-tail || !finite(y) || x-s.X[len(s.X)-1] >= spacing {
			s.Add(x, y)
		}
	}
	for range len(scores) - n { // for the plot to count in its note
		s.Add(math.NaN(), math.NaN())
	}
	return s
}

// QQ returns a plot of series made by [Quantiles], with the diagonal on which
// standard normal scores would lie.
func QQ(title string, series ...Series) Plot {
	reach := 1.0
	for _, s := range series {
		for _, x := range s.X {
			if finite(x) {
				reach = max(reach, math.Abs(x))
			}
		}
	}
	diagonal := Series{Name: render.NormalLaw, Style: Dashed, X: []float64{-reach, reach}, Y: []float64{-reach, reach}}
	return Plot{Title: title, XLabel: "normal quantile", YLabel: "score", Series: append(slices.Clone(series), diagonal)}
}
