package dppmc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/product"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// A statistic is the sum, over a sample's points, of ∏ g(x[axis]).
type statistic struct {
	axes []int
	g    func(float64) float64
}

func identity(x float64) float64 { return x }

func (s statistic) of(nodes *mat.Dense) (sum float64) {
	for i := range nodes.RawMatrix().Rows {
		term := 1.0
		for _, axis := range s.axes {
			term *= s.g(nodes.At(i, axis))
		}
		sum += term
	}
	return sum
}

type cumulants struct{ mean, variance, fourth float64 }

// exactCumulants expands log E[exp(t·S)] = log det(I + Σ tʲ·A_j/j!), where
// A_j[k,l] = ∫ gʲ·φ_k·φ_l dμ is a product of one-dimensional integrals.
func exactCumulants(e *Ensemble, s statistic) cumulants {
	indices, n := e.Indices(), e.Len()
	var a [5]*mat.Dense
	for j := 1; j <= 4; j++ {
		a[j] = mat.NewDense(n, n, slices.Repeat([]float64{1}, n*n))
		for axis, count := range product.Counts(indices) {
			power := j * len(slices.DeleteFunc(slices.Clone(s.axes), func(a int) bool { return a != axis }))
			factor := AxisIntegrals(Basis{Eval: e.axes[axis].Eval, Gauss: e.axes[axis].Gauss}, count, func(x float64) float64 { return math.Pow(s.g(x), float64(power)) })
			a[j].Apply(func(k, l int, v float64) float64 { return v * factor.At(indices[k][axis], indices[l][axis]) }, a[j])
		}
	}
	var square mat.Dense
	square.Mul(a[1], a[1])
	trace := func(x, y *mat.Dense) float64 { return floats.Dot(x.RawMatrix().Data, y.RawMatrix().Data) }
	return cumulants{
		mean:     a[1].Trace(),
		variance: a[2].Trace() - square.Trace(),
		fourth:   a[4].Trace() - 4*trace(a[1], a[3]) - 3*trace(a[2], a[2]) + 12*trace(&square, a[2]) - 6*trace(&square, &square),
	}
}

type drawFunc = func(ctx context.Context, src rand.Source) (*mat.Dense, error)

// momentFailures compares the mean and variance of linear statistics over
// repeated draws with the ensemble's exact ones.
func momentFailures(t *testing.T, e *Ensemble, g func(float64) float64, repeats int, draw drawFunc) (failures []string) {
	t.Helper()
	last := e.Dim() - 1
	statistics := []statistic{{[]int{0}, g}, {[]int{0, last}, g}, {[]int{last, last, last}, g}}
	samples, err := Repeat(t.Context(), repeats, 7, nil, draw)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range statistics {
		exact, r := exactCumulants(e, s), float64(repeats)
		var mean, square float64
		for _, nodes := range samples {
			deviation := s.of(nodes) - exact.mean
			mean, square = mean+deviation/r, square+deviation*deviation/r
		}
		zMean := mean / math.Sqrt(exact.variance/r)
		zVariance := (square - exact.variance) / math.Sqrt((exact.fourth+2*exact.variance*exact.variance)/r)
		if !(math.Abs(zMean) < Sigmas && math.Abs(zVariance) < Sigmas) {
			failures = append(failures, fmt.Sprintf("axes %v: the mean is %.1f and the variance %.1f standard errors off", s.axes, zMean, zVariance))
		}
	}
	return failures
}

var (
	skewed, otherSkew = Jacobi{A: 0.3, B: -0.2}, Jacobi{A: -0.45, B: 0.5}
	skewedPlane       = Measure{skewed, otherSkew}
)

func chainRuleOf(e *Ensemble) drawFunc {
	return func(ctx context.Context, src rand.Source) (*mat.Dense, error) {
		nodes, _, err := e.SampleChainRule(ctx, src)
		return nodes, err
	}
}

func TestSamplersHaveExactMoments(t *testing.T) {
	t.Parallel()
	// wave is periodic on the Fourier axes below, and smooth on the others.
	wave := func(x float64) float64 { return math.Sin(x + 1) }
	turn := Fourier{Min: -math.Pi, Max: math.Pi}
	for _, c := range []struct {
		name       string
		m          Measure
		n, repeats int
		opts       []Option
		chainRule  bool
		g          func(float64) float64
	}{
		{"one point on a line", Measure{skewed}, 1, 20000, nil, true, identity},
		{"two points on a line", Measure{otherSkew}, 2, 20000, nil, true, identity},
		{"a line", Measure{skewed}, 30, 3000, nil, true, identity},
		{"a long line", Measure{otherSkew}, 200, 1000, nil, false, identity},
		{"a lopsided line", Measure{Jacobi{A: 12, B: -0.9}}, 7, 10000, nil, false, identity},
		{"a line with two poles", Measure{Jacobi{A: -0.999, B: -0.99}}, 3, 10000, nil, false, identity},
		{"a Lebesgue line", Measure{Lebesgue{Min: -1, Max: 3}}, 9, 5000, nil, false, identity},
		{"a Normal line", Measure{Normal{Mu: 1, Sigma: 0.5}}, 12, 10000, nil, false, identity},
		{"a circle", Measure{turn}, 8, 5000, nil, false, wave},
		{"a line with gaps", Measure{skewed}, 3, 10000, []Option{MultiIndices([][]int{{0}, {4}, {1}})}, true, identity},
		{"one point", skewedPlane, 1, 20000, nil, true, identity},
		{"two points", skewedPlane, 2, 20000, nil, true, identity},
		{"one batch", skewedPlane, 12, 10000, nil, true, identity},
		{"several batches", skewedPlane, 60, 1500, nil, true, identity},
		{"both stages", skewedPlane, 150, 1500, nil, false, identity},
		{"several pools", skewedPlane, 500, 200, nil, false, identity},
		{"three axes", Measure{skewed, Jacobi{A: -0.5, B: -0.5}, otherSkew}, 40, 1500, nil, true, identity},
		{"idle axes", Cube(skewed, 12), 130, 600, nil, false, identity},
		{"a flat kernel", Cube(otherSkew, 6), 130, 600, []Option{TotalDegree()}, false, identity},
		{"any exponents", Measure{Jacobi{A: 1.553, B: 2.27}, Jacobi{A: -0.9, B: 6}}, 20, 3000, []Option{HyperbolicCross()}, false, identity},
		{"huge exponents", Measure{Jacobi{A: 511, B: 512}, Jacobi{A: 40, B: 7.5}}, 10, 3000, nil, false, identity},
		{"mixed axes", Measure{Normal{Mu: 0.5, Sigma: 1}, Lebesgue{Min: 0, Max: 2}, turn}, 25, 3000, []Option{TotalDegree(), AxisWeights(1, 2, 0.7)}, false, wave},
		{"high Hermite degrees", Measure{Normal{Mu: 0, Sigma: 1}, Normal{Mu: -1, Sigma: 2}}, 130, 200, []Option{AxisWeights(1, 70)}, false, identity},
		{"an axis of one's own", Measure{Haar{}, skewed}, 140, 600, nil, false, identity},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			if testing.Short() {
				if c.n > 200 {
					t.Skip("slow")
				}
				c.repeats = max(100, c.repeats/20)
			}
			e := Must(NewEnsemble(c.m, c.n, c.opts...))
			for _, failure := range momentFailures(t, e, c.g, c.repeats, e.Sample) {
				t.Error("Sample:", failure)
			}
			if c.chainRule {
				for _, failure := range momentFailures(t, e, c.g, c.repeats, chainRuleOf(e)) {
					t.Error("SampleChainRule:", failure)
				}
			}
		})
	}
}

func TestMomentsExposeBrokenSamplers(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("slow")
	}
	// unconditioned redraws some points from the marginal, as a sampler that
	// gave up on its rejection loop would.
	unconditioned := func(e *Ensemble, count int) drawFunc {
		return func(ctx context.Context, src rand.Source) (*mat.Dense, error) {
			nodes, err := e.Sample(ctx, src)
			for i := 0; i < count && err == nil; i++ {
				e.drawMarginal(nodes.RawRowView(i), rand.New(src))
			}
			return nodes, err
		}
	}
	plane, line := Must(NewEnsemble(skewedPlane, 12)), Must(NewEnsemble(Measure{skewed}, 30))
	large := Must(NewEnsemble(skewedPlane, 150))
	for _, c := range []struct {
		name    string
		e       *Ensemble
		repeats int
		draw    drawFunc
	}{
		{"one unconditioned point", plane, 10000, unconditioned(plane, 1)},
		{"five unconditioned points in 150", large, 1500, unconditioned(large, 5)},
		{"swapped ends", line, 3000, Must(NewEnsemble(Measure{Jacobi{A: skewed.B, B: skewed.A}}, 30)).Sample},
		{"another index order", plane, 10000, Must(NewEnsemble(skewedPlane, 12, TotalDegree())).Sample},
	} {
		if momentFailures(t, c.e, identity, c.repeats, c.draw) == nil {
			t.Errorf("%s went unnoticed", c.name)
		}
	}
}
