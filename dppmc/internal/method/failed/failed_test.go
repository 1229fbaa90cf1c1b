package failed

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestCountReachesPoissonsExactLimit(t *testing.T) {
	b := Bounds{0, 1}
	var a Allowance
	a.Suspect(b, 1)
	for k := range 200 {
		exact := distuv.Gamma{Alpha: float64(k + 1), Beta: 1}.Quantile(0.975)
		if _, above := a.Widen(0, 1e-9, 4, 1).Reach(0.95); above < exact || above > exact+0.5 {
			t.Errorf("the limit for %d failures is %g, want just over %g", k, above, exact)
		}
		a.Add(b, 1, 1, 0)
	}
}

func TestUnseenWeight(t *testing.T) {
	// 20 nodes of weight 0.04 and 200 of 0.001 have Σw² = 0.0322.
	nodes := func(fails func(i int) bool) []Node {
		all := make([]Node, 220)
		for i := range all {
			if all[i] = (Node{0.001, fails(i)}); i < 20 {
				all[i].Weight = 0.04
			}
		}
		return all
	}
	for name, c := range map[string]struct {
		nodes []Node
		want  float64
	}{
		"scattered":           {nodes(func(i int) bool { return i%50 == 40 }), 0.0322},
		"in a tail":           {nodes(func(i int) bool { return i >= 180 }), 1.0 / 220},
		"in a tail and apart": {nodes(func(i int) bool { return i >= 180 || i == 30 }), 0.0322},
		"short of the mass":   {nodes(func(int) bool { return false })[20:], 0.0002 + 0.8*0.8},
	} {
		if got := UnseenWeight(c.nodes); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}
