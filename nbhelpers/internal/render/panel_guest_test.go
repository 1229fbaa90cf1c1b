package render

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
	"gonum.org/v1/plot"
)

func TestGonumPlotIsAPanel(t *testing.T) {
	t.Parallel()
	p := plot.New()
	p.Title.Text = "mine"
	if texts := painted(drawn(t, "", p, line(1, 2))).texts; !slices.Contains(texts, "mine") {
		t.Errorf("the picture has only %q", texts)
	}
	if _, err := drawn(t, "", p).Encode(".pdf"); err != nil {
		t.Error(err)
	}
}

func TestEChartsChartIsAPanel(t *testing.T) {
	t.Parallel()
	const text = "</script><b>"
	bar := charts.NewBar().SetXAxis([]string{text}).AddSeries("counts", []opts.BarData{{Value: 17}})
	markup, spec := interactiveSpec(t, "", bar)
	if option := string(spec.Guests[0]); !strings.Contains(option, `"value":17`) || !strings.Contains(option, `\u003c/script`) || strings.Contains(markup, "<b>") {
		t.Errorf("the option is %s", option)
	}
	if _, err := drawn(t, "", bar).Encode(".png"); err == nil || !strings.Contains(err.Error(), "only a browser") {
		t.Errorf("Encode gave %v", err)
	}
}

func TestBadGuestsNameTheCause(t *testing.T) {
	t.Parallel()
	logOfZero := plot.New()
	logOfZero.Y.Min, logOfZero.Y.Max, logOfZero.Y.Scale = 0, 1, plot.LogScale{}
	for cause, panel := range map[string]Panel{
		"gonum/plot cannot draw it": logOfZero,
		"panel 1 is nil":            (*plot.Plot)(nil),
		"needs the script":          charts.NewBar3D(),
		"NaN":                       charts.NewBar().AddSeries("", []opts.BarData{{Value: math.NaN()}}),
		"write ... after it":        []Panel{line(1)},
		"Series is no panel":        Series{},
	} {
		if _, err := NewFigure("", []Panel{panel}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v; want one with %q", err, cause)
		}
	}
}
