package nbhelpers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantilesFollowTheLawAndKeepTheTails(t *testing.T) {
	t.Parallel()
	// The normal law's quantiles at 1/8 and 3/8.
	if s := Quantiles("", []float64{4, 2, 1, 3}); math.Abs(s.X[0]+1.150349) > 1e-6 || math.Abs(s.X[1]+0.318639) > 1e-6 || !slices.IsSorted(s.Y) {
		t.Errorf("quantiles %v against %v", s.Y, s.X)
	}
	rng, scores := rand.New(rand.NewPCG(5, 6)), make([]float64, 100_000)
	for i := range scores {
		scores[i] = rng.NormFloat64()
	}
	s := Quantiles("EZ", scores)
	if sorted := slices.Sorted(slices.Values(scores)); len(s.Y) > 300 || !slices.Equal(s.Y[:25], sorted[:25]) || s.Y[len(s.Y)-1] != sorted[len(sorted)-1] {
		t.Errorf("%d points, from %v", len(s.Y), s.Y[:25])
	}
	// The plot counts such points in a note.
	if y := QQ("", Quantiles("EZ", []float64{1, math.NaN(), 2})).Series[0].Y; len(y) != 3 || !math.IsNaN(y[2]) {
		t.Errorf("a NaN among the scores gave %v", y)
	}
}
