package integrate

import (
	"cmp"
	"fmt"
	"slices"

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
	// The rows may have been sorted, but each call had a larger budget than the last.
	slices.SortFunc(calls, func(a, b plan.Call) int { return cmp.Compare(a.Evals, b.Evals) })
	return slices.Compact(calls)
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
		if r, err := in.result(e); err == nil {
			notes = append(notes, fmt.Sprintf(resultNote, in.rows(), o, r.Value, r.StdErr, r.freedom, r.Status))
		}
	}
	for _, note := range notes {
		if !slices.Contains(in.notes, note) {
			if err := in.journal.Note(note); err != nil {
				return err
			}
		}
	}
	return nil
}

func (in *integration) rows() int { return len(in.outcome.Values) / in.Outputs }

// recorded returns the journal's result for an output, if its run cannot be replayed and leaves
// no room for another. That is better than a fit to its values.
func (in *integration) recorded(output int) (r Result, ok bool) {
	for i := 0; in.outcome.Fitted && i < len(in.notes) && !ok; i++ {
		var rows, o int
		_, err := fmt.Sscanf(in.notes[i], resultNote, &rows, &o, &r.Value, &r.StdErr, &r.freedom, &r.Status)
		ok = err == nil && rows == in.rows() && o == output
	}
	if r.Status == ToleranceMet || r.Status == ToleranceMissed {
		r.Status = Complete
	}
	r.Note = "the result that the journal records"
	return r, ok
}
