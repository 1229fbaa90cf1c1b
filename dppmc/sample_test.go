package dppmc

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestSampleEZIsSampleThenEZ(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(2, 2))
	sizes := []int{1, 2, 9, 24, 25, 60, 100, 120, 121, 150, 260}
	if !testing.Short() {
		sizes = append(sizes, 400, 700)
	}
	for trial := range 3 * len(sizes) {
		m := make(Measure, 1+trial%3)
		for i := range m {
			m[i] = Axes[rng.IntN(len(Axes))]
		}
		e := Must(NewEnsemble(m, sizes[trial/3], []Option{{}, TotalDegree(), HyperbolicCross()}[rng.IntN(3)]))
		name := fmt.Sprintf("%v, N=%d: ", m, e.Len())
		got := Must(e.SampleEZ(t.Context(), rand.NewPCG(uint64(trial), 0)))
		want := Must(e.EZ(sampleOf(t, e, uint64(trial))))
		if !mat.Equal(got.Nodes, want.Nodes) {
			t.Fatal(name + "the nodes are not Sample's")
		}
		AssertNear(t, name+"the distance from EZ's weights", floats.Distance(got.Weights, want.Weights, 1), 0, 1e-10*floats.Norm(want.Weights, 1))
	}
}

func sampleOf(t testing.TB, e *Ensemble, seed uint64) *mat.Dense {
	t.Helper()
	nodes, err := e.Sample(t.Context(), rand.NewPCG(seed, 0))
	if err != nil {
		t.Fatal(err)
	}
	return nodes
}
