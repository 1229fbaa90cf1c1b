package dppmc

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func valuesAt(nodes *mat.Dense, f Func) []float64 {
	values := make([]float64, nodes.RawMatrix().Rows)
	for i := range values {
		values[i] = f(nodes.RawRowView(i))
	}
	return values
}

func TestDesignServesSeveralIntegrands(t *testing.T) {
	for _, c := range []struct {
		d, evals int
		accuracy float64
	}{{2, 10, 1}, {2, 200, 1e-9}, {30, 1000, 0.01}, {3, 10_000, 1e-12}} {
		if testing.Short() && c.evals > maxFitRows {
			continue
		}
		m := cube(Lebesgue{0, 1}, c.d)
		nodes := must(NewDesign(t.Context(), m, c.evals, 7)).Nodes()
		if rows, _ := nodes.Dims(); rows > c.evals || rows < c.evals-1 {
			t.Errorf("%+v: there are %d nodes", c, rows)
		}
		// As in another process, which has only the arguments and the values.
		rebuilt := must(NewDesign(t.Context(), m, c.evals, 7))
		rebuilt.Nodes().Zero()
		for _, rate := range []float64{1, -2} {
			f, want := exponential(c.d, rate)
			r := must(rebuilt.Estimate(valuesAt(nodes, f)))
			assertAccurate(t, r, want, c.accuracy)
			if !mat.Equal(r.Nodes, nodes) {
				t.Errorf("%+v: the rebuilt design has other nodes", c)
			}
		}
	}
}

func TestDesignRefusesBadInput(t *testing.T) {
	m := Measure{Normal{0, 1}}
	assertMentions(t, errorOf(NewDesign(t.Context(), m, 0, 1)), "evals is 0")
	assertMentions(t, errorOf(NewDesign(t.Context(), m, math.MaxInt, 1)), "memory limit")
	assertMentions(t, errorOf(NewDesign(t.Context(), nil, 10, 1)), "empty")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewDesign(ctx, m, 100, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gives %v", err)
	}

	d, values := must(NewDesign(t.Context(), m, 10, 1)), make([]float64, 10)
	assertMentions(t, errorOf(d.Estimate(values[1:])), "9 values")
	values[4] = math.NaN()
	_, err := d.Estimate(values)
	assertMentions(t, err, "values[4]")
	if bad, ok := errors.AsType[*NonFiniteError](err); !ok || bad.Point[0] != d.Nodes().At(4, 0) {
		t.Errorf("the error is %v, want one that names node 4", err)
	}
}

func TestDesignWithoutMass(t *testing.T) {
	d := must(NewDesign(t.Context(), Measure{Lebesgue{2, 2}}, 10, 1))
	if r := must(d.Estimate(nil)); !d.Nodes().IsEmpty() || r.Value != 0 || r.StdErr != 0 {
		t.Errorf("got %v", r)
	}
}
