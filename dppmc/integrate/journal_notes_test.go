package integrate

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// twoStages returns a journal whose budget was raised once, and its result.
func twoStages(t *testing.T, c planCase) (Settings, Result) {
	s := Settings{Evals: 100, Seed: 7, Journal: newJournal(t), TrustJournal: true}
	c.finish(t, s)
	s.Evals = 300
	r, _ := c.finish(t, s)
	return s, r
}

func without(notes []string, word string) []string {
	return slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return strings.Contains(note, word) })
}

// docs/files.md specifies these rows.
func TestJournalRecordsItsStagesAndResultOnce(t *testing.T) {
	t.Parallel()
	s, r := twoStages(t, journalCase)
	notes := rowsOf(s.Journal).notes
	for i, want := range []string{
		"stage inherited 0 evals 100 seed 7 tolerance false,k", "result rows ",
		"stage inherited 0 evals 300 seed 7 tolerance false,k",
		fmt.Sprintf("result rows %d output 0 value %v stderr %v freedom %v status 1,k", r.Evals, r.Value, r.StdErr, r.freedom),
	} {
		if len(notes) != 4 || !strings.HasPrefix(notes[i], ",,,"+want) {
			t.Fatalf("the notes are %q; number %d should be %q", notes, i, want)
		}
	}
	before := Must(os.ReadFile(s.Journal))
	got, calls := journalCase.finish(t, s)
	if assertSameResult(t, "the same call", got, r); calls != 0 || !bytes.Equal(Must(os.ReadFile(s.Journal)), before) {
		t.Errorf("the same call takes %d calls, or adds to the file", calls)
	}
}

func TestSortedNotesGiveTheSameResult(t *testing.T) {
	t.Parallel()
	s, want := twoStages(t, journalCase)
	rows := rowsOf(s.Journal)
	slices.Sort(rows.values)
	slices.Reverse(rows.notes)
	rows.notes = append(rows.notes, rows.notes...)
	s.Journal = rows.write(t)
	got, calls := journalCase.finish(t, s)
	if assertSameResult(t, "a sorted journal", got, want); calls != 0 {
		t.Errorf("a sorted journal takes %d calls", calls)
	}
}

// Without its stages a journal cannot be replayed, just as if another release had written it.
func TestRecordedResultAnswersForAnotherPlan(t *testing.T) {
	t.Parallel()
	zero := planCase{name: "unresolved", m: journalCase.m, f: func([]float64) float64 { return 0 }}
	for _, c := range append(slices.DeleteFunc(planCases(), func(c planCase) bool { return !c.vector && !c.logs }), zero) {
		s, want := twoStages(t, c)
		rows := rowsOf(s.Journal)
		rows.notes = without(rows.notes, "stage")
		s.Journal, s.Seed, s.Evals = rows.write(t), 8, want.Evals
		for range 2 {
			got, calls := c.finish(t, s)
			if calls != 0 || got.Value != want.Value || got.halfWidth(0.9) != want.halfWidth(0.9) || got.Status != want.Status || !strings.Contains(got.Note, "records") {
				t.Errorf("%s: %d calls turn %v into %v", c.name, calls, want, got)
			}
		}
	}
}

func TestEditedNotesLeaveAFit(t *testing.T) {
	t.Parallel()
	s, want := twoStages(t, journalCase)
	rows := rowsOf(s.Journal)
	for i, note := range rows.notes {
		rows.notes[i] = strings.NewReplacer("evals ", "evals 9", "value 0", "value 9").Replace(note)
	}
	s.Journal, s.Evals = rows.write(t), want.Evals
	got, calls := journalCase.finish(t, s)
	if calls != 0 || !strings.Contains(got.Note, "not unbiased") || !holds(got, journalCase.want) || got.StdErr > 0.02 {
		t.Errorf("%d calls turn %v into %v", calls, want, got)
	}
}

func TestATornNoteIsWrittenAgain(t *testing.T) {
	t.Parallel()
	s, want := twoStages(t, journalCase)
	file, notes := Must(os.ReadFile(s.Journal)), rowsOf(s.Journal).notes
	for _, torn := range []int{5, len(notes[3]) + 20} {
		s.Journal = writeJournal(t, file[:len(file)-torn])
		got, calls := journalCase.finish(t, s)
		assertSameResult(t, "after a torn note", got, want)
		if now := rowsOf(s.Journal).notes; calls != 0 || !slices.Contains(now, notes[2]) || !slices.Contains(now, notes[3]) {
			t.Errorf("%d bytes torn off: %d calls leave the notes %q", torn, calls, now)
		}
	}
}

func TestNotesOfDeletedRowsSpendNoMoreThanEvals(t *testing.T) {
	t.Parallel()
	s, _ := twoStages(t, journalCase)
	whole := rowsOf(s.Journal)
	for _, kept := range []int{0, 30, 140} {
		rows := whole
		rows.values = rows.values[:kept]
		s.Journal, s.Evals = rows.write(t), 200
		got, calls := journalCase.finish(t, s)
		if kept+calls > s.Evals || got.Evals != kept+calls || !holds(got, journalCase.want) {
			t.Errorf("%d rows and %d calls give %v", kept, calls, got)
		}
		again, calls := journalCase.finish(t, s)
		if calls != 0 || again.Value != got.Value {
			t.Errorf("%d rows: the same call takes %d calls to turn %v into %v", kept, calls, got, again)
		}
	}
}

func TestJoinedJournalsOfTwoSeedsAreBothUsed(t *testing.T) {
	t.Parallel()
	var joined []byte
	for seed := range uint64(2) {
		s := Settings{Evals: 100 + 50*int(seed), Seed: seed, Journal: newJournal(t)}
		journalCase.finish(t, s)
		joined = append(joined, Must(os.ReadFile(s.Journal))...)
	}
	for _, evals := range []int{150, 400} {
		s := Settings{Evals: evals, Journal: writeJournal(t, joined), TrustJournal: true}
		stored := len(rowsOf(s.Journal).values) - 1 // the second header
		got, calls := journalCase.finish(t, s)
		if got.Evals != stored+calls || calls > max(0, evals-stored) || !holds(got, journalCase.want) || got.StdErr > 0.02 {
			t.Errorf("Evals %d: %d values and %d calls give %v", evals, stored, calls, got)
		}
	}
}
