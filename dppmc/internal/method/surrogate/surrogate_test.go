package surrogate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis/axistest"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

var testAxes = []axis.Axis{axistest.Uniform(32), axistest.Normal(32), axistest.Uniform(32), axistest.Uniform(32)}

func checkOf(f func([]float64) float64, rows int) Check {
	rng, c := rand.New(rand.NewPCG(1, 1)), Check{Points: dense.New(rows, len(testAxes))}
	for i := range rows {
		for j, a := range testAxes {
			c.Points.Row(i)[j] = a.Draw(0, rng)
		}
		c.Values, c.Weights = append(c.Values, f(c.Points.Row(i))), append(c.Weights, 1)
	}
	return c
}

func fitOf(f func([]float64) float64, size int) *Fit {
	g, check := NewGrid(NewLadders(testAxes)), checkOf(f, 30)
	var values []float64
	fit := g.Fit(nil, check)
	for g.Len() < size {
		nodes := g.Grow(8, fit.Sizes)
		for i := range nodes.Rows {
			values = append(values, f(nodes.Row(i)))
		}
		fit = g.Fit(values, check)
	}
	return fit
}

// A total-degree set that holds this polynomial has 495 terms.
func TestGridFindsASparsePolynomial(t *testing.T) {
	t.Parallel()
	fit := fitOf(func(x []float64) float64 { return math.Pow(x[0], 8) - x[1]*x[1]*x[1]*x[1]*x[2]*x[2] }, 64)
	s, _ := fit.Series(t.Context(), 0)
	if want := 1.0/9 - 1; math.Abs(s.Mean()-want) > 1e-13 || fit.Error > 1e-13 {
		t.Errorf("the integral is %v, want %v, and the error %g", s.Mean(), want, fit.Error)
	}
	if effects := fit.Effects(); effects[1] != 1 || effects[3] > 1e-20 {
		t.Errorf("the effects are %v, but axis 1 matters most and axis 3 not at all", effects)
	}
}

func TestAProductIsFittedInLogs(t *testing.T) {
	t.Parallel()
	fit := fitOf(func(x []float64) float64 { return -math.Exp(x[0] + x[1]/2 - x[2] + 2*x[3]) }, 16)
	s, err := fit.Series(t.Context(), 4000)
	want := -(math.E - 1) * math.Exp(0.125) * (1 - 1/math.E) * (math.E*math.E - 1) / 2
	if !fit.Logs() || math.Abs(s.Mean()/want-1) > 1e-9 || err > 1e-7 {
		t.Errorf("16 values give %v, want %v, with the error %g", s.Mean(), want, err)
	}
}

func TestAFailedValueIsFilledIn(t *testing.T) {
	t.Parallel()
	fit := fitOf(func(x []float64) float64 {
		if x[1] < -7 {
			return math.NaN()
		}
		return math.Cos(x[1])
	}, 64)
	if s, _ := fit.Series(t.Context(), 0); !(math.Abs(s.Mean()-math.Exp(-0.5)) < 1e-8) {
		t.Errorf("the integral is %v", s.Mean())
	}
}

func TestRegressionAndTruncation(t *testing.T) {
	t.Parallel()
	c := checkOf(func(x []float64) float64 { return x[0]*x[1] + x[1]*x[1]*x[1] + x[3] }, 100)
	s, ok := Regress(t.Context(), testAxes, c.Points, c.Values)
	if !ok || math.Abs(s.Mean()-0.5) > 1e-12 || c.Error(s.Series) > 1e-11 {
		t.Fatalf("the integral is %v, and the error %g", s.Mean(), c.Error(s.Series))
	}
}
