package integrate

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

func valuesAt(nodes *mat.Dense, f Func) []float64 {
	values := make([]float64, nodes.RawMatrix().Rows)
	for i := range values {
		values[i] = f(nodes.RawRowView(i))
	}
	return values
}

// growth returns exp(rate·mean(x)), and its integral over the unit cube.
func growth(d int, rate float64) (Func, float64) {
	c := rate / float64(d)
	return func(x []float64) float64 { return math.Exp(c * floats.Sum(x)) }, math.Pow(math.Expm1(c)/c, float64(d))
}

func TestDesignServesSeveralIntegrands(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		d, evals int
		accuracy float64
	}{{2, 10, 1}, {2, 200, 1e-9}, {30, 1000, 0.01}, {3, 10_000, 1e-12}} {
		if testing.Short() && c.evals > 1000 {
			continue
		}
		m := Cube(Lebesgue{Min: 0, Max: 1}, c.d)
		nodes := Must(NewDesign(t.Context(), m, c.evals, 7)).Nodes()
		if rows, _ := nodes.Dims(); rows > c.evals || rows < c.evals-1 {
			t.Errorf("%+v: there are %d nodes", c, rows)
		}
		// As in another process, which has only the arguments and the values.
		rebuilt := Must(NewDesign(t.Context(), m, c.evals, 7))
		rebuilt.Nodes().Zero()
		for _, rate := range []float64{1, -2} {
			f, want := growth(c.d, rate)
			r := Must(rebuilt.Estimate(valuesAt(nodes, f)))
			if lo, hi := r.Interval(0.9999); !(r.StdErr <= c.accuracy*want) || (want < lo || want > hi) && math.Abs(r.Value/want-1) > 1e-14 {
				t.Errorf("%+v: got %v, want %.17g", c, r, want)
			}
			if !mat.Equal(r.Nodes, nodes) {
				t.Errorf("%+v: the rebuilt design has other nodes", c)
			}
		}
	}
}

func TestDesignRefusesBadInput(t *testing.T) {
	t.Parallel()
	m := Measure{Normal{Mu: 0, Sigma: 1}}
	AssertMentions(t, ErrorOf(NewDesign(t.Context(), m, 0, 1)), "evals is 0")
	AssertMentions(t, ErrorOf(NewDesign(t.Context(), m, math.MaxInt, 1)), "memory limit")
	AssertMentions(t, ErrorOf(NewDesign(t.Context(), nil, 10, 1)), "empty")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewDesign(ctx, m, 100, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gives %v", err)
	}

	d, values := Must(NewDesign(t.Context(), m, 10, 1)), make([]float64, 10)
	AssertMentions(t, ErrorOf(d.Estimate(values[1:])), "9 values")
	values[4] = math.NaN()
	_, err := d.Estimate(values)
	AssertMentions(t, err, "values[4]")
	if bad, ok := errors.AsType[*NonFiniteError](err); !ok || bad.Point[0] != d.Nodes().At(4, 0) {
		t.Errorf("the error is %v, want one that names node 4", err)
	}
}

// unbuilt is an axis that must not be built.
type unbuilt struct{}

func (unbuilt) Basis(int) (Basis, error) { return Basis{}, errors.New("the axis was built") }

func TestAMillionAxesAreRefusedBeforeAnyIsBuilt(t *testing.T) {
	t.Parallel()
	m := Cube(unbuilt{}, 1e6)
	AssertMentions(t, ErrorOf(NewDesign(t.Context(), m, 1000, 1)), "memory limit")
	AssertMentions(t, ErrorOf(Integrate(t.Context(), kink, m, Settings{})), "memory limit")
}

func TestDesignWithoutMass(t *testing.T) {
	t.Parallel()
	d := Must(NewDesign(t.Context(), Measure{Lebesgue{Min: 2, Max: 2}}, 10, 1))
	if r := Must(d.Estimate(nil)); !d.Nodes().IsEmpty() || r.Value != 0 || r.StdErr != 0 {
		t.Errorf("got %v", r)
	}
}

func TestDesignOnDistributionsGaussiansAndLimits(t *testing.T) {
	t.Parallel()
	sumOf := func(x []float64) float64 { return floats.Sum(x) }
	// Half of the first axis has empty slices, where this f would be NaN.
	halfEmpty := Measure{Lebesgue{Min: -1, Max: 1}, underDiagonal[1]}
	for _, c := range []struct {
		m              Measure
		f              Func
		want, accuracy float64
	}{
		{Measure{Distribution(distuv.Gamma{Alpha: 148, Beta: 1}), Distribution(distuv.Beta{Alpha: 2, Beta: 6})}, sumOf, 148.25, 1e-12},
		{Measure{Distribution(distuv.LogNormal{Sigma: 0.5})}, sumOf, math.Exp(0.125), 1e-9},
		{Measure{Distribution(distuv.NewTriangle(1, 4, 2, nil))}, sumOf, 7.0 / 3, 1e-9},
		{Measure{Distribution(distuv.Weibull{K: 2, Lambda: 1})}, sumOf, math.Sqrt(math.Pi) / 2, 1e-6},
		{Cube(Distribution(distuv.Exponential{Rate: 2}), 10), sumOf, 5, 0.05},
		{Must(Gaussian([]float64{1, 2}, mat.NewSymDense(2, []float64{1, 0.5, 0.5, 1}))), func(x []float64) float64 { return x[0] * x[1] }, 2.5, 1e-12},
		{underDiagonal, func(x []float64) float64 { return math.Exp(x[0] + x[1]) }, (math.E - 1) * (math.E - 1) / 2, 1e-12},
		{halfEmpty, func(x []float64) float64 { return math.Sqrt(x[0] - x[1]) }, 4.0 / 15, 1e-3},
	} {
		file := filledCSV(Must(NewDesign(t.Context(), c.m, 300, 1)), c.f)
		r := Must(EstimateCSV(t.Context(), c.m, strings.NewReader(shuffledAt15Digits(file))))
		if !(r.StdErr < c.accuracy*c.want) || math.Abs(r.Value-c.want) > r.halfWidth(0.9999)+1e-14*c.want {
			t.Errorf("%s: got %v, want %v", Describe(c.m), r, c.want)
		}
	}
	reversed := Measure{Lebesgue{Min: -2, Max: -1}, underDiagonal[1]}
	AssertMentions(t, ErrorOf(NewDesign(t.Context(), reversed, 30, 1)), "no node lies between")
	AssertMentions(t, ErrorOf(NewDesign(t.Context(), Measure{Lebesgue{Min: 0, Max: math.Inf(1)}}, 30, 1)), "Integrate")
}
