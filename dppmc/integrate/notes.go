package integrate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dppmc/dppmc/dppmc/internal/method/failed"
	"github.com/dppmc/dppmc/dppmc/internal/method/plan"
)

// These are the notes of a journal. docs/files.md specifies them, so their form must never change.
const (
	stageNote  = "stage inherited %d evals %d seed %d tolerance %t"
	resultNote = "result rows %d output %d value %g stderr %g freedom %g status %d"
)

// callsIn returns the finished calls that a journal's notes record, in their order.
func callsIn(notes []string) (calls []plan.Call) {
	for _, note := range notes {
		var c plan.Call
		if _, err := fmt.Sscanf(note, stageNote, &c.Inherited, &c.Evals, &c.Seed, &c.Tolerance); err == nil {
			calls = append(calls, c)
		}
	}
	// The rows may have been sorted, but each call of a run had a larger budget than the last.
	slices.SortStableFunc(calls, func(a, b plan.Call) int {
		return cmp.Or(cmp.Compare(a.Evals, b.Evals), cmp.Compare(a.Inherited, b.Inherited))
	})
	return slices.CompactFunc(calls, func(a, b plan.Call) bool { return a.Evals == b.Evals && a.Inherited == b.Inherited })
}

// record adds the finished calls and the results to the journal, unless it has them.
func (in *integration) record() error {
	if in.journal == nil || in.outcome.Fitted {
		return nil
	}
	var notes []string
	for _, c := range in.outcome.History {
		notes = append(notes, fmt.Sprintf(stageNote, c.Inherited, c.Evals, c.Seed, c.Tolerance))
	}
	for o, e := range in.outcome.Estimates {
		// A note cannot hold the allowance for failed runs, which depends on this call's bounds.
		// A probability is left out too, since Integrate would take it for the integral of the same f.
		if r, err := in.result(e); err == nil && e.Failed == (failed.Allowance{}) && !in.Margins {
			notes = append(notes, fmt.Sprintf(resultNote, in.rows(), o, r.Value, r.StdErr, r.freedom, r.Status))
		}
	}
	held := slices.Sorted(slices.Values(in.notes))
	for _, note := range notes {
		if _, has := slices.BinarySearch(held, strings.ToLower(note)); !has {
			if err := in.journal.Note(note); err != nil {
				return err
			}
		}
	}
	return nil
}

func (in *integration) rows() int { return len(in.outcome.Values) / in.Outputs }

// recorded returns the journal's results by output, if their run cannot be replayed and leaves
// no room for another. They are better than a fit to its values.
func (in *integration) recorded() map[int]Result {
	if !in.outcome.Fitted || in.Margins {
		return nil
	}
	results := map[int]Result{}
	for _, note := range in.notes {
		var rows, o int
		r := Result{Note: "the result that the journal records"}
		if _, err := fmt.Sscanf(note, resultNote, &rows, &o, &r.Value, &r.StdErr, &r.freedom, &r.Status); err == nil && rows == in.rows() {
			// This call's tolerance may be another.
			if r.Status == ToleranceMet || r.Status == ToleranceMissed {
				r.Status = Complete
			}
			results[o] = in.settings.judge(r)
		}
	}
	return results
}
