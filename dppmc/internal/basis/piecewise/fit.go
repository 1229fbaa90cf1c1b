package piecewise

import (
	"errors"
	"math"
	"slices"
)

const (
	// negligible is the mass at which a tail is cut, just above underflow.
	negligible = 1e-306
	// noisiest is the relative error that is put down to the density's own
	// rounding, once halving a panel has stopped helping.
	noisiest = 1e-9
	// maxPanels allows for about a thousand jumps, at 45 panels each.
	maxPanels = 50_000
)

// ErrRough says that a density needs too many panels.
var ErrRough = errors.New("its density is too rough or too noisy to tabulate")

// A Density is what Fit needs to know.
type Density struct {
	// Log is the logarithm of the density, which need not have mass 1.
	Log func(s float64) float64
	// Edges increase from one end of the support to the other. They must show
	// where the mass is, and save work where they fall on a kink.
	Edges []float64

	// The rest is for a density that may have poles, jumps or noise.

	// Mass, if set, gives the exact mass of an interval, for where floats are too
	// coarse to resolve the density. Blur is their spacing, as Log sees it.
	Mass func(lo, hi float64) float64
	Blur func(s float64) float64
	// Slack is an error in each panel's share of the mass that is always accepted.
	Slack float64
}

// Outwards returns edges for a density with one peak, of about the given centre
// and width. They go on, at doubling distances, until the tails are negligible.
func Outwards(logDensity func(float64) float64, centre, width float64) []float64 {
	edges, floor := []float64{centre}, logDensity(centre)+math.Log(negligible)
	for _, step := range []float64{-width, width} {
		slices.Reverse(edges)
		for ; step != 0 && math.Abs(step) < 1e300; step *= 2 {
			edges = append(edges, centre+step)
			if !(logDensity(centre+step)+math.Log(math.Abs(step)/width) > floor) {
				break
			}
		}
	}
	return edges
}

// Fit halves panels until each holds the density to near rounding.
func Fit(d Density) (*Table, error) {
	f := fitter{Density: d, logUnit: math.Inf(-1)}
	for i, hi := range d.Edges[1:] {
		lo := d.Edges[i]
		if v := d.Log(lo/2+hi/2) + math.Log(hi-lo); v > f.logUnit && !math.IsInf(v, 1) {
			f.logUnit = v
		}
	}
	for i, hi := range d.Edges[1:] {
		if lo := d.Edges[i]; lo < hi {
			f.refine(f.try(lo, hi))
		}
	}
	if f.tries > 2*maxPanels {
		return nil, ErrRough
	}
	if len(f.panels) == 0 {
		return nil, errors.New("its density has no mass that a float64 can find")
	}
	return newTable(f.panels, f.logUnit, f.error), nil
}

// A fitter counts mass in units of exp(logUnit), near that of the largest panel.
type fitter struct {
	Density
	logUnit float64
	panels  []panel
	error   float64
	tries   int
}

type trial struct {
	lo, hi             float64
	density            series
	least, most, error float64
}

func (f *fitter) try(lo, hi float64) trial {
	f.tries++
	var values [degree + 1]float64
	half := (hi - lo) / 2
	shift := math.Log(half) - f.logUnit
	for i := range values {
		values[i] = math.Exp(f.Log(min(lo+half*(1+cosines[i]), hi)) + shift)
	}
	s := interpolate(&values)
	return trial{lo, hi, s, slices.Min(values[:]), slices.Max(values[:]), max(math.Abs(s[degree-1]), math.Abs(s[degree]))}
}

func (f *fitter) refine(t trial) {
	if t.most < negligible || f.tries > 2*maxPanels {
		return
	}
	// A logarithm is rounded in proportion to its size.
	rounding := 0x1p-52 * (16 + math.Abs(math.Log(t.most))) * t.most
	if t.error-rounding <= f.Slack {
		f.keep(newPanel(t.lo, t.hi, t.density), t.error)
		return
	}
	middle := t.lo/2 + t.hi/2
	blur := max(0x1p-52*math.Abs(middle), 1e-300)
	if f.Blur != nil {
		blur = max(blur, f.Blur(middle))
	}
	if floats := (t.hi - t.lo) / blur; !(floats > 16) || t.error*floats < t.most-t.least {
		f.keepBlurred(t)
		return
	}
	left, right := f.try(t.lo, middle), f.try(middle, t.hi)
	if relative := t.error / t.most; relative < noisiest && min(left.error/left.most, right.error/right.most) > relative/8 {
		f.keep(newPanel(t.lo, t.hi, t.density), t.error)
		return
	}
	f.refine(left)
	f.refine(right)
}

// keepBlurred is for a panel whose error comes from the spacing of floats.
func (f *fitter) keepBlurred(t trial) {
	p := newPanel(t.lo, t.hi, t.density)
	// Below this error, a difference of two probabilities is no better.
	if f.Mass != nil && !(t.error*math.Exp(f.logUnit) < 1e-15) {
		if !(t.error < 1e-3*t.least) {
			p = newPanel(t.lo, t.hi, series{1})
		}
		p.scale(f.Mass(t.lo, t.hi) / math.Exp(f.logUnit) / p.mass)
		t.error = 0x1p-53 / math.Exp(f.logUnit)
	}
	f.keep(p, t.error)
}

func (f *fitter) keep(p panel, massError float64) {
	if p.mass > 0 {
		f.panels, f.error = append(f.panels, p), f.error+massError
	}
}
