package experiment

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc"
	nb "github.com/dppmc/dppmc/nbhelpers"
)

// misses returns how many standard errors the mean of the terms lies from want.
func misses(terms []float64, want float64) float64 {
	mean, sigma := stat.MeanStdDev(terms, nil)
	return math.Abs(mean-want) / stat.StdErr(sigma, float64(len(terms)))
}

// The next feature has integral 0 and norm 1, so EZ's mean square on it is the mass.
func TestTiltedSamplesAverageLikeTheEnsemble(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	const n, repeats = 6, 6000
	for _, m := range []dppmc.Measure{
		{dppmc.Jacobi{A: 0.3, B: -0.2}},
		{dppmc.Lebesgue{Min: 0, Max: 3}, dppmc.Fourier{Min: 0, Max: 1}},
	} {
		e, larger := nb.Must(dppmc.NewEnsemble(m, n)), nb.Must(dppmc.NewEnsemble(m, n+1))
		next := func(x []float64) float64 { return larger.Features(nil, x)[n] }
		draws := nb.Must(dppmc.Repeat(t.Context(), repeats, 1, nil, func(ctx context.Context, src rand.Source) ([]float64, error) {
			nodes, weight, err := SampleTilted(ctx, e, src)
			estimate := nb.Must(nb.Must(e.EZ(nodes)).Integrate(next))
			return []float64{weight, estimate * estimate}, err
		}))
		table := mat.NewDense(repeats, 2, slices.Concat(draws...))
		weights, squares := mat.Col(nil, 0, table), mat.Col(nil, 1, table)
		if miss := misses(weights, 1); miss > 5 || slices.Max(weights) > n {
			t.Errorf("%v: the mean weight is %.1f standard errors from 1, and the largest is %v", m, miss, slices.Max(weights))
		}
		if stat.Mean(squares, nil) < 2*e.Mass() {
			t.Errorf("%v: the mean square is right without the weights, so the nodes are not tilted", m)
		}
		floats.Mul(squares, weights)
		if miss := misses(squares, e.Mass()); miss > 5 {
			t.Errorf("%v: EZ's mean square is %.1f standard errors from the mass", m, miss)
		}
		if miss := misses(squares, 1.25*e.Mass()); miss < 5 {
			t.Errorf("%v: a mean square that is 25%% too large passes", m)
		}
	}
}

func TestTiltedSamplingReportsErrors(t *testing.T) {
	t.Parallel()
	e := nb.Must(dppmc.NewEnsemble(dppmc.Measure{dppmc.Jacobi{}}, 3))
	if _, _, err := SampleTilted(t.Context(), e, nil); err == nil {
		t.Error("a nil source is accepted")
	}
}
