package store

import (
	"encoding/binary"
	"encoding/gob"
	"errors"
	"math"
	"math/big"
	"math/rand"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"testing/quick"
	"time"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/measure"
)

func TestKeepAndRecall(t *testing.T) {
	type result struct {
		Values []float64
		Nodes  *mat.Dense
	}
	t.Setenv(protocol.GONB_TMP_DIR_ENV, t.TempDir())
	defer func() { gonbui.IsNotebook = false }()
	for _, gonbui.IsNotebook = range []bool{false, true} {
		s := New()
		if err := s.Recall("../a", new([]result)); err == nil {
			t.Error("recalled what was never kept")
		}
		kept := []result{{[]float64{1, math.NaN()}, mat.NewDense(1, 2, []float64{3, 4})}}
		if err := errors.Join(s.Keep("../a", new(0)), s.Keep("../a", &kept)); err != nil {
			t.Fatal(err)
		}
		kept[0].Values[0] = 2
		if gonbui.IsNotebook {
			s = New() // as in the next cell
		}
		var back []result
		if err := s.Recall("../a", &back); err != nil {
			t.Fatal(err)
		}
		if got := back[0]; got.Values[0] != 1 || !math.IsNaN(got.Values[1]) || !mat.Equal(got.Nodes, kept[0].Nodes) {
			t.Errorf("recalled %+v", got)
		}
	}
}

func roundTrip[T any](t *testing.T, value T) (back T) {
	t.Helper()
	s := New()
	if err := errors.Join(s.Keep("value", &value), s.Recall("value", &back)); err != nil {
		t.Fatal(err)
	}
	return back
}

func wantSame[T any](t *testing.T, value T) {
	t.Helper()
	if back := roundTrip(t, value); !reflect.DeepEqual(back, value) {
		t.Errorf("kept %#v, recalled %#v", value, back)
	}
}

type ownAxis struct {
	dppmc.Lebesgue
	level int
}

func TestKeepTakesResultsAndMeasures(t *testing.T) {
	t.Parallel()
	gob.Register(ownAxis{})
	m := dppmc.Measure{dppmc.Jacobi{A: 0.5}, &dppmc.Lebesgue{Max: 1}, dppmc.Normal{Sigma: 2}, dppmc.Fourier{Max: 1}, ownAxis{level: 3}, nil}
	wantSame(t, m)
	correlated, err := dppmc.Gaussian([]float64{1, 2}, mat.NewDense(2, 2, []float64{2, 1, 1, 2}))
	if err != nil {
		t.Fatal(err)
	}
	// Axes that came back as parts of two Gaussians would be independent.
	rule, err := dppmc.Gauss(roundTrip(t, correlated), 3)
	if err != nil {
		t.Fatal(err)
	}
	if covariance, err := rule.Integrate(func(x []float64) float64 { return (x[0] - 1) * (x[1] - 2) }); !(math.Abs(covariance-1) < 1e-12) {
		t.Errorf("the recalled Gaussian has covariance %v (%v)", covariance, err)
	}
	result, err := dppmc.Integrate(t.Context(), func(x []float64) float64 { return math.Abs(x[0] - x[1]) }, m[:2], dppmc.Settings{Evals: 200})
	if err != nil {
		t.Fatal(err)
	}
	wantSame(t, result)
}

type ownLaw struct {
	distuv.Exponential
	Name string
}

func TestKeepTakesDistributions(t *testing.T) {
	t.Parallel()
	gob.Register(&ownLaw{})
	own := &ownLaw{distuv.Exponential{Rate: 2}, "mine"}
	m := dppmc.Measure{dppmc.Distribution(distuv.Gamma{Alpha: 3, Beta: 2}), dppmc.Distribution(distuv.NewTriangle(0, 3, 1, nil)), dppmc.Distribution(own)}
	for i, axis := range roundTrip(t, m) {
		if got, want := probe(axis), probe(m[i]); got != want || want[0] == 0 {
			t.Errorf("axis %d has the quantiles %v, and had %v", i, got, want)
		}
	}
	own.Rate = 3
	if err := New().Keep("m", &m); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("a changed law gave %v", err)
	}
}

func TestRecallReadsWhatTheSecondReleaseKept(t *testing.T) {
	t.Parallel()
	if strconv.IntSize != 64 || binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		t.Skip("the file is from a 64-bit, little-endian machine")
	}
	packed, err := os.ReadFile("testdata/d81e63b.value")
	var got []any
	if err = errors.Join(err, New().unpack(packed, &got)); err != nil {
		t.Fatal(err)
	}
	gaussian, err := dppmc.Gaussian([]float64{1, 2}, mat.NewDense(2, 2, []float64{4, 0, 0, 1}))
	if err != nil {
		t.Fatal(err)
	}
	want := []any{
		dppmc.Measure{dppmc.Jacobi{A: 0.5}, &dppmc.Lebesgue{Max: 1}, dppmc.Normal{Sigma: 2}, dppmc.Fourier{Max: 1}},
		dppmc.Result{Value: 1.5, Evals: 3, Status: dppmc.Complete},
		gaussian,
	}
	if !reflect.DeepEqual(got[:3], want) {
		t.Errorf("recalled %#v, want %#v", got[:3], want)
	}
	if law := got[3].(distributionAxis).Law(); law != (distuv.Gamma{Alpha: 3, Beta: 2}) {
		t.Errorf("recalled the law %#v", law)
	}
}

func TestTruncatedDiscreteAndCopulaAxesAreKept(t *testing.T) {
	m, err := dppmc.Copula(dppmc.Measure{dppmc.Truncated(distuv.UnitNormal, 0, 2), dppmc.Distribution(distuv.Poisson{Lambda: 3})},
		mat.NewSymDense(2, []float64{1, 0.5, 0.5, 1}))
	if err != nil {
		t.Fatal(err)
	}
	m = append(m, dppmc.Discrete([]float64{3, 1}, nil), dppmc.Distribution(distuv.NewCategorical([]float64{1, 2}, nil)))
	packed, err := New().pack(&m)
	var got dppmc.Measure
	if err = errors.Join(err, New().unpack(packed, &got)); err != nil {
		t.Fatal(err)
	}
	if got, want := measure.Describe(got), measure.Describe(m); got != want {
		t.Errorf("recalled %s, want %s", got, want)
	}
}

// The types declared here are this module's, and all those of one name are spelled alike.
func TestRecallLeavesGainedFieldsZero(t *testing.T) {
	t.Parallel()
	s := New()
	{
		type part struct{ N int }
		type whole struct {
			Parts []part
			Last  *part
			Text  string
		}
		if err := s.Keep("a", &whole{[]part{{1}, {2}}, &part{3}, "kept"}); err != nil {
			t.Fatal(err)
		}
	}
	{
		type part struct{ Name, N, After int }
		type whole struct {
			First part
			Parts []part
			Last  *part
			More  []float64
			Text  string
		}
		var got whole
		want := whole{Parts: []part{{N: 1}, {N: 2}}, Last: &part{N: 3}, Text: "kept"}
		if err := s.Recall("a", &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("recalled %+v and %v, want %+v", got, err, want)
		}
	}
	{
		type part struct{ N float64 }
		type whole struct {
			Parts []part
			Last  *part
			Text  string
		}
		if s.Recall("a", new(whole)) == nil {
			t.Error("a field was recalled as another type")
		}
	}
	type part struct{ N int }
	type whole struct {
		Parts []part
		Last  *part
	}
	if s.Recall("a", new(whole)) == nil {
		t.Error("a field that is gone was dropped")
	}
}

func TestKeepChangesNothing(t *testing.T) {
	t.Parallel()
	type key struct{ Shown, hidden int }
	type labelled struct {
		*mat.Dense
		Label string
	}
	wantSame(t, map[key]string{{1, 2}: "a", {1, 3}: "b"})
	wantSame(t, []*float64{new(0.0), nil})
	wantSame(t, [][]int{nil, {}, {0}})
	wantSame(t, []map[int]bool{nil, {}})
	wantSame(t, labelled{mat.NewDense(1, 2, []float64{1, 2}), "lost by the embedded MarshalBinary"})
	wantSame(t, &mat.Dense{})
	wantSame(t, []any{1, "a", []float64{2}, nil, distuv.Gamma{Alpha: 2}})
	wantSame(t, big.NewInt(-7))
	when := time.Date(2019, 12, 8, 9, 0, 0, 0, time.FixedZone("Vancouver", -8*3600))
	if back := roundTrip(t, when); back.String() != when.String() {
		t.Errorf("kept %v, recalled %v", when, back)
	}
	for _, v := range []float64{math.Copysign(0, -1), math.NaN(), math.Inf(-1)} {
		if back := roundTrip(t, struct{ v float64 }{v}).v; math.Float64bits(back) != math.Float64bits(v) {
			t.Errorf("kept %v, recalled %v", v, back)
		}
	}
	type ring struct{ next *ring }
	first := &ring{}
	first.next = &ring{first}
	if back := roundTrip(t, first); back.next == back || back.next.next != back {
		t.Error("a ring of two came back as something else")
	}
}

func TestKeepRandomValues(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	type inner struct {
		A [2]int8
		B *complex128
	}
	rng := rand.New(rand.NewSource(1))
	for range 50 {
		value, _ := quick.Value(reflect.TypeFor[map[string][]*inner](), rng)
		wantSame(t, value.Interface().(map[string][]*inner))
	}
}

func TestKeepRefusesWithTheCause(t *testing.T) {
	t.Parallel()
	type stranger struct{ N int }
	type limited struct{ upper func() }
	s := New()
	loop := []any{nil}
	loop[0] = loop
	for cause, value := range map[string]any{
		"field upper of store.limited holds a function":                         limited{func() {}},
		"a measure.Limits holds a function":                                     dppmc.Measure{dppmc.Limits(func([]float64) (lo, hi float64) { return 0, 1 })},
		"holds a channel":                                                       make(chan int),
		"store.stranger in an interface: another cell can rebuild that only if": stranger{},
		"contains itself":                                                       loop,
	} {
		if testing.Short() && cause == "contains itself" {
			continue // It recurses to the limit.
		}
		if err := s.Keep("b", &value); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v; want one with %q", err, cause)
		}
	}
	if err := s.Keep("b", &struct{ N int }{1}); err != nil {
		t.Fatal(err)
	}
	if err := s.Recall("b", new(struct{ N, Added int })); err == nil {
		t.Error("a field added since Keep was recalled as zero")
	}
	packed, _ := s.pack(new("text"))
	for n := range packed {
		if err := s.unpack(packed[:n], new("")); err == nil {
			t.Errorf("read a value cut to %d bytes", n)
		}
	}
}
