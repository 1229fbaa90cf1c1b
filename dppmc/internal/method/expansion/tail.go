package expansion

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// A tail is how much of the mean, and of the variance, a fit misses when it has not seen the
// most extreme values. The fit that has seen them may miss about as much further out.
type tail struct{ mean, variance float64 }

// extremes returns the nodes whose values are farthest from the median: one for each fold,
// or half a fold if that is fewer.
func (s sample) extremes() []int {
	order := make([]int, len(s.values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(s.values[j]), math.Abs(s.values[i])) })
	return order[:min(Folds, len(order)/(2*Folds))]
}

// tailOf compares inner, which has not seen the extreme nodes, with their values and with the whole fit.
func (f *Fit) tailOf(inner expansion, nodes dense.Matrix, extremes []int) tail {
	g, n := inner.series(f.series.Terms.Axes), float64(len(f.values))
	features, missed := g.Terms.Evaluator(), 0.0
	for _, i := range extremes {
		missed += f.weights[i] * (f.values[i] - floats.Dot(g.Coefficients, features(nodes.Row(i)))) / n
	}
	// Two fits also differ by chance, which the nodes that only correct them take away.
	chance := min(1, math.Sqrt(maxFitRows/n))
	return tail{math.Abs(missed), chance * max(0, f.whole.variance()-inner.variance())}
}
