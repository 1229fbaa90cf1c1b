package uq_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
	"github.com/dppmc/dppmc/dppmc/uq"
)

func TestBadArgumentsCostNoEvaluation(t *testing.T) {
	t.Parallel()
	never := func([]float64) float64 { t.Error("f was called"); return 0 }
	triangle := dppmc.Measure{dppmc.Lebesgue{Max: 1}, dppmc.Limits(func(x []float64) (lo, hi float64) { return 0, x[0] })}
	for _, c := range []struct {
		m    dppmc.Measure
		s    dppmc.Settings
		want string
	}{
		{nil, dppmc.Settings{}, "the measure is empty"},
		{dppmc.Measure{nil}, dppmc.Settings{}, "axis 0: it is nil"},
		{dppmc.Measure{dppmc.Normal{Sigma: -1}}, dppmc.Settings{}, "axis 0"},
		{append(normal(1), &dppmc.Lebesgue{Max: math.Inf(1)}), dppmc.Settings{}, "axis 1 is no probability distribution"},
		{append(normal(1), dppmc.Lebesgue{Min: 2, Max: 2}), dppmc.Settings{}, "axis 1 is no probability distribution"},
		{triangle, dppmc.Settings{}, "a Limits is a region"},
		{normal(1001), dppmc.Settings{}, "at most 1000"},
		{normal(2), dppmc.Settings{Evals: 31}, "at least 32"},
		{normal(2), dppmc.Settings{Evals: -1}, "Settings.Evals"},
		{normal(2), dppmc.Settings{Evals: math.MaxInt}, "memory limit"},
		{normal(2), dppmc.Settings{RelTol: 0.01}, "cannot stop at a tolerance"},
		{normal(2), dppmc.Settings{AbsTol: 0.01}, "cannot stop at a tolerance"},
	} {
		fitted, err := uq.Study(t.Context(), never, c.m, c.s)
		testkit.AssertMentions(t, err, c.want)
		if !math.IsNaN(fitted.Mean.Value) || fitted.Mean.Status != dppmc.Incomplete {
			t.Errorf("with the error %q the mean is %v", err, fitted.Mean)
		}
	}
	testkit.AssertMentions(t, testkit.ErrorOf(uq.Study(t.Context(), nil, normal(1), dppmc.Settings{})), "f is nil")
	testkit.AssertMentions(t, testkit.ErrorOf(uq.StudyVector(t.Context(), nil, 2, normal(1), dppmc.Settings{})), "f is nil")
	vector := func(out, x []float64) { never(x) }
	testkit.AssertMentions(t, testkit.ErrorOf(uq.StudyVector(t.Context(), vector, 0, normal(1), dppmc.Settings{})), "outputs is 0")
	testkit.AssertMentions(t, testkit.ErrorOf(uq.StudyVector(t.Context(), vector, 1000, normal(1), dppmc.Settings{Evals: 1 << 20})), "memory limit")
}

func TestBadQuestions(t *testing.T) {
	t.Parallel()
	fitted := model{m: append(uniform(1), normal(1)...), f: func(x []float64) float64 { return x[0] + x[1]*x[1] }}.study(t, 32, 1)
	for _, level := range []float64{0, 1, -0.5, 99, math.NaN()} {
		testkit.AssertMentions(t, testkit.ErrorOf(fitted.Quantile(level)), "strictly between 0 and 1")
	}
	for want, x := range map[string][]float64{
		"has 1 coordinates": {0.5}, "x[1] is NaN": {0.5, math.NaN()}, "x[0] is 2, outside": {2, 0}, "too far in a tail": {0.5, 1e200},
	} {
		testkit.AssertMentions(t, testkit.ErrorOf(fitted.Predict(x)), want)
	}
	for _, none := range []*uq.Model{nil, {}} {
		_, _, err := none.Sobol()
		for _, err := range []error{err, testkit.ErrorOf(none.Quantile(0.5)), testkit.ErrorOf(none.Predict(nil))} {
			testkit.AssertMentions(t, err, "did not finish")
		}
	}
}

func TestAConstant(t *testing.T) {
	t.Parallel()
	// The values differ by rounding.
	fitted := model{m: uniform(2), f: func(x []float64) float64 { return 3 * math.Hypot(math.Sincos(x[0])) }}.study(t, 32, 1)
	assertCovers(t, "the mean", fitted.Mean, 3, 1e-13)
	assertCovers(t, "the deviation", fitted.StdDev, 0, 1e-13)
	assertCovers(t, "the quantile", testkit.Must(fitted.Quantile(0.99)), 3, 1e-13)
	if !strings.Contains(fitted.StdDev.Note, "one value") {
		t.Errorf("the deviation is %v, with no warning", fitted.StdDev)
	}
	_, _, err := fitted.Sobol()
	testkit.AssertMentions(t, err, "no variance")
}

func TestWhatFewNodesSawIsUnresolved(t *testing.T) {
	t.Parallel()
	for name, f := range map[string]dppmc.Func{
		"no event":     func([]float64) float64 { return 0 },
		"a rare event": func(x []float64) float64 { return 1 - min(1, math.Floor(40*math.Abs(x[0]-0.5))) },
		"a peak":       func(x []float64) float64 { return math.Exp(-300 * (math.Pow(x[0]-0.4, 2) + math.Pow(x[1]-0.6, 2))) },
	} {
		fitted := model{m: uniform(2), f: f}.study(t, 64, 1)
		for _, r := range []dppmc.Result{fitted.Mean, fitted.StdDev, testkit.Must(fitted.Quantile(0.99))} {
			if r.Status != dppmc.Unresolved || !math.IsInf(r.StdErr, 1) || r.Note == "" {
				t.Errorf("%s: a figure is %v", name, r)
			}
		}
	}
}

func TestAFailedRunIsNamed(t *testing.T) {
	t.Parallel()
	f := func(out, x []float64) { out[0], out[1] = x[0], math.Sqrt(x[0]) }
	models, err := uq.StudyVector(t.Context(), f, 2, normal(1), dppmc.Settings{Evals: 32})
	testkit.AssertMentions(t, err, "out[1]")
	if failure, ok := errors.AsType[*dppmc.NonFiniteError](err); !ok || failure.Point[0] >= 0 || len(models) != 2 {
		t.Errorf("the error is %v, with %d models", err, len(models))
	}
	_, err = uq.Study(t.Context(), func([]float64) float64 { panic("no licence") }, normal(1), dppmc.Settings{Evals: 32})
	testkit.AssertMentions(t, err, "no licence")
}

func TestCancellingTheFitKeepsTheValues(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := dppmc.Settings{Evals: 32, Progress: func(done, total int) {
		if done == total {
			cancel()
		}
	}}
	fitted, err := uq.Study(ctx, largest(2).f, uniform(2), s)
	if !errors.Is(err, context.Canceled) || len(fitted.Mean.Values) != 32 || fitted.Mean.Status != dppmc.Incomplete {
		t.Errorf("the mean is %v, and the error %v", fitted.Mean, err)
	}
}
