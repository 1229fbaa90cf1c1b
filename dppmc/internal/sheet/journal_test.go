package sheet

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// These are what testdata/journal-v1.csv holds.
var (
	plane       = Header{Measure: "Normal{0, 1} × Lebesgue{-1, 1}", Dim: 2, Outputs: 2}
	planeNodes  = []float64{-1.2345678901234567, 0.1, 3e-9, -0.75, 3e-9, -0.75, 12345.678, 1.0 / 3}
	planeValues = []float64{math.Pi, 0, math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, -1e300, 1.234}
)

// appendRows adds rows to a journal, and returns those that it had.
func appendRows(t *testing.T, path string, h Header, nodes, values []float64) (oldNodes, oldValues []float64) {
	t.Helper()
	before, _ := os.ReadFile(path)
	j, old, err := OpenJournal(path, h)
	if err != nil {
		t.Fatalf("%v in\n%q", err, before)
	}
	for i := range len(nodes) / h.Dim {
		check(t, j.Append(nodes[i*h.Dim:][:h.Dim], values[i*h.Outputs:][:h.Outputs]))
	}
	check(t, j.Close())
	if !bytes.HasPrefix(must(os.ReadFile(path)), before) {
		t.Fatalf("the file no longer starts with %q", before)
	}
	return old.Nodes, old.Values
}

func planeJournal(t *testing.T) []byte {
	path := filepath.Join(t.TempDir(), "new.csv")
	appendRows(t, path, plane, planeNodes, planeValues)
	return must(os.ReadFile(path))
}

// Every release must read this file, which ends in a torn row. Never regenerate it.
func TestJournalOfVersion1(t *testing.T) {
	t.Parallel()
	nodes, values := appendRows(t, fileWith(t, must(os.ReadFile("testdata/journal-v1.csv"))), plane, nil, nil)
	if !same(nodes, planeNodes) || !same(values, planeValues) {
		t.Errorf("it has %v and %v", nodes, values)
	}
}

func TestJournalTornAtEveryByte(t *testing.T) {
	testkit.Slow(t)
	clean := planeJournal(t)
	german := strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(string(clean))
	wide := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(german)))
	// The second has its last row torn; only our own header can be.
	for _, c := range []struct {
		file []byte
		from int
	}{{clean, 0}, {wide, len(wide) - 150}} {
		path := filepath.Join(t.TempDir(), "torn.csv")
		for size := c.from; size <= len(c.file); size++ {
			check(t, os.WriteFile(path, c.file[:size], 0o666))
			nodes, values := appendRows(t, path, plane, []float64{7.5, 8}, []float64{9, 10.5})
			ended := max(0, bytes.Count(c.file[:size], []byte("\n"))-1)
			if rows := len(nodes) / 2; rows < ended && size%2 == 0 || !same(nodes, planeNodes[:2*rows]) || !same(values, planeValues[:2*rows]) {
				t.Fatalf("%q gives %v and %v", c.file[:size], nodes, values)
			}
			later, laterValues := appendRows(t, path, plane, nil, nil)
			if !same(later, append(nodes, 7.5, 8)) || !same(laterValues, append(values, 9, 10.5)) {
				t.Fatalf("%q gives %v and %v", must(os.ReadFile(path)), later, laterValues)
			}
		}
	}
}

func TestJournalResumesHoweverItIsSaved(t *testing.T) {
	testkit.Slow(t)
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		h := Header{Measure: "m", Dim: 1 + rng.IntN(4), Outputs: 1 + rng.IntN(3)}
		rows, path := rng.IntN(6), fileWith(t, nil)
		nodes, values := randomNumbers(rng, (rows+2)*h.Dim), randomNumbers(rng, (rows+2)*h.Outputs)
		values[rng.IntN(len(values))] = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0}[rng.IntN(4)]
		appendRows(t, path, h, nodes[:rows*h.Dim], values)
		check(t, os.WriteFile(path, resave(rng, must(os.ReadFile(path)), false), 0o666))
		appendRows(t, path, h, nodes[rows*h.Dim:], values[rows*h.Outputs:])
		if gotNodes, got := appendRows(t, path, h, nil, nil); !same(gotNodes, nodes) || !same(got, values) {
			t.Fatalf("%q gives %v and %v, want %v and %v", must(os.ReadFile(path)), gotNodes, got, nodes, values)
		}
	}
}

func TestJournalTakesDeliberateEdits(t *testing.T) {
	t.Parallel()
	lines := strings.Split(string(planeJournal(t)), "\n")
	lines[1], lines[2] = "1,2,3,4,,OK", strings.Replace(lines[2], "NaN", "", 1)
	_, values := appendRows(t, fileWith(t, []byte(strings.Join(lines, "\n"))), plane, nil, nil)
	if !same(values, slices.Concat([]float64{3, 4}, planeValues[2:])) {
		t.Errorf("the values are %v", values)
	}
}

func TestJournalRefusalsLeaveTheFileAlone(t *testing.T) {
	t.Parallel()
	clean := string(planeJournal(t))
	edit := func(old, new string) string { return strings.ReplaceAll(clean, old, new) }
	for _, c := range []struct {
		file   string
		h      Header
		phrase string
	}{
		{clean, Header{"Normal{0, 2}", 1, 2}, "another measure: it has Normal{0 1} × Lebesgue{-1 1}, and this is Normal{0 2}"},
		{clean, Header{plane.Measure, 2, 1}, "has 2 outputs, and this one has 1"},
		{clean, Header{"wide", maxColumns, 1}, "columns, over the limit"},
		{"name,age\nAda,36\n", plane, "not a dppmc journal"},
		{"x0,x1,value0,value1\n", plane, "not a dppmc journal"},
		{"PK\x03\x04", plane, "save it as CSV"},
		{string(filledDesign(t, line, lineNodes)), plane, "a dppmc design, not a journal"},
		{edit(" v2 ", " v3 "), plane, "version 3"},
		{string(must(os.ReadFile("testdata/journal-v1.csv"))) + "\n" + clean, plane, "row 7: this is the header of another"},
		{clean + edit(" id ", " id 0"), plane, "row 6: this is the header of another"},
		{edit("x1,", "y,"), plane, "row 1: the header has no column x1"},
		{edit("3.141592653589793", "3.141592654"), plane, "row 2: its numbers have changed"},
		{edit("-1.2345678901234567", "1.2345678901234567"), plane, "row 2: its numbers have changed"},
		{edit("3.141592653589793", ""), plane, "row 2: value0 is missing"},
		{edit("-Inf", "#NAME?"), plane, `row 4: value0 is "#NAME?", which is not a number`},
		{clean + "NaN,1,2,3,,ok\n", plane, "row 6: x0 is NaN"},
		{clean + "\"1,2\n" + clean, plane, "row 6: "},
		{edit(",k", ","), plane, "row 2 and 3 more have no check"},
	} {
		path := fileWith(t, []byte(c.file))
		for range 2 { // a refusal keeps no lock
			_, _, err := OpenJournal(path, c.h)
			assertMentions(t, err, c.phrase)
			assertMentions(t, err, path)
		}
		if string(must(os.ReadFile(path))) != c.file {
			t.Errorf("%q was changed", c.file)
		}
	}
	_, _, err := OpenJournal(t.TempDir(), plane)
	assertMentions(t, err, "a folder")
	_, _, err = OpenJournal(filepath.Join(t.TempDir(), "absent", "runs.csv"), plane)
	assertMentions(t, err, "cannot open it")
}

func TestJournalAndItsLockAfterAKill(t *testing.T) {
	t.Parallel()
	if path := os.Getenv("SHEET_JOURNAL"); path != "" {
		j, _, err := OpenJournal(path, plane)
		check(t, err)
		check(t, j.Append(planeNodes[:2], planeValues[:2]))
		fmt.Println("appended")
		must(io.ReadAll(os.Stdin))
		check(t, j.Close())
		return
	}
	path := fileWith(t, nil)
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "SHEET_JOURNAL="+path)
	defer must(child.StdinPipe()).Close()
	out := bufio.NewReader(must(child.StdoutPipe()))
	if err := child.Start(); err != nil {
		t.Skip("this system cannot start the test binary again:", err)
	}
	if said, _ := out.ReadString('\n'); said != "appended\n" {
		t.Fatalf("the other process said %q", said)
	}
	_, _, err := OpenJournal(path, plane)
	assertMentions(t, err, "another run is using it")
	check(t, child.Process.Kill())
	if child.Wait() == nil {
		t.Fatal("the other process ended by itself")
	}
	if _, values := appendRows(t, path, plane, nil, nil); !same(values, planeValues[:2]) {
		t.Errorf("the values are %v", values)
	}
}
