package render

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Histogram is an nbhelpers.Histogram.
type Histogram struct {
	Title, XLabel string
	Name          string
	Values        []float64
	XRange        [2]float64
	Curves        []Density
}

// A Density is an nbhelpers.Density.
type Density struct {
	Name string
	At   func(x float64) float64
}

func (h Histogram) chart(colours *palette) (chart, error) {
	c := chart{title: h.Title}
	values := slices.DeleteFunc(slices.Clone(h.Values), func(v float64) bool { return !finite(v) })
	if len(values) == 0 {
		return c, fmt.Errorf("nothing to draw: none of the histogram's %d values is finite", len(h.Values))
	}
	slices.Sort(values)
	x := axis{label: h.XLabel}
	binned := x // the part of the axis that the bins cover
	var err error
	if h.XRange != [2]float64{} {
		err = x.fix("XRange", h.XRange)
		binned = x
	} else {
		lo, hi := withinFences(values)
		err = errors.Join(binned.cover(lo, hi, 1e-9), x.cover(binned.lo, binned.hi, 0.1))
	}
	if err != nil {
		return c, err
	}
	bars := mark{name: h.Name, color: colours.look(h.Name).color}
	c.main, c.notes, err = densityFrame(x, bars, bin(binned, values, nil), h.Curves)
	c.main.y.label = "density"
	c.note(missingNote(len(h.Values) - len(values)))
	c.note(beyondNote(slices.DeleteFunc(values, binned.holds)))
	return c, err
}

func (c *chart) note(text string) {
	if text != "" && !slices.Contains(c.notes, text) {
		c.notes = append(c.notes, text)
	}
}

// withinFences returns the range of the sorted values without the far outliers.
func withinFences(sorted []float64) (lo, hi float64) {
	n := len(sorted)
	q1, q3 := sorted[n/4], sorted[n-1-n/4]
	if q1 == q3 {
		return sorted[0], sorted[n-1]
	}
	kept := slices.DeleteFunc(slices.Clone(sorted), func(v float64) bool { return v < q1-4*(q3-q1) || v > q3+4*(q3-q1) })
	return kept[0], kept[len(kept)-1]
}

// bin returns the outline of a histogram over the axis. Values count by the size
// of their weights, if any. Those off the axis count towards the total of 1.
// plotter.NewHistogram panics at a value one rounding error below the largest.
func bin(over axis, values, weights []float64) []point {
	bins := min(60, max(5, int(2.5*math.Cbrt(float64(len(values))))|1))
	mass := make([]float64, bins+1) // the last holds what is off the axis
	for i, v := range values {
		b, weight := bins, 1.0
		if over.holds(v) {
			b = min(bins-1, int(over.share(v)*float64(bins)))
		}
		if weights != nil {
			weight = math.Abs(weights[i])
		}
		mass[b] += weight
	}
	total, width := floats.Sum(mass), (over.hi-over.lo)/float64(bins)
	outline := []point{{over.lo, 0}}
	for b, m := range mass[:bins] {
		left, height := over.lo+float64(b)*width, m/total/width
		outline = append(outline, point{left, height}, point{left + width, height})
	}
	return append(outline, point{over.hi, 0})
}

// densityFrame draws a histogram's outline under curves.
func densityFrame(x axis, bars mark, outline []point, curves []Density) (frame, []string, error) {
	c := chart{main: frame{x: x}}
	tallest := 0.0
	for _, p := range outline {
		tallest = max(tallest, p.y)
	}
	if tallest == 0 {
		return c.main, nil, errors.New("nothing to draw: no value lies within XRange")
	}
	top := tallest
	var series []Series
	for i, d := range curves {
		if d.At == nil {
			return c.main, nil, fmt.Errorf("curve %q has a nil function", d.Name)
		}
		s := Series{Name: d.Name, Style: Line + Style(i%3)}
		s.X, s.Y = Graph(x.lo, x.hi, d.At)
		for _, y := range s.Y {
			if finite(y) { // A curve's pole must not flatten the bars.
				top = max(top, min(y, 1.4*tallest))
			}
		}
		series = append(series, s)
	}
	c.main.y.hi, c.main.y.fixed = 1.06*top, true
	c.main.addLine(bars, filledArea, outline)
	for _, s := range series {
		c.addSeries(s, look{color: ink})
	}
	c.main.y.fixed = false // Other frames of a slider may raise it.
	return c.main, c.notes, nil
}
