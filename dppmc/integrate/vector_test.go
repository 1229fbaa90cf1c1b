package integrate

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// A vectorOutput is one output of an integrand on the unit square.
type vectorOutput struct {
	f              Func
	want, accuracy float64 // the accuracy is relative
}

func (o vectorOutput) times(factor float64) vectorOutput {
	return vectorOutput{func(x []float64) float64 { return factor * o.f(x) }, factor * o.want, o.accuracy}
}

var (
	smoothOutput = vectorOutput{func(x []float64) float64 { return math.Exp(x[0] + x[1]) }, (math.E - 1) * (math.E - 1), 1e-11}
	wavyOutput   = vectorOutput{func(x []float64) float64 { return math.Cos(9 * x[1]) }, math.Sin(9) / 9, 1e-10}
	kinkedOutput = vectorOutput{func(x []float64) float64 { return math.Abs(x[0] - x[1]) }, 1.0 / 3, 3e-3}
)

func (o vectorOutput) within(accuracy float64) vectorOutput {
	return vectorOutput{o.f, o.want, accuracy}
}

func together(outputs ...vectorOutput) func(out, x []float64) {
	return func(out, x []float64) {
		for i, o := range outputs {
			out[i] = o.f(x)
		}
	}
}

func vectorOf(t *testing.T, s Settings, outputs ...vectorOutput) []Result {
	t.Helper()
	results, err := IntegrateVector(t.Context(), together(outputs...), len(outputs), Cube(Lebesgue{Min: 0, Max: 1}, 2), s)
	if err != nil || len(results) != len(outputs) {
		t.Fatalf("%v, with error %v", results, err)
	}
	return results
}

func (o vectorOutput) check(t *testing.T, r Result) {
	t.Helper()
	lo, hi := r.Interval(0.9999)
	size := math.Abs(o.want)
	if !(max(math.Abs(r.Value-o.want), r.StdErr) <= o.accuracy*size && lo-1e-14*size <= o.want && o.want <= hi+1e-14*size) {
		t.Errorf("got %v, want %v to a relative %g", r, o.want, o.accuracy)
	}
	for i, value := range r.Values {
		if want := o.f(r.Nodes.RawRowView(i)); value != want {
			t.Fatalf("value %d is %v, but the output at its node is %v", i, value, want)
		}
	}
}

func TestVectorOutputsEachGetTheirIntegral(t *testing.T) {
	Slow(t)
	constant := vectorOutput{func([]float64) float64 { return 3 }, 3, 1e-15}
	step := vectorOutput{func(x []float64) float64 { return math.Floor(x[0] + 0.3) }, 0.3, 2e-2}
	pole := vectorOutput{func(x []float64) float64 { return 1 / math.Sqrt(x[0]) }, 2, 1e-8}
	peak := vectorOutput{func(x []float64) float64 {
		return math.Exp(-((x[0]-0.4)*(x[0]-0.4) + (x[1]-0.7)*(x[1]-0.7)) / (2 * 0.04 * 0.04))
	}, 2 * math.Pi * 0.04 * 0.04, 2e-2}
	for name, outputs := range map[string][]vectorOutput{
		"smooth":           {smoothOutput, wavyOutput, constant},
		"far apart scales": {smoothOutput.times(1e250), wavyOutput.times(1e-250), smoothOutput.times(-1)},
		"smooth and rough": {smoothOutput.within(1e-6).times(1e9), kinkedOutput, step, constant},
		"a pole":           {smoothOutput.within(1e-4), pole, constant.within(1e-12)},
		"a peak":           {smoothOutput.within(2e-2), peak, constant.within(1e-12)},
		"many":             slices.Repeat([]vectorOutput{smoothOutput, wavyOutput}, 20),
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(3) {
				for i, r := range vectorOf(t, Settings{Seed: seed}, outputs...) {
					outputs[i].check(t, r)
				}
			}
		})
	}
}

func TestVectorOutputWithNoIntegralSparesTheOthers(t *testing.T) {
	Slow(t)
	for status, f := range map[Status]Func{
		Unresolved: func([]float64) float64 { return 0 },
		Divergent:  func(x []float64) float64 { return math.Pow(x[0], -1.5) },
	} {
		for _, s := range []Settings{{}, {RelTol: 1e-7}} {
			results := vectorOf(t, s, smoothOutput, vectorOutput{f: f}, wavyOutput)
			if results[1].Status != status {
				t.Errorf("got %v, want it %v", results[1], status)
			}
			smoothOutput.within(1e-7).check(t, results[0])
			wavyOutput.within(1e-7).check(t, results[2])
		}
	}
}

func TestVectorOutputsShareATolerance(t *testing.T) {
	t.Parallel()
	s := Settings{Evals: 1 << 16, RelTol: 1e-3}
	alone, both := vectorOf(t, s, smoothOutput), vectorOf(t, s, smoothOutput.times(1e6), kinkedOutput)
	if both[0].Status != ToleranceMet || both[1].Status != ToleranceMet || both[0].Evals != both[1].Evals ||
		both[0].Evals <= alone[0].Evals || both[0].Evals > s.Evals/4 {
		t.Errorf("the smooth output alone gave %v, and with a kinked one %v", alone, both)
	}
	kinkedOutput.within(2e-3).check(t, both[1])

	both = vectorOf(t, Settings{RelTol: 1e-6}, smoothOutput, kinkedOutput)
	if both[0].Status != ToleranceMet || both[1].Status != ToleranceMissed || both[0].Evals < 1000 {
		t.Errorf("a tolerance that only the smooth output can meet gave %v", both)
	}
}

func TestVectorGivesOneResultHoweverItRuns(t *testing.T) {
	t.Parallel()
	outputs, square := []vectorOutput{smoothOutput, kinkedOutput, wavyOutput}, Cube(Lebesgue{Min: 0, Max: 1}, 2)
	whole := vectorOf(t, Settings{Evals: 300}, outputs...)
	assertSame := func(how string, got []Result) {
		t.Helper()
		if !slices.EqualFunc(got, whole, func(a, b Result) bool {
			return a.Value == b.Value && a.StdErr == b.StdErr && slices.Equal(a.Values, b.Values)
		}) {
			t.Errorf("%s: %v, want %v", how, got, whole)
		}
	}
	assertSame("with workers", vectorOf(t, Settings{Evals: 300, Workers: 4}, outputs...))

	for i, journal := range []string{"", "", filepath.Join(t.TempDir(), "calls.csv")} {
		ctx, cancel := context.WithCancel(t.Context())
		calls, s := 0, Settings{Evals: 300, Journal: journal, TrustJournal: true}
		f := func(out, x []float64) {
			if calls++; calls == 100 {
				cancel()
			}
			together(outputs...)(out, x)
		}
		part, err := IntegrateVector(ctx, f, 3, square, s)
		if cancel(); !errors.Is(err, context.Canceled) || part[2].Status != Incomplete || part[2].Evals != 100 {
			t.Fatalf("cancelled at call 100: %v and %v", part, err)
		}
		if journal == "" {
			s.Resume = &part[i]
		}
		if assertSame("resumed", Must(IntegrateVector(t.Context(), f, 3, square, s))); calls != whole[0].Evals {
			t.Errorf("%d calls when resumed, and %d when not", calls, whole[0].Evals)
		}
	}
}

func TestVectorRefusesBadInput(t *testing.T) {
	t.Parallel()
	pair, square := together(smoothOutput, kinkedOutput), Cube(Lebesgue{Min: 0, Max: 1}, 2)
	triple := vectorOf(t, Settings{Evals: 50}, smoothOutput, kinkedOutput, wavyOutput)
	for _, c := range []struct {
		phrase  string
		f       func(out, x []float64)
		outputs int
		s       Settings
	}{
		{"nil", nil, 2, Settings{}},
		{"outputs is 0", pair, 0, Settings{}},
		{"outputs is -1", pair, -1, Settings{}},
		{"outputs is", pair, math.MaxInt, Settings{}},
		{"memory", pair, 1 << 16, Settings{Evals: 1 << 30, Seed: 1}},
		{"index out of range", pair, 1, Settings{}},
		{"out[2]", pair, 3, Settings{}}, // which f leaves unset
		{"out[1]", func(out, x []float64) { out[0], out[1] = 1, math.Log(x[0]-0.5) }, 2, Settings{}},
		{"outputs", pair, 2, Settings{Resume: &triple[0]}},
	} {
		results, err := IntegrateVector(t.Context(), c.f, c.outputs, square, c.s)
		AssertMentions(t, err, c.phrase)
		if slices.ContainsFunc(results, func(r Result) bool { return r.Status != Incomplete }) {
			t.Errorf("%s: the results are %v", c.phrase, results)
		}
	}
}
