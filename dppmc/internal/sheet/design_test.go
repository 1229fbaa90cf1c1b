package sheet

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

var (
	line      = Shape{Measure: "Lebesgue{0, 1}", Dim: 1}
	lineNodes = []Node{
		{Coordinates: []float64{0.12345678901234566}, Role: "fit", Value: 1.5},
		{Coordinates: []float64{0.75}, Role: "fit", Value: 2.5},
		{Coordinates: []float64{1.2345678901234567e-5}, Role: "lattice 1", Value: 3.5},
	}
)

func TestDesignReadsHoweverItIsSaved(t *testing.T) {
	testkit.Slow(t)
	rng := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		s := Shape{Measure: "m", Dim: 1 + rng.IntN(5), Placed: rng.IntN(2) == 0}
		nodes := make([]Node, rng.IntN(8))
		for i := range nodes {
			nodes[i] = Node{Coordinates: randomNumbers(rng, len(s.names())-2), Role: "Fit 1", Value: randomNumbers(rng, 1)[0]}
		}
		file := resave(rng, filledDesign(t, s, nodes), true)
		got, err := ReadDesign(t.Context(), bytes.NewReader(file), s, admitAll)
		if err != nil || !slices.EqualFunc(got, nodes, func(a, b Node) bool {
			return a.Role == "fit1" && same(a.Coordinates, b.Coordinates) && math.Abs(a.Value/b.Value-1) < 1e-14
		}) {
			t.Fatalf("%q gives %v and %v, want %v", file, got, err, nodes)
		}
	}
}

func TestDesignMessagesNameTheRow(t *testing.T) {
	t.Parallel()
	clean := string(filledDesign(t, line, lineNodes))
	rows := strings.SplitAfter(clean, "\n")
	other := slices.Clone(lineNodes)
	other[0].Coordinates = []float64{0.5}
	edit := func(old, new string) string { return strings.Replace(clean, old, new, 1) }
	for file, phrase := range map[string]string{
		edit(",2.5", ","):                     "row 3: value is missing",
		edit(",2.5", ""):                      "row 3: value is missing",
		"Title\n\n" + edit(",2.5", ",failed"): `row 5: value is "failed", which is not a number`,
		edit(",2.5", ",2,5"):                  "row 3: value looks like 2,5 split",
		edit(",2.5", `,"2,500"`):              "thousands separator",
		edit("0.75", "0.7500001"):             "row 3: the node is not one of this design's",
		edit("12345678901234566", "12345679"): "row 2: the node is not",
		edit(",1,fit", ",0,fit"):              "row 3: the node is not",
		edit("lattice 1", "lattice 2"):        "row 4: the node is not",
		edit("with 3", "with 2"):              "row 2: the node is not",
		clean + "0.5,3,fit,,1\n":              "row 5: the node is not",
		clean + "\n" + rows[2]:                "row 6: node 1 is repeated; it is also in row 3",
		edit(rows[2], ""):                     "node 1, written in row 3, is missing",
		edit(",value", ",value,Value"):        "more than one column value",
		"":                                    "empty",

		edit(rows[2], strings.SplitAfter(string(filledDesign(t, line, other)), "\n")[2]): "row 3: the node is not",
	} {
		_, err := ReadDesign(t.Context(), strings.NewReader(file), line, admitAll)
		assertMentions(t, err, phrase)
	}
	_, err := ReadDesign(t.Context(), strings.NewReader(clean), line, func(int) error { return errors.New("too many") })
	assertMentions(t, err, "too many")

	for _, file := range []string{
		rows[0] + rows[3] + "\ufeff" + rows[0] + rows[1] + rows[2] + "Total,,,,7.5\n",
		edit("1.2345678901234568e-05", "0.000012345678901"),
	} {
		if _, err := ReadDesign(t.Context(), strings.NewReader(file), line, admitAll); err != nil {
			t.Errorf("%q gives %v", file, err)
		}
	}
}
