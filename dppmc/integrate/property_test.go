package integrate

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// Whatever the measure, the integrand and the budget, Integrate keeps to the budget
// and the support, and a result is a number or says why not.
func TestIntegrateKeepsItsContractOnOddProblems(t *testing.T) {
	t.Parallel()
	axes := []Axis{
		unitRange, Lebesgue{Min: -1e9, Max: 3e9}, Lebesgue{Min: 1, Max: 1 + 1e-9}, Lebesgue{Min: 0, Max: 1e-200}, wholeLine, halfLine, Lebesgue{Min: math.Inf(-1), Max: -1e12},
		standardNormal, Normal{Mu: 1e6, Sigma: 1e-3}, Normal{Mu: 0, Sigma: 1e100}, Jacobi{A: -0.9, B: 30}, Fourier{Min: 0, Max: 7}, Haar{}, fewFunctions{},
		Altered{Axis: unitRange, Change: func(b *Basis) { b.Quantile = nil }},
		Distribution(distuv.Gamma{Alpha: 0.3, Beta: 2}), Distribution(distuv.StudentsT{Sigma: 1, Nu: 0.7}), Distribution(distuv.LogNormal{Sigma: 3}),
	}
	shapes := []func(sum float64) float64{
		math.Cos, math.Exp, math.Log, math.Abs, math.Floor, math.Tan,
		func(float64) float64 { return 0 },
		func(float64) float64 { return 1e-300 },
		func(s float64) float64 { return math.Exp(-50 * s * s) },
		func(s float64) float64 { return indicator(s > 3) },
		func(s float64) float64 { return 1e300 / (1 + s*s) },
		func(s float64) float64 { return math.Mod(s*1e9, 1) },
	}
	trials := 500
	if testing.Short() {
		trials = 60
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 9))
		m := make(Measure, 1+rng.IntN(1+rng.IntN(6)))
		for j := range m {
			m[j] = axes[rng.IntN(len(axes))]
		}
		which := rng.IntN(len(shapes))
		s := Settings{Evals: int(math.Exp(6 * rng.Float64())), Seed: seed, RelTol: []float64{0, 1e-3}[rng.IntN(2)]}
		calls := 0
		r, err := Integrate(t.Context(), func(x []float64) float64 {
			calls++
			for j, v := range x {
				if l, ok := m[j].(Lebesgue); !check.Finite(v) || ok && !(l.Min < v && v < l.Max) {
					t.Errorf("trial %d: f is called at %v, outside %v", seed, x, m)
				}
			}
			return shapes[which](floats.Sum(x))
		}, m, s)
		if _, massErr := m.Mass(); err != nil && !errors.As(err, new(*NonFiniteError)) && err != check.ErrOverflow && (massErr == nil || calls > 0) {
			t.Errorf("trial %d: shape %d on %v with %d evaluations fails with %v", seed, which, m, s.Evals, err)
		}
		spends := err == nil && r.Status != Divergent && r.Status != ToleranceMet
		if calls > s.Evals || calls != r.Evals || spends && calls < s.Evals-1 || (err != nil) != (r.Status == Incomplete) ||
			math.IsNaN(r.StdErr) || spends && math.IsNaN(r.Value) || spends && (r.Status == Unresolved) != math.IsInf(r.StdErr, 1) {
			t.Errorf("trial %d: shape %d on %v with %d evaluations: %d calls gave %v and the error %v", seed, which, m, s.Evals, calls, r, err)
		}
	}
}
