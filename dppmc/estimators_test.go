package dppmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestEZIsExactOnTheSpan(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		m := make(Measure, 1+trial%3)
		for i := range m {
			m[i] = Axes[rng.IntN(len(Axes))]
		}
		order := []Option{{}, TotalDegree(), HyperbolicCross()}[rng.IntN(3)]
		// Unbounded axes weigh their outer nodes so little that Interpolate's
		// accuracy, though not EZ's, needs modest degrees.
		e := Must(NewEnsemble(m, 1+rng.IntN(12*len(m)*len(m)), order))
		want := make([]float64, e.Len())
		for k := range want {
			want[k] = rng.NormFloat64()
		}
		f := func(x []float64) float64 { return floats.Dot(want, e.Features(nil, x)) }
		nodes, root := sampleOf(t, e, uint64(trial)), math.Sqrt(e.Mass())
		rule := Must(e.EZ(nodes))
		name := fmt.Sprintf("%v, N=%d: ", m, e.Len())
		AssertNear(t, name+"the sum of the weights", floats.Sum(rule.Weights), e.Mass(), 1e-9*e.Mass())
		AssertNear(t, name+"the integral", Must(rule.Integrate(f)), want[0]*root, 1e-8*root)

		fit := Must(e.Interpolate(nodes, Must(rule.Values(f))))
		if !floats.EqualApprox(fit.Coefficients, want, 1e-8) {
			t.Error(name + "wrong coefficients")
		}
		x := sampleOf(t, e, 99).RawRowView(0)
		AssertNear(t, name+"the interpolant", fit.At(x), f(x), 1e-8*math.Sqrt(e.Kernel(x, x)))
	}
}

func TestConditionEstimate(t *testing.T) {
	t.Parallel()
	e := Must(NewEnsemble(skewedPlane, 50))
	for seed := range uint64(10) {
		nodes, rows := sampleOf(t, e, seed), mat.NewDense(50, 50, nil)
		for i := range 50 {
			row := e.Features(rows.RawRowView(i), nodes.RawRowView(i))
			floats.Scale(1/floats.Norm(row, 2), row)
		}
		if ratio := Must(e.Interpolate(nodes, make([]float64, 50))).Cond / mat.Cond(rows, 2); ratio < 0.6 || ratio > 1+1e-9 {
			t.Errorf("seed %d: the estimate is %g of the condition number", seed, ratio)
		}
	}
}

func TestRulesOnGaussNodesAreGauss(t *testing.T) {
	t.Parallel()
	for _, axis := range []Axis{skewed, Jacobi{A: 0, B: 0}, Normal{Mu: 2, Sigma: 3}} {
		for _, n := range []int{1, 2, 5, 9, 400} {
			e, gauss := Must(NewEnsemble(Measure{axis}, n)), Must(Gauss(Measure{axis}, n))
			for _, rule := range []Rule{Must(e.BH(gauss.Nodes)), Must(e.EZ(gauss.Nodes))} {
				if !floats.EqualApprox(rule.Weights, gauss.Weights, 1e-11) {
					t.Errorf("%#v, N=%d: the weights are not Gauss's", axis, n)
				}
			}
		}
	}
}

func TestLongLinesStayFiniteAndExact(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		axis   Axis
		square float64 // the mean of x²
	}{{Jacobi{A: 0, B: 0}, 1.0 / 3}, {Jacobi{A: 600, B: 600}, 1.0 / 1203}, {Normal{Mu: 0, Sigma: 1}, 1}} {
		e := Must(NewEnsemble(Measure{c.axis}, 1200))
		nodes := sampleOf(t, e, 1)
		f := func(x []float64) float64 { return x[0] * x[0] / c.square / e.Mass() }
		AssertNear(t, "EZ", Must(Must(e.EZ(nodes)).Integrate(f)), 1, 1e-7)
		deviation := math.Sqrt(Must(e.VarianceBH(t.Context(), f, 1250)))
		AssertNear(t, "BH", Must(Must(e.BH(nodes)).Integrate(f)), 1, Sigmas*deviation)
	}
}

// The moments over all N points, by quadrature against the joint density, are
// independent of the variance formulas.
func TestEstimatorsHaveTheirTheoreticalMoments(t *testing.T) {
	t.Parallel()
	const order = 5
	f := func(x []float64) float64 { return math.Exp(x[0]) + math.Pow(x[len(x)-1], 3) }
	for _, c := range []struct {
		m Measure
		n int
	}{{Measure{skewed}, 3}, {Measure{Normal{Mu: 0, Sigma: 0.5}, otherSkew}, 2}, {Measure{Lebesgue{Min: 0, Max: 2}, skewed}, 1}} {
		e, gauss := Must(NewEnsemble(c.m, c.n)), Must(Gauss(c.m, order))
		size, integral := len(gauss.Weights), Must(gauss.Integrate(f))
		nodes, features := mat.NewDense(c.n, len(c.m), nil), mat.NewDense(c.n, c.n, nil)
		var total, bhMean, bhSquare, ezMean, ezSquare float64
		for tuple := range int(math.Pow(float64(size), float64(c.n))) {
			weight := 1.0
			for i := range c.n {
				nodes.SetRow(i, gauss.Nodes.RawRowView(tuple%size))
				e.Features(features.RawRowView(i), nodes.RawRowView(i))
				weight, tuple = weight*gauss.Weights[tuple%size]/float64(i+1), tuple/size
			}
			probability := weight * math.Pow(mat.Det(features), 2)
			bh := Must(Must(e.BH(nodes)).Integrate(f))
			// Cramer's rule keeps EZ's moments defined where the system is singular.
			determinant := mat.Det(features)
			features.SetCol(0, Must(Must(e.BH(nodes)).Values(f)))
			numerator := mat.Det(features) * math.Sqrt(e.Mass())
			if rule, err := e.EZ(nodes); err == nil {
				AssertNear(t, "EZ", Must(rule.Integrate(f)), numerator/determinant, 1e-10)
			}
			total, bhMean, bhSquare = total+probability, bhMean+probability*bh, bhSquare+probability*bh*bh
			ezMean, ezSquare = ezMean+weight*determinant*numerator, ezSquare+weight*numerator*numerator
		}
		AssertNear(t, "the total probability", total, 1, 1e-12)
		AssertNear(t, "BH's mean", bhMean, integral, 1e-11)
		AssertNear(t, "EZ's mean", ezMean, integral, 1e-11)
		AssertNear(t, "BH's variance", Must(e.VarianceBH(t.Context(), f, order)), bhSquare-integral*integral, 1e-10)
		AssertNear(t, "EZ's variance", Must(e.VarianceEZ(t.Context(), f, order)), ezSquare-integral*integral, 1e-10)
	}
}

func TestVariancesOfKnownFunctions(t *testing.T) {
	t.Parallel()
	m := Measure{skewed, Normal{Mu: 0, Sigma: 1}, otherSkew}
	for _, order := range []Option{{}, TotalDegree(), AxisWeights(1, 100, 1)} {
		e, larger := Must(NewEnsemble(m, 40, order)), Must(NewEnsemble(m, 41, order))
		// BH turns g·K into the linear statistic of g.
		s := statistic{[]int{0, 2, 2}, identity}
		weighted := func(x []float64) float64 { return x[0] * x[2] * x[2] * e.Kernel(x, x) }
		AssertNear(t, "BH's variance", Must(e.VarianceBH(t.Context(), weighted, 14)), exactCumulants(e, s).variance, 1e-11)

		nearlyInSpan := func(x []float64) float64 {
			features := larger.Features(nil, x)
			return floats.Sum(features[:40]) + 1e-9*features[40]
		}
		AssertNear(t, "EZ's variance", Must(e.VarianceEZ(t.Context(), nearlyInSpan, 14)), 1e-18*e.Mass(), 1e-22)
	}
}

func TestMonteCarlo(t *testing.T) {
	t.Parallel()
	const n = 20000
	m := Measure{Jacobi{A: 2, B: 0.5}, Normal{Mu: 1, Sigma: 2}, Lebesgue{Min: 0, Max: 3}}
	f := func(x []float64) float64 { return x[0] + x[1]*x[2] }
	// One point of the one-point ensemble is a point of μ.
	variance := Must(Must(NewEnsemble(m, 1)).VarianceEZ(t.Context(), f, 4))
	got := Must(Must(MonteCarlo(m, n, rand.NewPCG(1, 1))).Integrate(f))
	AssertNear(t, "the estimate", got, Must(Must(Gauss(m, 4)).Integrate(f)), Sigmas*math.Sqrt(variance/n))
}

func TestCallersCannotCorruptARule(t *testing.T) {
	t.Parallel()
	e := Must(NewEnsemble(skewedPlane, 6))
	nodes := sampleOf(t, e, 1)
	original := mat.DenseCopyOf(nodes)
	rules := []Rule{Must(e.BH(nodes)), Must(e.EZ(nodes))}
	nodes.Zero()
	e.Indices()[1][1] = 7
	for _, rule := range rules {
		Must(rule.Integrate(func(x []float64) float64 { clear(x[:cap(x)]); return 1 }))
		if !mat.Equal(rule.Nodes, original) {
			t.Error("the rule's nodes changed")
		}
	}
	if !mat.Equal(sampleOf(t, e, 1), original) {
		t.Error("the ensemble changed")
	}
}

func TestNonFiniteValuesNameThePointAndKeepTheRest(t *testing.T) {
	t.Parallel()
	rule := Must(Gauss(Measure{skewed}, 4))
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		values, err := rule.Values(func(x []float64) float64 {
			defer clear(x)
			return map[bool]float64{false: 1, true: bad}[x[0] > 0]
		})
		problem, ok := errors.AsType[*NonFiniteError](err)
		if !ok || !slices.Equal(problem.Point, rule.Nodes.RawRowView(2)) || !slices.Equal(values, []float64{1, 1}) {
			t.Errorf("got %v and %v", values, err)
		}
		AssertMentions(t, err, fmt.Sprint(rule.Nodes.At(2, 0)))
	}
}

func TestCancellation(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	src, one := rand.NewPCG(1, 1), func([]float64) float64 { return 1 }
	for _, e := range []*Ensemble{Must(NewEnsemble(Measure{skewed}, 300)), Must(NewEnsemble(skewedPlane, 3)), Must(NewEnsemble(skewedPlane, 300))} {
		for i, err := range []error{
			ErrorOf(e.Sample(ctx, src)), ErrorOf(e.SampleEZ(ctx, src)), ErrorOf(chainRuleOf(e)(ctx, src)),
			ErrorOf(e.VarianceBH(ctx, one, 301)), ErrorOf(e.VarianceEZ(ctx, one, 301)),
			ErrorOf(LimitVarianceBH(ctx, one, skewedPlane, 10)),
		} {
			if !errors.Is(err, context.Canceled) {
				t.Errorf("N=%d, call %d: the error is %v", e.Len(), i, err)
			}
		}
	}
}
