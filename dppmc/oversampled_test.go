package dppmc

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// oversampledMean averages the rule over every choice of m nodes from a Gauss
// grid, under the law of SampleOversampled, or of independent marginal draws.
//
// The ratio in a least-squares fit is no polynomial, yet this is exact: the
// features are orthonormal for the grid's own measure, so the theorem applies to
// that measure, whose integral of f is the Gauss rule's.
func oversampledMean(e *Ensemble, grid Rule, m int, f Func, repulsive bool) float64 {
	n, size := e.Len(), len(grid.Weights)
	nodes, features := mat.NewDense(m, e.Dim(), nil), mat.NewDense(n, n, nil)
	var sum, total float64
	for choice := range int(math.Pow(float64(size), float64(m))) {
		probability := 1.0
		for i := range m {
			x := grid.Nodes.RawRowView(choice % size)
			nodes.SetRow(i, x)
			probability *= grid.Weights[choice%size]
			if repulsive && i < n {
				e.Features(features.RawRowView(i), x)
				probability /= float64(i + 1)
			} else {
				probability *= e.Kernel(x, x) / float64(n)
			}
			choice /= size
		}
		if repulsive {
			probability *= math.Pow(mat.Det(features), 2)
		}
		if rule, err := e.Oversampled(nodes); err == nil {
			sum += probability * Must(rule.Integrate(f))
			total += probability
		}
	}
	return sum / total
}

func TestOversampledIsUnbiasedByExactQuadrature(t *testing.T) {
	Slow(t)
	f := func(x []float64) float64 { return math.Pow(x[0]+0.3, 4) + math.Pow(x[0], 3)*math.Pow(x[len(x)-1], 2) }
	for _, c := range []struct {
		measure        Measure
		n, nodes, grid int
	}{
		{Measure{Jacobi{A: 0.3, B: -0.2}}, 2, 3, 4},
		{Measure{Normal{Mu: 0.5, Sigma: 1}}, 3, 5, 5},
		{Measure{Lebesgue{Min: 0, Max: 2}, Jacobi{A: 1.5, B: 0}}, 3, 4, 3},
	} {
		e, grid := Must(NewEnsemble(c.measure, c.n, TotalDegree())), Must(Gauss(c.measure, c.grid))
		want := Must(Must(Gauss(c.measure, 10)).Integrate(f))
		AssertNear(t, "the mean", oversampledMean(e, grid, c.nodes, f, true), want, 1e-11*want)
		if biased := oversampledMean(e, grid, c.nodes, f, false); math.Abs(biased-want) < 1e-3*want {
			t.Errorf("%v: independent nodes give %g, so the test cannot see bias", c.measure, biased)
		}
	}
}

func TestSampleOversampledHasItsLaw(t *testing.T) {
	t.Parallel()
	const repeats, n, m = 4000, 3, 6
	e := Must(NewEnsemble(Measure{Lebesgue{Min: -1, Max: 1}, Normal{Mu: 0, Sigma: 1}}, n, TotalDegree()))
	src := rand.NewPCG(1, 1)
	var repelled, independent, estimates []float64
	for range repeats {
		nodes := Must(e.SampleOversampled(t.Context(), m, src))
		y := mat.Col(nil, 1, nodes)
		repelled = append(repelled, math.Pow(floats.Sum(y[:n]), 2))
		independent = append(independent, math.Pow(floats.Sum(y[n:]), 2))
		estimates = append(estimates, Must(Must(e.Oversampled(nodes)).Integrate(func(x []float64) float64 { return x[1] * x[1] })))
	}
	// ∫y²K(x,x)dμ = 1 + 1 + 3, and repulsion takes off Σ(∫yφ_kφ_l dμ)² = 2.
	AssertMean(t, "the square of the DPP's sum", repelled, 3)
	AssertMean(t, "the square of the other nodes' sum", independent, 5)
	AssertMean(t, "the estimate", estimates, 2)
}

func TestOversampledIsExactOnTheSpan(t *testing.T) {
	t.Parallel()
	e := Must(NewEnsemble(Measure{Jacobi{A: 2, B: -0.7}, Normal{Mu: 1, Sigma: 2}, Fourier{Min: 0, Max: 3}}, 60, HyperbolicCross()))
	for _, m := range []int{60, 61, 130} {
		rule := Must(e.Oversampled(Must(e.SampleOversampled(t.Context(), m, rand.NewPCG(2, 2)))))
		got, want := make([]float64, 60), make([]float64, 60)
		for i, w := range rule.Weights {
			floats.AddScaled(got, w, e.Features(nil, rule.Nodes.RawRowView(i)))
		}
		want[0] = math.Sqrt(e.Mass())
		AssertNear(t, "the error on the features", floats.Distance(got, want, 2), 0, 1e-11)
	}
}

func TestOversampledRefusesBadInput(t *testing.T) {
	t.Parallel()
	e := Must(NewEnsemble(Cube(Lebesgue{Min: 0, Max: 1}, 2), 4))
	AssertMentions(t, ErrorOf(e.SampleOversampled(t.Context(), 3, rand.NewPCG(1, 1))), "m is 3")
	AssertMentions(t, ErrorOf(e.SampleOversampled(t.Context(), 8, nil)), "src is nil")
	AssertMentions(t, ErrorOf(e.SampleOversampled(t.Context(), math.MaxInt, rand.NewPCG(1, 1))), "memory limit")
	AssertMentions(t, ErrorOf(e.Oversampled(nil)), "nil")
	AssertMentions(t, ErrorOf(e.Oversampled(mat.NewDense(3, 2, nil))), "3×2")
	AssertMentions(t, ErrorOf(e.Oversampled(mat.NewDense(6, 3, nil))), "6×3")
	repeated := mat.NewDense(6, 2, []float64{.1, .2, .3, .9, .7, .4, .1, .2, .3, .9, .7, .4})
	if _, err := e.Oversampled(repeated); !errors.As(err, new(mat.Condition)) {
		t.Errorf("three distinct nodes for four functions give %v, want a mat.Condition", err)
	}
	repeated.Set(5, 0, 2)
	AssertMentions(t, ErrorOf(e.Oversampled(repeated)), "outside the support")
}
