package nbhelpers

import (
	"math"

	"github.com/dppmc/dppmc/nbhelpers/internal/render"
)

// A Histogram is a panel that shows the density of a set of values.
//
// Values more than four interquartile ranges beyond the quartiles stay off the
// scale, and NaN and infinite ones are left out. A note counts both kinds.
type Histogram struct {
	Title, XLabel string
	Name          string // the legend entry; it sets the colour as for a [Series]
	Values        []float64
	XRange        [2]float64 // the axis's limits; zero fits the data
	Curves        []Density
}

// A Density is a curve to lay over a histogram.
type Density struct {
	Name string
	At   func(x float64) float64
}

// Normal returns the density of a normal law. If sigma is zero there is no
// density, and the chart says so.
func Normal(name string, mean, sigma float64) Density {
	return Density{name, func(x float64) float64 {
		if sigma <= 0 {
			return math.NaN()
		}
		z := (x - mean) / sigma
		return math.Exp(-z*z/2) / (sigma * math.Sqrt(2*math.Pi))
	}}
}

func (h Histogram) panel() render.Panel {
	return render.Histogram{
		Title: h.Title, XLabel: h.XLabel, Name: h.Name, Values: h.Values, XRange: h.XRange,
		Curves: convert(h.Curves, Density.toRender),
	}
}

func (d Density) toRender() render.Density { return render.Density(d) }
