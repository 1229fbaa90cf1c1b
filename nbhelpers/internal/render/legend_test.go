package render

import (
	"slices"
	"strings"
	"testing"
)

func legendTexts(f *Figure) (texts []string) {
	for _, e := range f.legend {
		texts = append(texts, strings.Join(e.lines, " "))
	}
	return texts
}

func TestPanelsShareALegendAndKeepTheirSlopes(t *testing.T) {
	t.Parallel()
	x := []float64{1, 10}
	exact := Series{Name: "BH, exact", X: x, Y: x}
	f := drawn(t, "",
		logLog("", Series{Name: "BH", Style: Slope, X: x, Y: []float64{1, 0.01}}, exact),
		logLog("", Series{Name: "BH", Style: Slope, X: x, Y: []float64{1, 0.1}}, exact, Series{Name: "EZ", X: x, Y: x}))
	if got, want := legendTexts(f), []string{"slope −2.00", "slope −1.00", "EZ", "BH", "BH, exact"}; !slices.Equal(got, want) {
		t.Errorf("legend %q, want %q", got, want)
	}
	if marks := f.charts[0].main.marks; len(marks) != 2 || marks[0].kind != markers {
		t.Errorf("Slope should add points and no line: %+v", marks)
	}
}

func TestLongNamesStayApartAndKeepTheirSlopes(t *testing.T) {
	t.Parallel()
	long, x := strings.Repeat("a long name ", 60), []float64{1, 10}
	texts := legendTexts(drawn(t, "", logLog("",
		Series{Name: long + "1", Style: Fit, X: x, Y: x},
		Series{Name: long + "2", Style: Fit, X: x, Y: []float64{1, 100}},
		Series{Name: long + "3", X: x, Y: x}, Series{Name: long + "4", X: x, Y: x})))
	if len(texts) != 4 || !strings.HasSuffix(texts[0], "slope 1.00, R² 1.00") || !strings.HasSuffix(texts[1], "slope 2.00, R² 1.00") {
		t.Errorf("legend %q", texts)
	}
}
