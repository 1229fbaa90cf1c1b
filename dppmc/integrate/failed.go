package integrate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
	"github.com/dppmc/dppmc/dppmc/internal/method/failed"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// Bounds are the least and the most that f could be where a run of it has failed. They need
// not hold elsewhere. Runs often fail where f is extreme, so take them from what is
// possible, and not from the values of the other runs.
type Bounds struct{ Min, Max float64 }

func (b Bounds) validate(name string) error {
	if !(b.Min < b.Max && check.Finite(b.Max-b.Min)) {
		return fmt.Errorf("dppmc: %s is [%g, %g]; the bounds on a failed run must be finite, with Min under Max", name, b.Min, b.Max)
	}
	return nil
}

var errNoBounds = errors.New("dppmc: only Integrate and IntegrateVector can go on past failed runs; leave Settings.IfFailed empty here")

// takeBounds moves Settings.IfFailed into the problem. A call that does not take them refuses them.
func (in *integration) takeBounds() error {
	given := in.settings.IfFailed
	if in.settings.IfFailed = nil; len(given) == 0 {
		return nil
	}
	if len(given) != in.Outputs {
		return fmt.Errorf("dppmc: Settings.IfFailed has %d bounds; it needs one for each output, and f has %d", len(given), in.Outputs)
	}
	for o, b := range given {
		if err := b.validate(fmt.Sprintf("Settings.IfFailed[%d]", o)); err != nil {
			return err
		}
		in.Bounds = append(in.Bounds, failed.Bounds(b))
	}
	in.Excused = in.notePanic
	return nil
}

// notePanic keeps the first line of the first panic, which would otherwise go unseen.
func (in *integration) notePanic(err error) {
	if in.panicked == "" {
		in.panicked, _, _ = strings.Cut(strings.TrimPrefix(err.Error(), "dppmc: "), "\n")
	}
}

func (in *integration) checkBoundedMeasure() error {
	if j := slices.IndexFunc(in.Axes, func(a axis.Axis) bool { return a.Improper() }); j >= 0 && in.Bounds != nil {
		return fmt.Errorf("dppmc: axis %d has infinite mass, so bounds on failed runs would not bound the integral; "+
			"give it finite ends or a distribution, or leave Settings.IfFailed empty", j)
	}
	return nil
}

// failedRows returns the rows of the outcome at whose points f has only failed.
func (in *integration) failedRows() []int {
	if in.Bounds == nil || len(in.outcome.Values) == 0 {
		return nil
	}
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, in.Dim), slices.Repeat([]float64{math.Inf(1)}, in.Dim)
	return evaluate.NewStore(in.Config, in.outcome.Points, in.outcome.Values, lower, upper).Failed()
}

// reportFailures lists the failed rows in a result for an output, which has its Nodes.
func (in *integration) reportFailures(r Result, o int, rows []int) Result {
	if rows == nil {
		return r
	}
	if in.outcome.Fitted {
		r.StdErr, r.Status, r.uneven = math.Inf(1), Unresolved, nil
		r.Note = joinNotes(r.Note, "a fit cannot allow for failed runs")
	}
	r = withFailures(r, rows, Bounds(in.Bounds[o]))
	r.Note = joinNotes(r.Note, in.panicked)
	return r
}

// widened returns a result, under a measure of that mass, whose interval allows for failed runs.
func widened(r Result, a failed.Allowance, mass float64) Result {
	if a == (failed.Allowance{}) || r.Status == Divergent || r.Status == Incomplete {
		return r
	}
	e := a.Widen(r.Value, r.StdErr, r.freedom, mass)
	if e.Note, e.Unresolved = r.Note, r.Status == Unresolved; a.Share > failed.MostShare {
		e.Note, e.Unresolved = fmt.Sprintf("runs fail on about %.0f%% of the measure, and over %.0f%% is too much", 100*min(a.Share, 1), 100*failed.MostShare), true
	} else if !e.Unresolved && !check.Finite(e.StdErr()) {
		e.Note, e.Unresolved = "the allowance for failed runs overflows", true
	}
	return WithEstimate(r, e)
}

// withFailures returns a result that says which of its rows failed.
func withFailures(r Result, rows []int, b Bounds) Result {
	note := fmt.Sprintf("%d failed, as at x = %.4g", len(rows), r.Nodes.RawRowView(rows[0]))
	if check.Finite(r.StdErr) {
		note += fmt.Sprintf(", and the interval allows for f in [%g, %g] there", b.Min, b.Max)
	} else if r.Status == Unresolved {
		r.Note = cmp.Or(r.Note, verdict.FewNodes)
	}
	r.Failed, r.Note = rows, joinNotes(r.Note, note)
	return r
}

func joinNotes(first, second string) string {
	if first == "" || second == "" {
		return cmp.Or(first, second)
	}
	return first + "; " + second
}
