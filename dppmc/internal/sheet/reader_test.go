package sheet

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func TestParseNumber(t *testing.T) {
	t.Parallel()
	for cell, want := range map[string]float64{
		"1.0D+00": 1, "-2.5d-3": -0.0025, "0.1234-100": 0.1234e-100, "+.5": 0.5, "1,5E-3": 0.0015, "−2": -2,
		"1.234": 1.234, "0,123": 0.123, "1,234.5": 1234.5, "1.234,5": 1234.5, "1\u202f234,5": 1234.5, "1'234'567": 1234567,
	} {
		if got, err := parseNumber(cell, '.'); got != want || err != nil {
			t.Errorf("%s gives %v and %v", cell, got, err)
		}
	}
	for _, cell := range []string{"", "1,234", "1e999", "5%", "1 2", "1,2,3", "2024-01-02", "1-100", "****", "1.5 kg"} {
		if got, err := parseNumber(cell, '.'); err == nil {
			t.Errorf("%s gives %v", cell, got)
		}
	}
	if got, err := parseNumber("1.234", ','); err != errAmbiguous {
		t.Errorf("1.234 among decimal commas gives %v and %v", got, err)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	s := Shape{Measure: "=1+1,=A1;@SUM(B1)\t+1|-A1\n=2\r\"=3\" =4" + strings.Repeat("é", 40_000), Dim: 1}
	file := filledDesign(t, s, lineNodes)
	header, _, _ := strings.Cut(string(file), "\n")
	for _, cell := range strings.FieldsFunc(header, func(r rune) bool { return strings.ContainsRune(delimiters+"\r\" ", r) }) {
		if strings.ContainsAny(cell[:1], "=+-@") || len(cell) > 1000 {
			t.Errorf("a cell could be %q", cell)
		}
	}
	must(ReadDesign(t.Context(), bytes.NewReader(file), s, admitAll))
}

// endless repeats a text, and counts the bytes that were read.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.text[(e.read+i)%len(e.text)]
	}
	e.read += len(p)
	return len(p), nil
}

func TestLimitsStopTheReaderEarly(t *testing.T) {
	t.Parallel()
	clean := string(filledDesign(t, line, lineNodes))
	for _, c := range []struct{ start, rest, phrase string }{
		{"", "\x00", "not a dppmc design"},
		{"", "a,b\n", "not a dppmc design"},
		{clean, "1", "after row 4: it is over the limit of 1 MiB"},
		{clean + `"`, "a\n", "is a quote left open?"},
		{clean, clean, "row 6: node 0 is repeated"},
	} {
		rest := &endless{text: c.rest}
		_, err := ReadDesign(t.Context(), io.MultiReader(strings.NewReader(c.start), rest), line, admitAll)
		if assertMentions(t, err, c.phrase); rest.read > 2*maxRowBytes {
			t.Errorf("%q: it read %d bytes", c.phrase, rest.read)
		}
	}

	path := fileWith(t, planeJournal(t))
	check(t, os.Truncate(path, maxFileBytes+1))
	_, _, err := OpenJournal(path, plane)
	assertMentions(t, err, "over the limit of 1 GiB")

	// A stream has no size to ask for.
	stream := must(newSource(&endless{text: "a\n"}))
	stream.raw.N = 10_000
	_, err = io.ReadAll(stream)
	assertMentions(t, err, "over the limit of 1 GiB")

	j, _, err := OpenJournal(fileWith(t, nil), plane)
	check(t, err)
	j.size = maxFileBytes - 10
	assertMentions(t, j.Append(planeNodes[:2], planeValues[:2]), "over the limit of 1 GiB")
	check(t, j.Close())
}

// FuzzReader checks that no file causes a panic or passes off another node as ours.
func FuzzReader(f *testing.F) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, file := range [][]byte{must(os.ReadFile("testdata/journal-v1.csv")), must(os.ReadFile("testdata/journal-v2.csv")), filledDesign(f, line, lineNodes)} {
		f.Add(file)
		if !bytes.HasSuffix(file, []byte("\n")) {
			file = file[:bytes.LastIndexByte(file, '\n')+1]
		}
		for range 8 {
			f.Add(resave(rng, file, true))
		}
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if _, c, err := readJournal(bytes.NewReader(file), plane); err == nil && len(c.Nodes) != len(c.Values) {
			t.Errorf("there are %d coordinates and %d values", len(c.Nodes), len(c.Values))
		}
		nodes, _ := ReadDesign(t.Context(), bytes.NewReader(file), line, admitAll)
		for i, n := range nodes {
			if len(nodes) != len(lineNodes) || !same(n.Coordinates, lineNodes[i].Coordinates) {
				t.Errorf("node %d of %d is %v", i, len(nodes), n)
			}
		}
	})
}
