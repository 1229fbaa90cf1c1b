package integrate

import (
	"math"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestUnevenIntervals(t *testing.T) {
	t.Parallel()
	const z95, t50 = 1.959963984540054, 0.7648923284043453 // from tables; the second is Student's, with 3 degrees of freedom
	share := interval.Estimate{
		Value: 0.1, Below: interval.Side{StdErr: 0.08, Freedom: 3}, Above: interval.Side{Slack: 0.2, StdErr: 0.1}, Max: 1,
	}
	r := WithEstimate(Result{Evals: 64}, share)
	lo, hi := r.Interval(0.95)
	testkit.AssertNear(t, "the lower end", lo, 0, 0)
	testkit.AssertNear(t, "the upper end", hi, 0.3+0.1*z95, 1e-14)
	testkit.AssertNear(t, "StdErr", r.StdErr, (hi-0.1)/z95, 1e-14)
	lo, _ = r.Interval(0.5)
	testkit.AssertNear(t, "the lower end at 50%", lo, 0.1-0.08*t50, 1e-9)
	if got, want := r.String(), "0.10, 95% interval [0, 0.50] (64 evaluations)"; got != want {
		t.Errorf("it prints as %q, want %q", got, want)
	}

	r.Value, r.StdErr = 100*r.Value, 100*r.StdErr
	_, percent := r.Interval(0.95)
	testkit.AssertNear(t, "the upper end in percent", percent, 100*hi, 1e-12)

	share.Unresolved = true
	r = WithEstimate(r, share)
	if lo, hi := r.Interval(0.95); r.Status != Unresolved || !math.IsInf(lo, -1) || !math.IsInf(hi, 1) {
		t.Errorf("an unresolved estimate became %v", r)
	}
}
