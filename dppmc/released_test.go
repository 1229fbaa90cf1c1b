package dppmc

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// People keep a seed in place of its nodes, so every release must give those of
// the first, up to rounding.
func TestSeedsKeepTheirReleasedNodes(t *testing.T) {
	t.Parallel()
	var released map[string][]float64
	if err := json.Unmarshal(Must(os.ReadFile("testdata/released.json")), &released); err != nil {
		t.Fatal(err)
	}
	for name, nodes := range seededNodes(t) {
		// Rounding breaks the ties between equally good lattices.
		if _, differs := released[name+", fused"]; differs && fuses(1+0x1p-30) {
			name += ", fused"
		}
		for i, got := range digest(nodes) {
			AssertNear(t, fmt.Sprintf("%s: entry %d of the digest", name, i), got, released[name][i], 1e-11)
		}
	}
}

// fuses reports whether the compiler rounds x·x − 1 only once, as on arm64.
//
//go:noinline
func fuses(x float64) bool { return x*x-1 != 0x1p-29 }

func seededNodes(t *testing.T) map[string]*mat.Dense {
	mild, steep := Jacobi{A: 0.3, B: -0.2}, Jacobi{A: 2, B: -0.7}
	mixed := Measure{Normal{Mu: 1, Sigma: 2}, Fourier{Min: 0, Max: 3}, Lebesgue{Min: -1, Max: 4}}
	sample := func(m Measure, n int, opts ...Option) *mat.Dense {
		return sampleOf(t, Must(NewEnsemble(m, n, opts...)), 7)
	}
	design := func(m Measure, evals int) *mat.Dense { return Must(NewDesign(t.Context(), m, evals, 7)).Nodes() }
	return map[string]*mat.Dense{
		"Sample, Jacobi line":  sample(Measure{mild}, 1000),
		"Sample, Normal line":  sample(mixed[:1], 200),
		"Sample, Fourier line": sample(mixed[1:2], 41),
		"Sample, small plane":  sample(Cube(mild, 2), 7),
		"Sample, plane":        sample(Cube(mild, 2), 100),
		"Sample, large plane":  sample(Cube(mild, 2), 500),
		"Sample, edge cases":   sample(Measure{Jacobi{A: -0.5, B: -0.5}, Jacobi{A: 0.5, B: -0.5}}, 150),
		"Sample, steep":        sample(Measure{steep, mild}, 130, HyperbolicCross()),
		"Sample, mixed":        sample(mixed, 200, TotalDegree()),
		"Sample, idle axes":    sample(Cube(mild, 12), 100),
		"NewDesign, line":      design(Measure{steep}, 60),
		"NewDesign, plane":     design(Cube(Lebesgue{Min: 0, Max: 1}, 2), 400),
		"NewDesign, mixed":     design(mixed, 200),
		"NewDesign, lattices":  design(Cube(Lebesgue{Min: 0, Max: 1}, 20), 500),
	}
}

// digest is the number of nodes, the first and last coordinates, and a sum that
// moves if any coordinate changes its value or its place.
func digest(nodes *mat.Dense) []float64 {
	raw := nodes.RawMatrix()
	var sum float64
	for i, x := range raw.Data {
		sum += x * (2 + math.Sin(float64(i)))
	}
	return []float64{float64(raw.Rows), raw.Data[0], raw.Data[len(raw.Data)-1], sum / float64(raw.Rows)}
}
