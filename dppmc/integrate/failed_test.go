package integrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

func (c crashCase) settings(evals int) Settings {
	return Settings{Evals: evals, IfFailed: []Bounds{c.bounds}}
}

// assertAllows wants the result to list the case's failed nodes, and to hold all that they could be.
func (c crashCase) assertAllows(t *testing.T, r Result) {
	t.Helper()
	var want []int
	for row := range r.Evals {
		if c.fails(r.Nodes.RawRowView(row)) {
			want = append(want, row)
		}
	}
	if want == nil || !slices.Equal(r.Failed, want) || !strings.Contains(r.String(), fmt.Sprint(len(want), " failed, as at x = [")) {
		t.Errorf("%v lists %v, want %v", r, r.Failed, want)
	}
	// No interval can be narrower than what the bounds leave open. One that is far wider would be of no use.
	const slack = 8
	least, most := c.sound+c.mass*c.bounds.Min, c.sound+c.mass*c.bounds.Max
	if lo, hi := r.Interval(0.95); !(lo <= least && most <= hi && hi-lo < slack*(most-least)) {
		t.Errorf("%v does not fit [%g, %g]", r, least, most)
	}
}

func tallied(f Func, calls *atomic.Int64) Func {
	return func(x []float64) float64 {
		calls.Add(1)
		return f(x)
	}
}

func TestBoundsChangeNothingIfNoRunFails(t *testing.T) {
	t.Parallel()
	c := cornerCase
	with, without := Must(Integrate(t.Context(), c.f, c.m, c.settings(100))), Must(Integrate(t.Context(), c.f, c.m, Settings{Evals: 100}))
	if with.String() != without.String() || with.Failed != nil {
		t.Errorf("got %v, want %v", with, without)
	}
}

func TestJournalRemembersFailedRuns(t *testing.T) {
	t.Parallel()
	c, s := cornerCase, cornerCase.settings(200)
	unbroken := Must(Integrate(t.Context(), c.run, c.m, s))
	c.assertAllows(t, unbroken)

	// By default the first failure stops the run. Bounds then take it on from there.
	var calls atomic.Int64
	s.Journal, s.TrustJournal, s.Workers = newJournal(t), true, 3
	_, err := Integrate(t.Context(), tallied(c.run, &calls), c.m, Settings{Evals: s.Evals, Journal: s.Journal})
	if _, ok := errors.AsType[*NonFiniteError](err); !ok {
		t.Fatalf("the error is %v", err)
	}
	for range 2 {
		if r := Must(Integrate(t.Context(), tallied(c.run, &calls), c.m, s)); r.String() != unbroken.String() || int(calls.Load()) != unbroken.Evals {
			t.Errorf("got %v after %d calls, want %v", r, calls.Load(), unbroken)
		}
	}
	c.bounds = Bounds{-500, 8}
	s.IfFailed = []Bounds{c.bounds}
	calls.Store(0)
	if c.assertAllows(t, Must(Integrate(t.Context(), tallied(c.run, &calls), c.m, s))); calls.Load() != 0 {
		t.Errorf("other bounds took %d calls", calls.Load())
	}

	s.RetryFailed = true
	if r := Must(Integrate(t.Context(), tallied(c.run, &calls), c.m, s)); len(r.Failed) != len(unbroken.Failed) || int(calls.Load()) != len(r.Failed) {
		t.Errorf("a vain retry gives %v after %d calls", r, calls.Load())
	}
	s.Evals *= 2
	r := Must(Integrate(t.Context(), c.f, c.m, s))
	if AssertNear(t, "the mended integral", r.Value, math.Pow(math.E-1, 2), 4*r.StdErr); r.Failed != nil || r.StdErr > 1e-4 {
		t.Errorf("a retry of the mended f gives %v", r)
	}
}

func TestFailedRunsOutliveAChangeOfPlan(t *testing.T) {
	t.Parallel()
	c := cornerCase
	first := Must(Integrate(t.Context(), c.run, c.m, c.settings(200)))
	s := c.settings(500)
	s.Resume = &first
	c.assertAllows(t, Must(Integrate(t.Context(), c.run, c.m, s)))

	// Without its history, and with another seed, the values are another plan's.
	s.Resume, s.Seed = &Result{Nodes: first.Nodes, Values: first.Values}, 1
	c.assertAllows(t, Must(Integrate(t.Context(), c.run, c.m, s)))
	s.Evals = first.Evals
	if r := Must(Integrate(t.Context(), c.run, c.m, s)); r.Status != Unresolved || len(r.Failed) != len(first.Failed) {
		t.Errorf("a fit gives %v", r)
	}
}

func TestAPanicIsAFailedRunOfEveryOutput(t *testing.T) {
	t.Parallel()
	c, doubled := cornerCase, cornerCase
	doubled.sound, doubled.bounds = 2*c.sound, Bounds{-300, 20}
	results := Must(IntegrateVector(t.Context(), func(out, x []float64) {
		if out[0], out[1] = c.f(x), 2*c.f(x); c.fails(x) {
			panic("the mesh is tangled")
		}
	}, 2, c.m, Settings{Evals: 200, Workers: 2, AbsTol: 0.01, IfFailed: []Bounds{c.bounds, doubled.bounds}}))
	c.assertAllows(t, results[0])
	doubled.assertAllows(t, results[1])
	if r := results[0]; !strings.Contains(r.Note, "the mesh is tangled") || r.Status != ToleranceMissed {
		t.Errorf("got %v", r)
	}
}

func TestARunThatCancellationEndsIsNotRemembered(t *testing.T) {
	t.Parallel()
	c, s, calls := cornerCase, cornerCase.settings(100), 0
	s.Journal = newJournal(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped, err := Integrate(ctx, func(x []float64) float64 {
		if calls++; calls == 30 {
			cancel()
			return math.NaN()
		}
		return c.f(x)
	}, c.m, s)
	if !errors.Is(err, context.Canceled) || stopped.Failed != nil {
		t.Fatalf("got %v and %v", stopped, err)
	}
	s.Resume = &stopped
	if r := Must(Integrate(t.Context(), c.f, c.m, s)); r.Failed != nil || r.StdErr > 1e-3 {
		t.Errorf("got %v", r)
	}
}

func TestTooManyFailedRunsAreUnresolved(t *testing.T) {
	t.Parallel()
	c := cornerCase
	c.fails = above(0, 0.6)
	d := Must(NewDesign(t.Context(), c.m, 100, 1))
	for _, r := range []Result{Must(Integrate(t.Context(), c.run, c.m, c.settings(200))), Must(d.EstimateBounded(runAt(d, c.run), c.bounds))} {
		if r.Status != Unresolved || !math.IsInf(r.StdErr, 1) || !strings.Contains(r.Note, "% of the measure") {
			t.Errorf("got %v", r)
		}
	}
	c.fails = above(0, -1)
	if r := Must(d.EstimateBounded(runAt(d, c.run), c.bounds)); r.Status != Unresolved {
		t.Errorf("got %v", r)
	}
	r, err := Integrate(t.Context(), func([]float64) float64 { panic("no licence") }, c.m, c.settings(1000))
	if AssertMentions(t, err, "no licence"); r.Evals > 100 {
		t.Errorf("it took %d calls to give up", r.Evals)
	}
}

func TestDesignFileWithFailedRuns(t *testing.T) {
	t.Parallel()
	c := cornerCase
	d := Must(NewDesign(t.Context(), c.m, 200, 1))
	var file bytes.Buffer
	if err := d.WriteCSV(&file); err != nil {
		t.Fatal(err)
	}
	lines, values, marks := strings.Split(file.String(), "\n"), runAt(d, c.run), []string{"", "NA", "NaN", "-nan", "#N/A", "Inf"}
	for i, v := range values {
		if math.IsNaN(v) {
			lines[i+1] += marks[i%len(marks)]
		} else {
			lines[i+1] += fmt.Sprint(v)
		}
	}
	read := func() (Result, error) {
		return EstimateCSVBounded(t.Context(), c.m, strings.NewReader(strings.Join(lines, "\n")), c.bounds)
	}
	r, want := Must(read()), Must(d.EstimateBounded(values, c.bounds))
	if c.assertAllows(t, r); r.String() != want.String() {
		t.Errorf("the file gives %v, want %v", r, want)
	}
	AssertMentions(t, ErrorOf(EstimateCSV(t.Context(), c.m, strings.NewReader(strings.Join(lines, "\n")))), "value is")
	lines[1] += " kg"
	AssertMentions(t, ErrorOf(read()), "not a number")
}

func TestBadBoundsAreRefused(t *testing.T) {
	t.Parallel()
	c := cornerCase
	never := func([]float64) float64 { panic("f was called") }
	d := Must(NewDesign(t.Context(), c.m, 10, 1))
	for _, b := range []Bounds{{}, {1, 0}, {0, math.Inf(1)}, {math.NaN(), 1}} {
		AssertMentions(t, ErrorOf(Integrate(t.Context(), never, c.m, Settings{IfFailed: []Bounds{b}})), "Settings.IfFailed[0] is")
		AssertMentions(t, ErrorOf(d.EstimateBounded(make([]float64, 10), b)), "ifFailed is")
		AssertMentions(t, ErrorOf(EstimateCSVBounded(t.Context(), c.m, nil, b)), "ifFailed is")
	}
	s := c.settings(100)
	AssertMentions(t, ErrorOf(d.EstimateBounded(nil, c.bounds)), "there are 0 values")
	AssertMentions(t, ErrorOf(IntegrateVector(t.Context(), func(_, x []float64) { never(x) }, 2, c.m, s)), "one for each output")
	AssertMentions(t, ErrorOf(Integrate(t.Context(), never, Measure{Lebesgue{Min: 0, Max: math.Inf(1)}}, s)), "axis 0 has infinite mass")
}
