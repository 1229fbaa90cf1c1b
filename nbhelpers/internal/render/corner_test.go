package render

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The second column rises with the first, the third falls, and the last row has an outlier in the first.
func cornerDraws() *mat.Dense {
	draws := mat.NewDense(101, 4, nil)
	for i := range 101 {
		draws.SetRow(i, []float64{float64(i), 1e4 * float64(i), -float64(i), 7})
	}
	draws.Set(100, 0, 1e6)
	return draws
}

func TestCornerPutsEachPairUnderItsHistograms(t *testing.T) {
	t.Parallel()
	f, err := NewFigure("title", []Panel{Corner{[]string{"a", "<b>", "c"}, cornerDraws()}})
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	for _, c := range f.charts {
		if labels = append(labels, c.main.x.label+"/"+c.main.y.label); c.main.box.right() > f.width || c.main.box.bottom() > f.height {
			t.Errorf("the frame %v is outside the figure", c.main.box)
		}
	}
	if want := []string{"/", "/<b>", "/", "a/c", "<b>/", "c/"}; !slices.Equal(labels, want) {
		t.Errorf("the frames have the labels %q, want %q", labels, want)
	}
	rising, falling := f.charts[1].main.raster, f.charts[3].main.raster
	if rising.ColorIndexAt(0, 0) != 0 || rising.ColorIndexAt(0, rising.Rect.Dy()-1) == 0 || falling.ColorIndexAt(0, 0) == 0 {
		t.Error("the pairs' histograms do not slope as the draws do")
	}
	if note := f.captions[len(f.captions)-1].text; note != "a: 1 off the scale, at 1e+06" {
		t.Errorf("the note is %q", note)
	}
}

func TestCornerDrawsOneColumnOrAConstantOne(t *testing.T) {
	t.Parallel()
	for _, names := range [][]string{{"a"}, {"a", "b", "c", "constant"}} {
		f, err := NewFigure("", []Panel{Corner{names, cornerDraws()}})
		if err == nil {
			_, err = f.output()
		}
		if n := len(names); err != nil || len(f.charts) != n*(n+1)/2 {
			t.Errorf("with the names %q: %v", names, err)
		}
	}
}

func TestCornerRefusesBadInput(t *testing.T) {
	t.Parallel()
	for cause, panels := range map[string][]Panel{
		"Draws is empty":    {Corner{Names: []string{"a"}}},
		"0 Names":           {Corner{Draws: cornerDraws()}},
		"give 1 to 4":       {Corner{make([]string, 5), cornerDraws()}},
		"give 1 to 12":      {Corner{make([]string, 13), mat.NewDense(1, 13, nil)}},
		"a is NaN in row 1": {Corner{[]string{"a"}, mat.NewDense(2, 1, []float64{0, math.NaN()})}},
		"the only panel":    {Corner{[]string{"a"}, cornerDraws()}, line(1, 2)},
	} {
		if _, err := NewFigure("", panels); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v; want one with %q", err, cause)
		}
	}
}
