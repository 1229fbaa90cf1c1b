package sheet

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// These follow the rows in testdata/journal-v2.csv.
var planeNotes = []string{"stage evals 4 tolerance false", "result value -1.5e-07 stderr +inf"}

// addNotes adds notes to a journal, and returns what it had.
func addNotes(t *testing.T, path string, notes ...string) Contents {
	t.Helper()
	j, c, err := OpenJournal(path, plane)
	if err != nil {
		t.Fatalf("%v in\n%q", err, must(os.ReadFile(path)))
	}
	for _, note := range notes {
		check(t, j.Note(note))
	}
	check(t, j.Close())
	return c
}

func notedJournal(t *testing.T) []byte {
	path := fileWith(t, planeJournal(t))
	addNotes(t, path, planeNotes...)
	return must(os.ReadFile(path))
}

func assertHolds(t *testing.T, path string, notes ...string) {
	t.Helper()
	if c := addNotes(t, path); !same(c.Nodes, planeNodes) || !same(c.Values, planeValues) || !slices.Equal(c.Notes, notes) {
		t.Fatalf("%q gives %+v, want the notes %q", must(os.ReadFile(path)), c, notes)
	}
}

// Every release must read this file. Never regenerate it.
func TestJournalOfVersion2(t *testing.T) {
	t.Parallel()
	assertHolds(t, fileWith(t, must(os.ReadFile("testdata/journal-v2.csv"))), planeNotes...)
}

func TestNotesAmongRowsComeBackInOrder(t *testing.T) {
	t.Parallel()
	path := fileWith(t, nil)
	for i, note := range planeNotes {
		addNotes(t, path, note)
		appendRows(t, path, plane, planeNodes[4*i:][:4], planeValues[4*i:])
	}
	assertHolds(t, path, planeNotes...)
}

func TestVersion1GoesOnAsVersion1(t *testing.T) {
	t.Parallel()
	before := must(os.ReadFile("testdata/journal-v1.csv"))
	// A column of that name is then the user's own.
	for _, file := range [][]byte{before, bytes.Replace(before, []byte("\n"), []byte(",note\n"), 1)} {
		path := fileWith(t, file)
		if addNotes(t, path, planeNotes...); !bytes.Equal(must(os.ReadFile(path)), file) {
			t.Errorf("notes made it %q", must(os.ReadFile(path)))
		}
	}
	path := fileWith(t, before)
	appendRows(t, path, plane, planeNodes[:2], planeValues[:2])
	firstRow := bytes.SplitAfter(before, []byte("\n"))[1]
	if added := must(os.ReadFile(path))[len(before):]; string(added) != "\n"+string(firstRow) {
		t.Errorf("it gained %q, want a row as it has them: %q", added, firstRow)
	}
}

func TestNotesTornAtEveryByte(t *testing.T) {
	testkit.Slow(t)
	file, rows := notedJournal(t), len(planeJournal(t))
	for size := rows; size < len(file); size++ {
		// A row that lacks only its newline is whole.
		whole := planeNotes[:bytes.Count(file[rows:size+1], []byte("\n"))]
		path := fileWith(t, file[:size])
		addNotes(t, path, "later")
		assertHolds(t, path, slices.Concat(whole, []string{"later"})...)
	}
}

func TestNotesOutliveASpreadsheet(t *testing.T) {
	testkit.Slow(t)
	file, rng := notedJournal(t), rand.New(rand.NewPCG(3, 4))
	for range 100 {
		path := fileWith(t, resave(rng, file, false))
		addNotes(t, path, "later")
		assertHolds(t, path, slices.Concat(planeNotes, []string{"later"})...)
	}
}

func TestEditedNotesArePassedOver(t *testing.T) {
	t.Parallel()
	file := string(notedJournal(t))
	stage := planeNotes[0] + "," + formatCheck(planeNotes[0], nil)
	for _, edited := range []string{
		strings.Replace(stage, "4", "5", 1), "\xff\x01 #NAME?,k", planeNotes[0] + ",", "," + formatCheck("", nil), "stage evals 5 tolerance false,ok",
	} {
		assertHolds(t, fileWith(t, []byte(strings.Replace(file, stage, edited, 1))), planeNotes[1])
	}
	// A remark beside an evaluation leaves it one.
	assertHolds(t, fileWith(t, []byte(strings.Replace(file, ",,k", ",ran overnight,k", 1))), planeNotes...)
}

func TestJournalWhoseNotesWereDeleted(t *testing.T) {
	t.Parallel()
	file := strings.NewReplacer(",note,", ",", ",,k", ",k").Replace(string(planeJournal(t)))
	path := fileWith(t, []byte(file))
	addNotes(t, path, "later")
	assertHolds(t, path)
}
