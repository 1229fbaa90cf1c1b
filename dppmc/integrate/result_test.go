package integrate

import (
	"math"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestIntervalMatchesTables(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ freedom, level, want float64 }{
		{0, 0.95, 1.959964}, {1, 0.95, 12.706205}, {4, 0.95, 2.776445}, {30, 0.99, 2.749996}, {4, 0, 0},
	} {
		lo, hi := Result{Value: 10, StdErr: 2, freedom: c.freedom}.Interval(c.level)
		AssertNear(t, "the lower end", lo, 10-2*c.want, 1e-5)
		AssertNear(t, "the upper end", hi, 10+2*c.want, 1e-5)
	}
	if lo, hi := noEstimate().Interval(0.95); !math.IsInf(lo, -1) || !math.IsInf(hi, 1) {
		t.Errorf("no estimate gives [%g, %g], want the whole line", lo, hi)
	}
	if lo, hi := (Result{StdErr: 1}).Interval(95); !math.IsNaN(lo) || !math.IsNaN(hi) {
		t.Errorf("level 95 gives [%g, %g], want NaN", lo, hi)
	}
}

func TestResultPrints(t *testing.T) {
	t.Parallel()
	for want, r := range map[string]Result{
		"3.14159 ± 2.5e-04 (1024 evaluations)":                          {Value: math.Pi, StdErr: 2.5e-4, Evals: 1024, Status: Complete},
		"1235 ± 2.0e+01 (50 evaluations; tolerance met)":                {Value: 1234.6, StdErr: 20, Evals: 50, Status: ToleranceMet},
		"-2.500e+30 ± 1.0e+28 (9 evaluations; tolerance missed)":        {Value: -2.5e30, StdErr: 1e28, Evals: 9, Status: ToleranceMissed},
		"0 ± 0 (0 evaluations)":                                         {Status: Complete},
		"NaN ± +Inf (0 evaluations; incomplete)":                        noEstimate(),
		"0 ± +Inf (1 evaluation; unresolved: too few nodes saw f vary)": {StdErr: math.Inf(1), Evals: 1, Status: Unresolved},
	} {
		if got := r.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
