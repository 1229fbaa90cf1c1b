package evaluate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

func line(budget int) Config {
	return Config{
		F: func(out, x []float64) { out[0] = -x[0] }, Dim: 1, Outputs: 1, Budget: budget,
		NonFinite: func([]float64, float64) error { return errors.New("not finite") },
	}
}

func storeOf(points, values []float64) *Store {
	return NewStore(line(0), points, values, []float64{0}, []float64{math.Inf(1)})
}

func never(int, float64) bool { return false }

func TestStoreTellsNodesApartNearAnEnd(t *testing.T) {
	t.Parallel()
	s := storeOf([]float64{0.3, 0.7, 1e-200, 2e-200, 1e9}, make([]float64, 5))
	for x, want := range map[float64]int{0.3 + 1e-13: 0, 0.3 + 1e-9: -1, 2e-200 + 1e-213: 3, 3e-200: -1, 1e9 + 1e-3: 4, 1e9 + 1: -1} {
		if got := s.find([]float64{x}); got != want {
			t.Errorf("%g is entry %d, want %d", x, got, want)
		}
	}
}

func TestGapsAreFilledOnlyWhenFewAndAffordable(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		nodes      []float64
		budget     int
		storedOnly bool
		paid       []float64 // nil if the plan is another
	}{
		{[]float64{1, 2, 3}, 4, false, []float64{-2}},
		{[]float64{1, 2, 3}, 3, false, nil},
		{[]float64{1, 2, 3}, 4, true, nil},
		{[]float64{1, 5, 6, 7}, 9, false, nil},
		// Past the last stored value, every node is new.
		{[]float64{1, 3, 4, 5, 6, 7}, 9, false, []float64{-5, -6, -7}},
		{[]float64{1, 3, 4, 5}, 9, true, nil},
		{[]float64{4, 1}, 0, true, []float64{}},
	} {
		e := New(line(c.budget), storeOf([]float64{1, 3, 4}, []float64{10, 30, 40}), 0)
		e.StoredOnly = c.storedOnly
		_, err := e.Batch(t.Context(), dense.View(c.nodes, len(c.nodes), 1), never)
		if c.paid == nil && err != ErrDiverged || c.paid != nil && err != nil {
			t.Errorf("%+v: the error is %v", c, err)
		}
		kept := append([]float64{10, 30, 40}, c.paid...)
		if _, values := e.Calls(); len(values) != len(kept) || !slices.Equal(e.Store().values, kept) {
			t.Errorf("%+v: the calls are %v and the store %v", c, values, e.Store().values)
		}
	}
}

func TestAStoredFailureIsNotBlamedForAPanic(t *testing.T) {
	t.Parallel()
	c, always := line(9), func(int, float64) bool { return true }
	c.F = func(_, _ []float64) { panic("no licence") }
	e := New(c, storeOf([]float64{1}, []float64{math.NaN()}), 0)
	if _, err := e.Batch(t.Context(), dense.View([]float64{1}, 1, 1), always); err != nil || !e.ReplayedFailure() {
		t.Errorf("the stored failure was not replayed: %v", err)
	}
	if _, err := e.Batch(t.Context(), dense.View([]float64{2}, 1, 1), always); err == nil || e.ReplayedFailure() {
		t.Errorf("the error %v would be tried again", err)
	}
}

// A third of the nodes coincide, as they may next to a pole.
func BenchmarkReplay(b *testing.B) {
	for _, n := range []int{1e4, 1e5, 1e6} {
		rng, points := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
		for i := range points {
			points[i] = min(1.5*rng.Float64(), 1)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				s := storeOf(points, points)
				if _, err := New(line(n), s, 0).Batch(b.Context(), dense.View(points, n, 1), never); err != nil || !s.Spent() {
					b.Fatal("the values were not replayed: ", err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/value")
		})
	}
}
