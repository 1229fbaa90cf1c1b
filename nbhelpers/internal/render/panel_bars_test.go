package render

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestBarsReachTheirValuesAndIntervals(t *testing.T) {
	t.Parallel()
	inf := math.Inf(1)
	c := drawn(t, "", Bars{Categories: []string{"a", "</script>", "c"}, Series: []BarSeries{
		{Name: "first", Values: []float64{0.5, math.NaN(), -1}},
		{Name: "total", Values: []float64{2, 1, 0}, Lo: []float64{1.5, -inf, 0}, Hi: []float64{4, inf, 0}},
	}}).charts[0]
	var tops []float64
	var lines []point
	for _, m := range c.main.marks {
		if m.kind == filledArea {
			tops = append(tops, m.points[1].y)
		} else {
			lines = m.points
		}
	}
	if !slices.Equal(tops, []float64{0.5, -1, 2, 1, 0}) || !c.main.y.holds(-1) || !c.main.y.holds(4) {
		t.Errorf("the bars reach %v, on the axis %+v", tops, c.main.y)
	}
	if lines[0].y != 1.5 || lines[1].y != 4 || math.Abs(lines[0].x-groupWidth/4) > 1e-12 {
		t.Errorf("the first interval runs from %v to %v", lines[0], lines[1])
	}
	wantNote(t, c, "first: ")
	wantNote(t, c, "total: no finite interval for 1 of the 3 bars")
}

func TestBadBarsAreRefused(t *testing.T) {
	t.Parallel()
	one := []string{"a"}
	for cause, b := range map[string]Bars{
		"nothing to draw": {Categories: one, Series: []BarSeries{{Values: []float64{math.NaN()}}}},
		"has 2 Values":    {Categories: one, Series: []BarSeries{{Values: []float64{1, 2}}}},
		"1 Lo and 0 Hi":   {Categories: one, Series: []BarSeries{{Values: []float64{1}, Lo: []float64{0}}}},
		"YRange":          {Categories: one, Series: []BarSeries{{Values: []float64{1}}}, YRange: [2]float64{1, 0}},
	} {
		if _, err := NewFigure("", []Panel{b}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v; want one with %q", err, cause)
		}
	}
}
