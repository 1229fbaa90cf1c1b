package integrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// filledCSV does an outside simulator's work: it sees only the file.
func filledCSV(d *Design, f Func) string {
	var file strings.Builder
	if err := d.WriteCSV(&file); err != nil {
		panic(err)
	}
	lines := strings.Split(file.String(), "\n")
	for i := 1; i < len(lines)-1; i++ {
		var x []float64
		for _, cell := range strings.Split(lines[i], ",")[:len(d.axes)] {
			x = append(x, Must(strconv.ParseFloat(cell, 64)))
		}
		lines[i] += fmt.Sprint(f(x))
	}
	return strings.Join(lines, "\n")
}

// shuffledAt15Digits rounds all but the values, which nothing could restore.
func shuffledAt15Digits(file string) string {
	lines := strings.Split(strings.TrimSpace(file), "\n")
	rows := lines[1:]
	for i, row := range rows {
		cells := strings.Split(row, ",")
		for j, cell := range cells[:len(cells)-1] {
			if v, err := strconv.ParseFloat(cell, 64); err == nil {
				cells[j] = fmt.Sprintf("%.15g", v)
			}
		}
		rows[i] = strings.Join(cells, ",")
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return strings.Join(lines, "\r\n")
}

var underDiagonal = Measure{Lebesgue{Min: 0, Max: 1}, Limits(func(x []float64) (lo, hi float64) { return 0, x[0] })}

func TestDesignFileGivesTheSameResult(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		m     Measure
		evals int
	}{
		{Measure{Lebesgue{Min: 0, Max: 1}}, 1},
		{Measure{Normal{Mu: 1e6, Sigma: 1e-3}, Fourier{Min: 0, Max: 2}}, 100},
		{Measure{Jacobi{A: -0.9, B: -0.9}, Haar{}}, 100},
		{Cube(Lebesgue{Min: 0, Max: 1}, 12), 201},
		{Measure{quadratics{}}, 5000}, // two fits
		{Measure{quadratics{}}, 7500}, // a fit and lattices
		{underDiagonal, 60},
		{Must(Gaussian([]float64{1, 2}, mat.NewSymDense(2, []float64{1, 1, 1, 1}))), 60},
		{Measure{Lebesgue{Min: 2, Max: 2}}, 10},
	} {
		d := Must(NewDesign(t.Context(), c.m, c.evals, 1))
		want := Must(d.Estimate(valuesAt(d.Nodes(), designWave)))
		got, err := EstimateCSV(t.Context(), c.m, strings.NewReader(shuffledAt15Digits(filledCSV(d, designWave))))
		if err != nil || got.Value != want.Value || got.String() != want.String() || got.freedom != want.freedom ||
			want.Evals > 0 && !mat.Equal(got.Nodes, want.Nodes) {
			t.Errorf("%s: got %v and %v, want %v", Describe(c.m), got, err, want)
		}
	}
}

// The lattices were drawn with fused multiply-adds. Without those, their seed
// gives other nodes.
func TestDesignFilesOfVersion1(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		m             Measure
		value, stdErr float64
	}{
		"fit":      {Measure{Normal{Mu: 0, Sigma: 1}, Lebesgue{Min: 0, Max: 1}}, 0.5921208309765179, 0.011919711045279672},
		"lattices": {Cube(Lebesgue{Min: 0, Max: 1}, 4), 0.477073952701117, 0.008140888550539183},
		"placed":   {underDiagonal, 0.31940703766045014, 0.0010817406421896483},
	} {
		file := Must(os.ReadFile("testdata/design-v1-" + name + ".csv"))
		r := Must(EstimateCSV(t.Context(), c.m, strings.NewReader(string(file))))
		AssertNear(t, name+": the value", r.Value, c.value, 1e-13)
		AssertNear(t, name+": the standard error", r.StdErr, c.stdErr, 1e-13)
	}
}

func TestDesignFileErrors(t *testing.T) {
	t.Parallel()
	m := Measure{Normal{Mu: 0, Sigma: 1}}
	d := Must(NewDesign(t.Context(), m, 10, 1))
	read := func(m Measure, file string) error {
		r, err := EstimateCSV(t.Context(), m, strings.NewReader(file))
		if !math.IsNaN(r.Value) || r.Status != Incomplete {
			t.Errorf("%v comes with %v", err, r)
		}
		return err
	}
	var empty strings.Builder
	if err := d.WriteCSV(&empty); err != nil {
		t.Fatal(err)
	}
	AssertMentions(t, read(m, empty.String()), "row 2: value is missing")

	clean := filledCSV(d, designWave)
	AssertMentions(t, read(Measure{Normal{Mu: 0, Sigma: 2}}, clean), "another measure: it has Normal(0 1), and this is Normal(0 2)")
	AssertMentions(t, read(nil, clean), "empty")
	AssertMentions(t, read(m, strings.Replace(clean, "with 10 nodes", "with 999999999 nodes", 1)), "memory limit")
	_, otherRows, _ := strings.Cut(filledCSV(Must(NewDesign(t.Context(), m, 10, 2)), designWave), "\n")
	AssertMentions(t, read(m, clean+otherRows), "row 12: the node is not one of this design's")

	fourth := d.Nodes().At(4, 0)
	err := read(m, "A title\n"+filledCSV(d, func(x []float64) float64 { return 1 / (x[0] - fourth) }))
	AssertMentions(t, err, "(row 7)")
	if bad, ok := errors.AsType[*NonFiniteError](err); !ok || bad.Point[0] != fourth {
		t.Errorf("the error is %v, want one that names node 4", err)
	}

	AssertMentions(t, ErrorOf(EstimateCSV(t.Context(), m, (*os.File)(nil))), "is nil")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := EstimateCSV(ctx, m, strings.NewReader(clean)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gives %v", err)
	}
	closed := Must(os.Create(t.TempDir() + "/nodes.csv"))
	if err := errors.Join(closed.Close(), d.WriteCSV(closed)); !errors.Is(err, os.ErrClosed) {
		t.Errorf("writing to a closed file gives %v", err)
	}
}
