package problems

import (
	"math"
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
)

// trapezoid works along a Normal axis as it is, and along any other after
// a double-exponential map. It leaves out what a float cannot tell from an end.
func trapezoid(axis dppmc.Axis, step float64, g func(x float64) float64) (sum float64) {
	if n, ok := axis.(dppmc.Normal); ok {
		for i := -math.Round(13 / step); i*step < 13; i++ {
			if v := g(n.Mu + n.Sigma*i*step); math.Abs(i*step) < 9 || math.Abs(v) <= math.MaxFloat64 {
				sum += step * pdf(i*step) * v
			}
		}
		return sum
	}
	if j, ok := axis.(dppmc.Jacobi); ok {
		return trapezoid(span(-1, 1), step, func(x float64) float64 { return math.Pow(1-x, j.A) * math.Pow(1+x, j.B) * g(x) })
	}
	lo, hi := axis.(dppmc.Lebesgue).Min, axis.(dppmc.Lebesgue).Max
	if math.IsInf(lo, -1) && math.IsInf(hi, 1) {
		return trapezoid(halfLine, step, func(x float64) float64 { return g(x) + g(-x) })
	}
	for t := -4.5; t < 4.5; t += step {
		s := math.Sinh(t)
		var x, slope float64
		switch finiteLo, finiteHi := !math.IsInf(lo, 0), !math.IsInf(hi, 0); {
		case finiteLo && finiteHi:
			gap := (hi - lo) / (1 + math.Exp(4*math.Abs(s)))
			if x, slope = lo+gap, (hi-lo)/sq(math.Cosh(2*s)); t > 0 {
				x = hi - gap
			}
		case finiteLo:
			x, slope = lo+math.Exp(s), math.Exp(s)
		default:
			x, slope = hi-math.Exp(s), math.Exp(s)
		}
		if lo < x && x < hi {
			sum += step * math.Cosh(t) * slope * g(x)
		}
	}
	return sum
}

func byTrapezoids(p Problem) float64 {
	x := make([]float64, len(p.Measure))
	if len(x) == 1 {
		return trapezoid(p.Measure[0], 0x1p-12, func(v float64) float64 { x[0] = v; return p.F(x) })
	}
	return trapezoid(p.Measure[0], 0.0125, func(v float64) float64 {
		x[0] = v
		return trapezoid(p.Measure[1], 0.0125, func(v float64) float64 { x[1] = v; return p.F(x) })
	})
}

// Each kind is checked in the least dimension that it has. The two that start
// at five share their formulas with kinds that start at one.
func TestKindsAgainstTrapezoids(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("integrates by brute force")
	}
	// The rule converges slowly at a step or a kink, and floats hide part of a pole from it.
	rough := map[string]float64{"rare-event": 1e-3, "rare-complement": 1e-5, "far-payoff": 1e-6, "step": 1e-3,
		"kink": 1e-6, "infinite-kink": 1e-6, "pole-at-zero": 1e-4, "pole-shifted": 0.2, "pole-both-ends": 0.03,
		"pole-log": 1e-4, "pole-edges": 0.03, "pole-interior": 0.2, "peak-correlated": 1e-3, "infinite-2d": 1e-6, "end-event": 5e-3}
	for _, kind := range Kinds {
		if otherChecks[kind.Name] != nil {
			continue
		}
		var draws [7][]Problem
		for seed := range uint64(16) {
			p := kind.Draw(seed)
			draws[len(p.Measure)] = append(draws[len(p.Measure)], p)
		}
		if draws[1] == nil {
			draws[1] = draws[2][:min(len(draws[2]), 6)]
		}
		if kind.Name == "divergent" || strings.HasSuffix(kind.Name, "-6d") {
			continue
		}
		best := math.Inf(1)
		for _, p := range draws[1] {
			miss := math.Abs(byTrapezoids(p)/p.Truth - 1)
			if best = min(best, miss); !(miss <= max(rough[kind.Name], 1e-8)) {
				t.Errorf("%s: %s is off by %.1e of %g", kind.Name, p.Name, miss, p.Truth)
			}
		}
		if best > 1e-3 {
			t.Errorf("%s: no draw is closer than %.1e", kind.Name, best)
		}
	}
}

func TestDrawsAreSeeded(t *testing.T) {
	t.Parallel()
	for _, kind := range Kinds {
		if a, b, c := kind.Draw(1), kind.Draw(1), kind.Draw(2); a.Name != b.Name || a.Name == c.Name {
			t.Errorf("%s: seeds 1, 1 and 2 give %q, %q and %q", kind.Name, a.Name, b.Name, c.Name)
		}
	}
}
