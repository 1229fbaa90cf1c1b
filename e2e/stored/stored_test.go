package stored

import (
	"bytes"
	"encoding/csv"
	"encoding/gob"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
)

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func recordOf(t *testing.T, file string) record {
	t.Helper()
	var records map[string]record
	if err := json.Unmarshal(read(t, "testdata/results.json"), &records); err != nil {
		t.Fatal(err)
	}
	return records[file]
}

// nodesIn returns the first dim columns of a journal.
func nodesIn(t *testing.T, journal []byte, dim int) (nodes [][]float64) {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(journal)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		node := make([]float64, dim)
		for j := range node {
			if node[j], err = strconv.ParseFloat(row[j], 64); err != nil {
				t.Fatal(err)
			}
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func among(nodes [][]float64, x []float64) bool {
	return slices.ContainsFunc(nodes, func(node []float64) bool { return slices.Equal(node, x) })
}

// reopen makes a call on a copy of a journal. It checks that the file and the results
// keep every value, that none is paid for again, and that the estimates hold.
func reopen(t *testing.T, p problem, file string, s dppmc.Settings) (results []dppmc.Result, calls int) {
	t.Helper()
	before := read(t, filepath.Join("testdata", file))
	s.Journal, s.TrustJournal = filepath.Join(t.TempDir(), file), true
	if err := os.WriteFile(s.Journal, before, 0o600); err != nil {
		t.Fatal(err)
	}
	var paid [][]float64
	results, err := p.call(t.Context(), s, func(x []float64) { paid = append(paid, slices.Clone(x)) })
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.HasPrefix(read(t, s.Journal), before) {
		t.Error("the stored rows have changed")
	}
	_, dim := results[0].Nodes.Dims()
	kept := make([][]float64, results[0].Evals)
	for i := range kept {
		kept[i] = results[0].Nodes.RawRowView(i)
	}
	for _, x := range nodesIn(t, before, dim) {
		if among(paid, x) || !among(kept, x) {
			t.Fatalf("the value at %v was paid for again, or lost", x)
		}
	}
	if results[0].Evals > s.Evals {
		t.Errorf("it took %d evaluations of %d", results[0].Evals, s.Evals)
	}
	for o, r := range results {
		lo, hi := r.Interval(0.999)
		if truth := p.truths[o]; !(lo-1e-14 <= truth && truth <= hi+1e-14 && hi-lo < 0.2*math.Abs(truth)) {
			t.Errorf("output %d is %v, want %.15g", o, r, truth)
		}
	}
	return results, len(paid)
}

func TestJournalsAnswerTheSameCall(t *testing.T) {
	for name, p := range problems {
		for _, ending := range endings {
			file := "journal-" + name + "-" + ending + ".csv"
			t.Run(file, func(t *testing.T) {
				t.Parallel()
				results, calls := reopen(t, p, file, p.settings(ending))
				if ending == "spent" && calls > 0 {
					t.Errorf("a spent budget took %d more calls", calls)
				}
				if want := recordOf(t, file).Status; ending != "stopped" && results[0].Status.String() != want {
					t.Errorf("the result is %v; it was %s", results[0], want)
				}
			})
		}
	}
}

func TestJournalsGoOnWithALargerBudget(t *testing.T) {
	for name, p := range problems {
		for _, ending := range endings {
			file := "journal-" + name + "-" + ending + ".csv"
			t.Run(file, func(t *testing.T) {
				t.Parallel()
				s := dppmc.Settings{Evals: 800, Seed: 3}
				first, _ := reopen(t, p, file, s)
				if first[0].Evals < 790 {
					t.Errorf("it used only %d evaluations", first[0].Evals)
				}
			})
		}
	}
}

func TestDesignFilesGiveTheSameResult(t *testing.T) {
	for name, d := range designs() {
		file := "design-" + name + ".csv"
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			got, err := dppmc.EstimateCSV(t.Context(), d.measure, bytes.NewReader(read(t, filepath.Join("testdata", file))))
			if err != nil {
				t.Fatal(err)
			}
			want := recordOf(t, file)
			if got.Evals != want.Evals || got.Evals > d.evals || !(math.Abs(got.Value-want.Value[0])+math.Abs(got.StdErr-want.StdErr[0]) < 1e-10) {
				t.Errorf("the result is %v; it was %+v", got, want)
			}
			for i, v := range got.Values {
				if x := got.Nodes.RawRowView(i); !(math.Abs(v-wave(x)) < 1e-14) {
					t.Fatalf("the value at %v is %v, want %v", x, v, wave(x))
				}
			}
		})
	}
}

// docs/library.md gives this remedy for a type that has moved to another package.
func TestGobOpensAMeasureUnderItsOldName(t *testing.T) {
	gob.RegisterName("github.com/dppmc/dppmc/dppmc.Normal", dppmc.Normal{})
	var m dppmc.Measure
	if err := gob.NewDecoder(bytes.NewReader(read(t, "testdata/measure.gob"))).Decode(&m); err != nil || !slices.Equal(m, dppmc.Measure{standard}) {
		t.Errorf("got %v and %v", m, err)
	}
}
