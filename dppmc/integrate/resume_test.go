package integrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// A planCase takes Integrate down one of its routes.
type planCase struct {
	name string
	m    Measure
	// f is the first of two outputs if vector is set, and a logarithm if logs is.
	f            Func
	want         float64
	vector, logs bool
}

func planCases() []planCase {
	unit := Lebesgue{Min: 0, Max: 1}
	smooth, smoothWant := exponential(3, 2)
	return []planCase{
		{name: "smooth", m: Cube(unit, 3), f: smooth, want: smoothWant},
		{name: "rough", m: Cube(unit, 2), f: kink, want: 1.0 / 3},
		{name: "peak", m: Cube(unit, 2), want: math.Pi / 400, f: func(x []float64) float64 {
			return math.Exp(-400 * (math.Pow(x[0]-0.4, 2) + math.Pow(x[1]-0.6, 2)))
		}},
		{name: "pole", m: Measure{unit}, want: 2.5, f: func(x []float64) float64 { return 1/math.Sqrt(x[0]) + x[0] }},
		{name: "infinite range", m: Measure{Lebesgue{Min: 0, Max: math.Inf(1)}}, want: math.Pi / 2, f: func(x []float64) float64 { return 1 / (1 + x[0]*x[0]) }},
		{name: "Limits", want: 1.0 / 48, f: kink, m: Measure{unit, Limits(func(x []float64) (lo, hi float64) { return 0.5, max(0.5, x[0]) })}},
		{name: "Gaussian", m: Must(Gaussian([]float64{0, 0}, mat.NewDense(2, 2, []float64{2, 1, 1, 2}))), want: math.Exp(-3),
			f: func(x []float64) float64 { return math.Cos(x[0] + x[1]) }},
		{name: "NaN far out", m: Measure{Lebesgue{Min: 0, Max: math.Inf(1)}}, want: 0.5, f: func(x []float64) float64 {
			return math.Exp(20*x[0]) / math.Exp(10*x[0]) / math.Exp(10*x[0]) / (2 + 2*math.Cosh(x[0]))
		}},
		{name: "vector", m: Cube(unit, 2), f: kink, want: 1.0 / 3, vector: true},
		{name: "logs with -Inf", m: Cube(Normal{Mu: 0, Sigma: 1}, 2), want: math.Log(math.Erfc(-0.4*math.Sqrt(25.5))/102) - 1000, logs: true, f: func(x []float64) float64 {
			if x[0] < -0.4 {
				return math.Inf(-1)
			}
			return -1000 - 25*(x[0]*x[0]+x[1]*x[1])
		}},
	}
}

// integrate calls before, with the number of the call, ahead of each call of f.
func (c planCase) integrate(ctx context.Context, s Settings, before func(call int)) (r Result, calls int, err error) {
	var count atomic.Int64
	f := func(x []float64) float64 {
		if call := count.Add(1); before != nil {
			before(int(call))
		}
		return c.f(x)
	}
	switch {
	case c.vector:
		var results []Result
		results, err = IntegrateVector(ctx, func(out, x []float64) { out[0], out[1] = f(x), math.Sin(x[0]) }, 2, c.m, s)
		r = results[0]
	case c.logs:
		r, _, err = Log(ctx, f, c.m, s)
	default:
		r, err = Integrate(ctx, f, c.m, s)
	}
	return r, int(count.Load()), err
}

func (c planCase) finish(t *testing.T, s Settings) (r Result, calls int) {
	t.Helper()
	r, calls, err := c.integrate(t.Context(), s, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r, calls
}

// inPieces cancels the integration after every so many calls, and takes it up again
// from its journal, or else from its Result.
func (c planCase) inPieces(t *testing.T, s Settings, every int) (r Result, calls int) {
	t.Helper()
	latest := 0
	s.TrustJournal, s.Progress = true, func(done, total int) {
		if done < latest || done > total || total > s.Evals {
			t.Errorf("Progress says %d of %d after %d, with a budget of %d", done, total, latest, s.Evals)
		}
		latest = done
	}
	for calls <= 2*s.Evals {
		latest = calls
		ctx, cancel := context.WithCancel(t.Context())
		r, paid, err := c.integrate(ctx, s, func(call int) {
			if call == every {
				cancel()
			}
		})
		cancel()
		if calls += paid; err == nil {
			return r, calls
		} else if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		if s.Journal == "" {
			s.Resume = &r
		}
	}
	t.Fatalf("no end after %d calls", calls)
	return r, calls
}

func newJournal(t *testing.T) string { return filepath.Join(t.TempDir(), "journal.csv") }

func sameValues(a, b []float64) bool { return slices.Compare(a, b) == 0 }

func assertSameResult(t *testing.T, what string, got, want Result) {
	t.Helper()
	if got.String() != want.String() || !sameValues([]float64{got.Value, got.StdErr}, []float64{want.Value, want.StdErr}) ||
		!sameValues(got.Values, want.Values) || !mat.Equal(got.Nodes, want.Nodes) {
		t.Errorf("%s: got %v, want %v from the same evaluations", what, got, want)
	}
}

// holds reports whether a result has an error bar, and one that all but surely covers the truth.
func holds(r Result, want float64) bool {
	return !math.IsInf(r.StdErr, 1) && covers(r, want, 0.99999)
}

func eachPlan(t *testing.T, test func(t *testing.T, c planCase)) {
	for _, c := range planCases() {
		t.Run(c.name, func(t *testing.T) { test(t, c) })
	}
}

func TestEveryPlanResumesToTheUnbrokenResult(t *testing.T) {
	t.Parallel()
	eachPlan(t, func(t *testing.T, c planCase) {
		every := 53
		if testing.Short() {
			every = 127
		}
		for _, s := range []Settings{{Evals: 250}, {Evals: 300, RelTol: 1e-7, Workers: 3}} {
			want, paid := c.finish(t, s)
			for _, s.Journal = range []string{"", newJournal(t)} {
				got, calls := c.inPieces(t, s, every)
				if assertSameResult(t, fmt.Sprintf("%+v", s), got, want); calls != paid {
					t.Errorf("%+v: %d calls in pieces, and %d unbroken", s, calls, paid)
				}
			}
		}
	})
}

func TestPanicsAreNotTakenForValues(t *testing.T) {
	t.Parallel()
	eachPlan(t, func(t *testing.T, c planCase) {
		s := Settings{Evals: 150}
		want, _ := c.finish(t, s)
		for _, at := range []int{3, 40} {
			r, _, err := c.integrate(t.Context(), s, func(call int) {
				if call == at {
					panic("no licence")
				}
			})
			AssertMentions(t, err, "no licence")
			s.Resume = &r
		}
		got, _ := c.finish(t, s)
		assertSameResult(t, "after two panics", got, want)
	})
}

// byNode sorts the evaluations. A journal has them in the order of the calls, and a
// Result in that of its plan, which may put new ones among the stored.
func byNode(r Result) Result {
	order := make([]int, len(r.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return slices.Compare(r.Nodes.RawRowView(i), r.Nodes.RawRowView(j)) })
	nodes, values := mat.DenseCopyOf(r.Nodes), slices.Clone(r.Values)
	for at, i := range order {
		nodes.SetRow(at, r.Nodes.RawRowView(i))
		values[at] = r.Values[i]
	}
	r.Nodes, r.Values = nodes, values
	return r
}

func TestLargerBudgetsBuildOnWhatIsThere(t *testing.T) {
	Slow(t)
	eachPlan(t, func(t *testing.T, c planCase) {
		for _, tolerance := range []float64{0, 1e-17} {
			if tolerance > 0 && (testing.Short() || !slices.Contains([]string{"rough", "pole", "Gaussian"}, c.name)) {
				break
			}
			var first, last Result
			journal := newJournal(t)
			for _, evals := range []int{100, 103, 220, 500} {
				s := Settings{Evals: evals, RelTol: tolerance, Resume: &last}
				what := fmt.Sprintf("Evals %d, RelTol %g", evals, tolerance)
				want, paid := c.finish(t, s)
				// Only the last budget is sure to resolve f.
				if want.Evals != last.Evals+paid || want.Evals > evals || !holds(want, c.want) && (want.Status != Unresolved || evals == 500) {
					t.Errorf("%s: %d calls after %v give %v, want %v", what, paid, last, want, c.want)
				}
				pieces := s
				if tolerance == 0 {
					pieces.Resume, pieces.Journal = nil, journal
				}
				got, calls := c.inPieces(t, pieces, 1+paid/2)
				if assertSameResult(t, what+" in pieces", byNode(got), byNode(want)); calls != paid {
					t.Errorf("%s: %d calls in pieces, and %d unbroken", what, calls, paid)
				}
				if last = want; first.Evals == 0 {
					first = want
				}
			}
			if !(last.StdErr < max(first.StdErr/2, math.Abs(first.Value-c.want)/2, 1e-12)) {
				t.Errorf("RelTol %g: five times the budget turns %v into %v", tolerance, first, last)
			}
		}
	})
}

func TestOtherTolerancesAndSmallerBudgetsLoseNothing(t *testing.T) {
	Slow(t)
	eachPlan(t, func(t *testing.T, c planCase) {
		loose, paid := c.finish(t, Settings{Evals: 400, AbsTol: 0.02})
		want, _ := c.finish(t, Settings{Evals: 400, AbsTol: 1e-30})
		tight, calls := c.finish(t, Settings{Evals: 400, AbsTol: 1e-30, Resume: &loose})
		if assertSameResult(t, "a tighter tolerance", tight, want); paid+calls != want.Evals {
			t.Errorf("%d and then %d calls give %v", paid, calls, tight)
		}
		again, calls := c.finish(t, Settings{Evals: 400, AbsTol: 0.02, Resume: &tight})
		// A run that has spent its budget keeps its last estimate. One that has not stops where it would have.
		if calls != 0 || again.Value != tight.Value && again.Value != loose.Value || again.Status != ToleranceMet || !sameValues(again.Values, tight.Values) {
			t.Errorf("a looser tolerance takes %d calls to turn %v into %v", calls, tight, again)
		}
		whole, _ := c.finish(t, Settings{Evals: 400})
		for _, evals := range []int{30, 200, 390} {
			r, calls := c.finish(t, Settings{Evals: evals, Resume: &whole})
			if calls != 0 || r.Value != whole.Value || r.StdErr != whole.StdErr || !sameValues(r.Values, whole.Values) {
				t.Errorf("Evals %d takes %d calls to turn %v into %v", evals, calls, whole, r)
			}
		}
	})
}

func TestRoundedValuesResume(t *testing.T) {
	Slow(t)
	// Rounding steers a grid where f lacks some terms, and a logarithm of -1000 loses three more digits.
	mayDepart := []string{"Limits", "Gaussian", "logs with -Inf"}
	eachPlan(t, func(t *testing.T, c planCase) {
		for seed, change := range []func(i int, x float64) float64{
			func(_ int, x float64) float64 { return Must(strconv.ParseFloat(fmt.Sprintf("%.15g", x), 64)) },
			func(i int, x float64) float64 { return x * (1 + float64(i%5-2)*epsilon) },
		} {
			s := Settings{Evals: 300, Seed: uint64(seed)}
			stored, _ := c.finish(t, s)
			for _, numbers := range [][]float64{stored.Nodes.RawMatrix().Data, stored.Values, stored.outputs} {
				for i, x := range numbers {
					numbers[i] = change(i, x)
				}
			}
			s.Resume = &stored
			got, calls, err := c.integrate(t.Context(), s, nil)
			if err != nil || got.Evals > s.Evals || !holds(got, c.want) {
				t.Errorf("change %d: %d calls give %v and the error %v; want %v", seed, calls, got, err, stored)
			}
			if calls == 0 && math.Abs(got.Value-stored.Value) <= 1e-3*stored.StdErr+1e-12*math.Abs(stored.Value) {
				continue
			}
			s.Evals *= 2
			if more, paid := c.finish(t, s); !slices.Contains(mayDepart, c.name) || more.Evals != stored.Evals+paid || !holds(more, c.want) {
				t.Errorf("change %d: %d calls give %v and the error %v, and twice the budget %v; want %v", seed, calls, got, err, more, stored)
			}
		}
	})
}
