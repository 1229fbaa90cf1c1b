package render

import (
	"encoding/json"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// line returns a plot of the values against 1, 2, 3, ...
func line(values ...float64) Plot {
	s := Series{Name: "BH", Style: Fit, Y: values}
	for i := range values {
		s.X = append(s.X, float64(i+1))
	}
	return Plot{Series: []Series{s}}
}

func logLog(title string, series ...Series) Plot {
	return Plot{Title: title, XLabel: "N", YLabel: "variance", LogX: true, LogY: true, Series: series}
}

func curve(name string, f func(x float64) float64) Series {
	x, y := Graph(0, 1, f)
	return Series{Name: name, X: x, Y: y}
}

func normal(name string, mean, sigma float64) Density {
	return Density{name, distuv.Normal{Mu: mean, Sigma: sigma}.Prob}
}

func logLine(values ...float64) Plot {
	return logLog("", line(values...).Series...)
}

// drawn lays out and paints a figure, and checks its interactive form encodes.
func drawn(t *testing.T, title string, panels ...Panel) *Figure {
	t.Helper()
	f, err := NewFigure(title, panels)
	if err == nil {
		painted(f)
		_, err = json.Marshal(f.option())
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func wantNote(t *testing.T, c chart, part string) {
	t.Helper()
	if notes := strings.Join(c.notes, "\n"); !strings.Contains(notes, part) {
		t.Errorf("notes %q lack %q", notes, part)
	}
}
