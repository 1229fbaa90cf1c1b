package dppmc

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func benchmarkSizes(b *testing.B, run func(b *testing.B, e *Ensemble)) {
	for _, size := range [][2]int{{30, 2}, {100, 2}, {200, 2}, {400, 2}, {1000, 2}, {1000, 4}, {1000, 50}, {100, 12}, {1000, 1}, {10000, 1}} {
		b.Run(fmt.Sprintf("N=%d,d=%d", size[0], size[1]), func(b *testing.B) {
			e, err := NewEnsemble(slices.Repeat(Measure{Jacobi{A: 0.3, B: -0.2}}, size[1]), size[0])
			if err != nil {
				b.Fatal(err)
			}
			run(b, e)
		})
	}
}

func BenchmarkSample(b *testing.B) {
	benchmarkSizes(b, func(b *testing.B, e *Ensemble) {
		src := rand.NewPCG(1, 1)
		for b.Loop() {
			if _, err := e.Sample(b.Context(), src); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkSampleEZ(b *testing.B) {
	benchmarkSizes(b, func(b *testing.B, e *Ensemble) {
		src := rand.NewPCG(1, 1)
		for b.Loop() {
			if _, err := e.SampleEZ(b.Context(), src); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkEZ(b *testing.B) {
	benchmarkSizes(b, func(b *testing.B, e *Ensemble) {
		nodes, err := e.Sample(b.Context(), rand.NewPCG(1, 1))
		for err == nil && b.Loop() {
			_, err = e.EZ(nodes)
		}
		if err != nil {
			b.Fatal(err)
		}
	})
}
