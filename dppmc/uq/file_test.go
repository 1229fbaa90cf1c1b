package uq_test

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
	"github.com/dppmc/dppmc/dppmc/uq"
)

type design interface {
	Nodes() *mat.Dense
	WriteCSV(io.Writer) error
}

// filled returns the lines of a design's file, with f's values.
func filled(t *testing.T, d design, f dppmc.Func) []string {
	t.Helper()
	var file strings.Builder
	if err := d.WriteCSV(&file); err != nil {
		t.Fatal(err)
	}
	lines, nodes := strings.Split(strings.TrimSpace(file.String()), "\n"), d.Nodes()
	for i := range lines[1:] {
		lines[i+1] += fmt.Sprint(f(nodes.RawRowView(i)))
	}
	return lines
}

func joined(lines []string) io.Reader { return strings.NewReader(strings.Join(lines, "\n") + "\n") }

func TestADesignGivesWhatStudyDoes(t *testing.T) {
	t.Parallel()
	for _, c := range []model{largest(3), {m: correlated(), f: slices.Max[[]float64]}} {
		want, d := c.study(t, 43, 5), testkit.Must(uq.NewDesign(t.Context(), c.m, 43, 5))
		assertSame(t, "a design", testkit.Must(d.Study(t.Context(), want.Mean.Values)), want)
		lines := filled(t, d, c.f)
		slices.Sort(lines[1:])
		assertSame(t, "a sorted file", testkit.Must(uq.StudyCSV(t.Context(), c.m, joined(lines))), want)
	}
}

func TestAStoredFileStaysGood(t *testing.T) {
	t.Parallel()
	file := testkit.Must(os.Open("testdata/study-v1.csv"))
	defer file.Close()
	// Its values are x₀ + 2x₁².
	fitted := testkit.Must(uq.StudyCSV(t.Context(), append(uniform(1), normal(1)...), file))
	assertCovers(t, "the mean", fitted.Mean, 2.5, 1e-12)
	assertCovers(t, "the deviation", fitted.StdDev, math.Sqrt(1.0/12+8), 1e-12)
}

func TestFaultsInValues(t *testing.T) {
	t.Parallel()
	c := largest(2)
	d := testkit.Must(uq.NewDesign(t.Context(), c.m, 32, 1))
	testkit.AssertMentions(t, testkit.ErrorOf(d.Study(t.Context(), make([]float64, 31))), "31 values")
	values := make([]float64, 32)
	values[7] = math.Inf(1)
	testkit.AssertMentions(t, testkit.ErrorOf(d.Study(t.Context(), values)), "values[7]")

	good := filled(t, d, c.f)
	withRow := func(row string) io.Reader { return joined(slices.Replace(slices.Clone(good), 3, 4, row)) }
	unfilled := good[3][:strings.LastIndex(good[3], ",")+1]
	for want, file := range map[string]io.Reader{
		"row 4: value is missing": withRow(unfilled),
		"row 4":                   withRow(unfilled + "NaN"),
		"was edited":              withRow(strings.Replace(good[3], "weight 3", "weight 4", 1)),
		"31 of the 32 nodes":      joined(good[:32]),
		"use dppmc.EstimateCSV":   joined(filled(t, testkit.Must(dppmc.NewDesign(t.Context(), c.m, 64, 1)), c.f)),
		"file is nil":             nil,
	} {
		testkit.AssertMentions(t, testkit.ErrorOf(uq.StudyCSV(t.Context(), c.m, file)), want)
	}
	testkit.AssertMentions(t, testkit.ErrorOf(uq.StudyCSV(t.Context(), normal(2), joined(good))), "another measure")
	testkit.AssertMentions(t, testkit.ErrorOf(dppmc.EstimateCSV(t.Context(), c.m, joined(good))), "do not make a design")
}
