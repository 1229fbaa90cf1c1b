package pilot

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
)

// cosine is the k-th orthonormal cosine on [0, 1].
func cosine(k int, x float64) float64 {
	if k == 0 {
		return 1
	}
	return math.Sqrt2 * math.Cos(math.Pi*float64(k)*x)
}

func cosineAxes(d, count int) []Axis {
	return slices.Repeat([]Axis{{Count: count, Eval: func(dst []float64, x float64) int {
		for k := range dst {
			dst[k] = cosine(k, x) / 8
		}
		return 3
	}}}, d)
}

func observe(n, d int, f func(x []float64) float64) (points dense.Matrix, rowScales, values []float64) {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	points = dense.New(n, d)
	for i := range points.Data {
		points.Data[i] = rng.Float64()
	}
	for i := range n {
		rowScales, values = append(rowScales, 0.5+rng.Float64()), append(values, f(points.Row(i)))
	}
	return points, rowScales, values
}

func TestTopMatchesSortingEveryIndex(t *testing.T) {
	p := Prior{axes: cosineAxes(3, 7), spectra: []spectrum{{-0.31, math.Phi, 1}, {-2.1, 2.3, 0.2}, {-math.Sqrt2, math.Ln2, 2}}}
	score := func(k []int) float64 { return p.logVariance(0, k[0]) + p.logVariance(1, k[1]) + p.logVariance(2, k[2]) }
	var want [][]int
	for i := range 7 * 7 * 7 {
		want = append(want, []int{i / 49, i / 7 % 7, i % 7})
	}
	slices.SortFunc(want, func(a, b []int) int { return int(math.Copysign(1, score(b)-score(a))) })
	for _, n := range []int{1, 40, 1000} {
		if got := p.Top(n).Indices(); fmt.Sprint(got) != fmt.Sprint(want[:min(n, len(want))]) {
			t.Errorf("the top %d are not the likeliest, in order", n)
		}
	}
}

func TestSeriesMatchesItsDefinition(t *testing.T) {
	terms := Isotropic(cosineAxes(3, 9)).Top(50)
	s := Series{terms, floats.Span(make([]float64, 50), 3, -1)}
	points, _, want := observe(300, 3, func(x []float64) (sum float64) {
		for i, k := range terms.Indices()[1:] {
			sum += s.Coefficients[i+1] * cosine(k[0], x[0]) * cosine(k[1], x[1]) * cosine(k[2], x[2])
		}
		return sum
	})
	if !floats.EqualApprox(s.Deviations(nil, points), want, 1e-12) {
		t.Error("the deviations differ from the sum of the terms")
	}
}

// lopsided has mean 0, and varies much with x₀, little with x₁ and not with x₂.
func lopsided(x []float64) float64 {
	poisson := func(r, x float64) float64 { return (1 - r*r) / (1 - 2*r*math.Cos(math.Pi*x) + r*r) }
	return poisson(0.4, x[0])*poisson(0.03, x[1]) - 1
}

func TestGradientMatchesDifferences(t *testing.T) {
	points, rowScales, values := observe(30, 3, lopsided)
	m := newModel(Isotropic(cosineAxes(3, 20)).Top(15), points, rowScales, values)
	theta := []float64{-1, 0.5, -1, 0.3, -0.2, 0.1, -0.6, 0.2, 0.4, 0, 0.1, -0.3, -4}
	gradient := make([]float64, len(theta))
	loss := func(i int, step float64) float64 {
		moved := slices.Clone(theta)
		moved[i] += step
		m.set(moved)
		return m.condition(nil)
	}
	loss(0, 0)
	m.differentiate(nil, gradient)
	for i, got := range gradient {
		if want := (loss(i, 1e-5) - loss(i, -1e-5)) / 2e-5; math.Abs(got-want) > 1e-5 {
			t.Errorf("derivative %d is %g, want %g", i, got, want)
		}
	}
}

func TestFitLearnsEachAxis(t *testing.T) {
	points, rowScales, values := observe(100, 3, lopsided)
	m := Fit(t.Context(), Isotropic(cosineAxes(3, 60)).Top(50), points, rowScales, values)
	if counts := m.Top(60).counts(); counts[0] < 2*counts[1] || counts[1] <= counts[2] {
		t.Errorf("the best terms use %v functions of each axis", counts)
	}
	fresh, _, want := observe(200, 3, lopsided)
	if miss := floats.Distance(m.Mean(200).Deviations(nil, fresh), want, 2); miss > 0.01*floats.Norm(want, 2) {
		t.Errorf("the posterior mean misses fresh values by %g", miss)
	}
}

// Over functions drawn from the prior, the posterior variance is the mean square
// error of averaging with the posterior mean as control variate.
func TestAverageVarianceIsCalibrated(t *testing.T) {
	const draws = 2000
	prior := Isotropic(cosineAxes(2, 5))
	terms, rng := prior.Top(25), rand.New(rand.NewPCG(2, 2))
	points, rowScales, values := observe(6, 2, func([]float64) float64 { return 1 })
	set, _, _ := observe(9, 2, func([]float64) float64 { return 0 })
	m, meanSquare := newModel(terms, points, rowScales, values), 0.0
	for range draws {
		f := Series{terms, make([]float64, 25)}
		for i, term := range terms.list {
			f.Coefficients[i] = rng.NormFloat64() * math.Exp(term.logVariance/2)
		}
		values = f.Deviations(nil, points)
		floats.AddConst(f.Coefficients[0], values)
		m = newModel(terms, points, rowScales, values)
		m.condition(nil)
		miss := stat.Mean(f.Deviations(nil, set), nil) - stat.Mean(m.Mean(25).Deviations(nil, set), nil)
		meanSquare += miss * miss / draws
	}
	if want := m.averageVariance(set); math.Abs(meanSquare/want-1) > 4*math.Sqrt(2.0/draws) {
		t.Errorf("the mean square error is %g, and the model says %g", meanSquare, want)
	}
}

func TestFitGivesUp(t *testing.T) {
	terms := Isotropic(cosineAxes(3, 20)).Top(15)
	points, rowScales, values := observe(30, 3, lopsided)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if Fit(ctx, terms, points, rowScales, values) != nil {
		t.Error("a cancelled fit gave a model")
	}
	if Fit(t.Context(), terms, points, rowScales, make([]float64, 30)) != nil {
		t.Error("zeros gave a model")
	}
}
