package render

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/plot"
)

// maxPanels keeps the picture's size within reason.
const maxPanels = 36

// A Panel is a [Plot], [Histogram], [Bars], [Sample], [HeatMap], [Matrix] or [Corner], or
// a chart of gonum/plot or go-echarts.
type Panel any

// NewFigure lays the panels out in a grid under a title.
func NewFigure(title string, panels []Panel) (*Figure, error) {
	f, err := newFigure(title, panels)
	if err != nil {
		return nil, fmt.Errorf("nbhelpers: figure %q: %w", title, err)
	}
	return f, nil
}

func newFigure(title string, panels []Panel) (*Figure, error) {
	if len(panels) == 1 {
		if corner, ok := panels[0].(Corner); ok {
			return corner.figure(title)
		}
	}
	f := &Figure{title: title}
	if err := f.addCharts(panels, &palette{}); err != nil {
		return nil, err
	}
	compose(f)
	return f, nil
}

func (f *Figure) addCharts(panels []Panel, colours *palette) error {
	if len(panels) == 0 || len(panels) > maxPanels {
		return fmt.Errorf("it has %d panels; it needs 1 to %d", len(panels), maxPanels)
	}
	for i, panel := range panels {
		if v := reflect.ValueOf(panel); panel == nil || v.Kind() == reflect.Pointer && v.IsNil() {
			return fmt.Errorf("panel %d is nil", i+1)
		}
		c, err := newChart(panel, colours)
		if err != nil {
			return fmt.Errorf("panel %d: %w", i+1, err)
		}
		f.charts = append(f.charts, c)
	}
	return nil
}

func newChart(panel Panel, colours *palette) (chart, error) {
	switch p := panel.(type) {
	case interface{ chart(*palette) (chart, error) }:
		return p.chart(colours)
	case *plot.Plot:
		return gonumChart(p)
	case echartsPanel:
		return echartsChart(p)
	case []Panel:
		return chart{}, errors.New("it is a slice of panels; write ... after it")
	}
	return chart{}, fmt.Errorf("a %T is no panel; use Plot, Histogram, Bars, Sample, HeatMap, Matrix, Corner, a *plot.Plot or a go-echarts chart", panel)
}

// compose finishes and lays out figures, with one disc scale and the same margins.
func compose(figures ...*Figure) {
	var charts []*chart
	scale := math.Inf(1)
	for _, f := range figures {
		columns, width := f.grid()
		for i := range f.charts {
			c := &f.charts[i]
			c.width = width / float64(columns)
			if c.discScale > 0 {
				scale = min(scale, c.discScale)
			}
			charts = append(charts, c)
		}
	}
	var m margins
	for _, c := range charts {
		c.discScale = scale
		if c.addMarks != nil {
			c.addMarks(c)
		}
		m.fit(c)
	}
	for _, f := range figures {
		f.layOut(m)
	}
}
