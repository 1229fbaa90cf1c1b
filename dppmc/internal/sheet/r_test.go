package sheet

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
)

// fromR returns a file that R 4.2 saved with write.csv or write.table, after read.csv had read ours.
func fromR(name string) []byte { return must(os.ReadFile("testdata/r/" + name + ".csv")) }

func TestJournalGoesOnAfterR(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"journal-three-trips", "journal-table"} {
		path := fileWith(t, fromR(name))
		appendRows(t, path, plane, planeNodes, planeValues)
		nodes, values := appendRows(t, path, plane, nil, nil)
		if !same(nodes, slices.Repeat(planeNodes, 2)) || !same(values, slices.Repeat(planeValues, 2)) {
			t.Errorf("%s has %v and %v", name, nodes, values)
		}
		// R can read it again only if the rows are all as long.
		rows := strings.Split(strings.TrimSpace(string(must(os.ReadFile(path)))), "\n")
		if first, last := rows[1], rows[len(rows)-1]; strings.Count(first, ",") != strings.Count(last, ",") {
			t.Errorf("%s has the rows %s and %s", name, first, last)
		}
	}
	_, _, err := OpenJournal(fileWith(t, fromR("journal-spaces")), plane)
	assertMentions(t, err, "separated by spaces")
	_, _, err = OpenJournal(fileWith(t, fromR("journal-table")), Header{"Normal{0, 2}", 2, 2})
	assertMentions(t, err, "it has id 7efca0a091484ccf, and this is Normal{0 2}, with id ")
	assertMentions(t, err, "name a new file")
}

func TestDesignReadsAfterR(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"design-spaces", "design-tabs"} {
		got, err := ReadDesign(t.Context(), bytes.NewReader(fromR(name)), line, admitAll)
		if err != nil || !slices.EqualFunc(got, lineNodes, func(a, b Node) bool { return same(a.Coordinates, b.Coordinates) && a.Value == b.Value }) {
			t.Errorf("%s gives %v and %v", name, got, err)
		}
	}
}
