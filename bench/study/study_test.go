package study

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/bench/problems"
)

// tooMany reports whether n trials with chance p each would give k events or
// more less than once in a thousand times.
func tooMany(k, n int, p float64) bool {
	return k > 0 && (distuv.Binomial{N: float64(n), P: p}).Survival(float64(k-1)) < 1e-3
}

// In each kind finite 95% intervals must cover 90% of the time, and over all
// 93%, with under 0.5% more than four half-widths off.
func TestQuickStudy(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("makes about 700 calls of Integrate")
	}
	var all []Trial
	for _, kind := range problems.Kinds {
		full := Run(t.Context(), kind, Setup{Budgets: []int{1024}}, 1, 6)
		tolerant := Run(t.Context(), kind, Setup{Budgets: []int{256}, Tolerance: true}, 101, 8)
		trials := append(Run(t.Context(), kind, Setup{Budgets: []int{256}}, 201, 8), append(tolerant, full...)...)
		all = append(all, trials...)

		for _, trial := range trials {
			if trial.Err != nil && kind.Name != "divergent" {
				t.Error(trial)
			} else if trial.Beyond(4) {
				t.Log(trial)
			}
		}
		if tally := Count(trials); tooMany(tally.Missed, tally.Finite, 0.1) {
			t.Errorf("%s: %d of %d finite intervals miss", kind.Name, tally.Missed, tally.Finite)
		}
		// If the median error meets the goal, six draws all fall short once in 64 times at most.
		best := full[0].RelativeError()
		for _, trial := range full {
			best = min(best, trial.RelativeError())
		}
		if kind.Goal > 0 && best > kind.Goal {
			t.Errorf("%s: the least error of %d is %.1e, want a median of %.0e", kind.Name, len(full), best, kind.Goal)
		}
		if evals := Count(tolerant).MedianEvals; kind.Name == "easy" && evals > 64 {
			t.Errorf("easy integrals take %v evaluations in the median, want at most 64", evals)
		}
	}
	tally := Count(all)
	t.Logf("%+v", tally)
	if tooMany(tally.Missed, tally.Finite, 0.07) || tooMany(tally.Gross, tally.Finite, 0.005) {
		t.Errorf("of %d finite intervals %d miss, and %d by more than four half-widths", tally.Finite, tally.Missed, tally.Gross)
	}
}
