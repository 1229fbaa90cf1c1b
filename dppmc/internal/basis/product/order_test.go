package product

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestFirstMatchesSortingABox(t *testing.T) {
	t.Parallel()
	const n = 20
	var box [][]int // in lexicographic order
	for i := range n * n * n {
		box = append(box, []int{i / n / n, i / n % n, i % n})
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		cost   Cost
		direct func(a, b, c float64) float64
	}{
		{LargestDegree, func(a, b, c float64) float64 { return max(a, b, c) }},
		{TotalDegree, func(a, b, c float64) float64 { return a + b + c }},
		{HyperbolicCross, func(a, b, c float64) float64 { return (1 + a) * (1 + b) * (1 + c) }},
	} {
		w := []float64{1, 1, 1}
		for range 8 {
			cost := func(k []int) float64 { return c.direct(w[0]*float64(k[0]), w[1]*float64(k[1]), w[2]*float64(k[2])) }
			want := slices.SortedStableFunc(slices.Values(box), func(k, l []int) int { return cmp.Compare(cost(k), cost(l)) })[:n]
			if got := FirstIndices(n, w, c.cost); !reflect.DeepEqual(got, want) {
				t.Errorf("weights %v: got %v, want %v", w, got, want)
			}
			w[rng.IntN(3)] = float64(1+rng.IntN(12)) / 4
		}
	}
}

func TestThePapersOrderCountsInBinaryInHighDimension(t *testing.T) {
	t.Parallel()
	for i, index := range FirstIndices(500, slices.Repeat([]float64{1}, 200), LargestDegree) {
		for axis, k := range index {
			if k != i>>(199-axis)&1 {
				t.Fatalf("index %d is %v", i, index)
			}
		}
	}
}
