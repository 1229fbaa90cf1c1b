package law

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/piecewise"
)

var errNoMass = errors.New("a float64 cannot resolve it on that range: the range is too narrow or too far in a tail, or its mass is too close to an end")

// Truncated returns the law of a continuous distribution that passed Check, given that it
// lies in [lo, hi]. value is what d points to.
//
// The density is tabulated afresh on the range, relative to its largest value there. So no
// probabilities are subtracted, and the range's own may be too small for a float64.
func Truncated(d CDFer, value any, lo, hi float64) (*Law, error) {
	whole, err := untruncated(d, value)
	if err != nil {
		return nil, err
	}
	if max(lo, whole.Min) >= min(hi, whole.Max) {
		return nil, fmt.Errorf("the range lies outside its support [%g, %g]", whole.Min, whole.Max)
	}
	lo, hi = max(lo, whole.Min), min(hi, whole.Max)
	edges := whole.edgesBetween(whole.chart.toS(lo), whole.chart.toS(hi))
	if len(edges) < 2 {
		return nil, errNoMass
	}
	part, err := tabulate(lo, hi, whole.chart, piecewise.Density{Log: whole.logInChart, Edges: edges})
	if err != nil || whole.leastMass > 0 && part.table.LogMass < math.Log(whole.leastMass) {
		return nil, errNoMass
	}
	// The whole law's chart and functions may not suit the part, so they are chosen anew.
	l, err := OfCustom(tabulated{part})
	if err != nil {
		return nil, errNoMass
	}
	if l.inherited = part.Rounding(); whole.leastMass == leastNoisyMass {
		l.inherited += whole.Rounding() / math.Exp(part.table.LogMass)
	}
	return l, nil
}

// untruncated needs no functions, and so takes a law whose tails outrun the floats.
func untruncated(d CDFer, value any) (*Law, error) {
	if n, ok := value.(distuv.Normal); ok {
		return &Law{Min: math.Inf(-1), Max: math.Inf(1), chart: linearChart(n.Mu, n.Sigma), logInChart: logNormal}, nil
	}
	if l, err := OfGonum(value); l != nil {
		return l, nil
	} else if err != nil {
		return nil, err
	}
	return OfCustom(d)
}

// edgesBetween returns edges in the chart that show where the mass between from and to is.
func (l *Law) edgesBetween(from, to float64) []float64 {
	edges := []float64{from, 0, to}
	if l.table != nil {
		for _, p := range l.table.Pieces() {
			edges = append(edges, p.Lo, p.Hi)
		}
	}
	edges = slices.DeleteFunc(edges, func(s float64) bool { return s < from || s > to || math.IsInf(s, 0) })
	logDensity := func(s float64) float64 { return l.logInChart(min(max(s, from), to)) }
	peak, top := 0.0, math.Inf(-1)
	for _, s := range edges {
		if v := logDensity(s); v > top {
			peak, top = s, v
		}
	}
	if math.IsInf(top, 0) {
		return nil
	}
	// Far in a tail the density falls much faster than the whole law's edges show.
	width := 1.0
	for min(logDensity(peak-width), logDensity(peak+width)) < top-1 && peak+width/2 != peak {
		width /= 2
	}
	inRange := func(s float64) float64 {
		if s < from || s > to {
			return math.Inf(-1)
		}
		return l.logInChart(s)
	}
	for _, s := range piecewise.Outwards(inRange, peak, width) {
		edges = append(edges, min(max(s, from), to))
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// tabulated gives a law with a table the methods that OfCustom reads.
type tabulated struct{ law *Law }

func (t tabulated) CDF(x float64) float64 {
	switch {
	case x <= t.law.Min:
		return 0
	case x >= t.law.Max:
		return 1
	}
	below, _ := t.law.table.Tails(t.law.toS(x))
	return below
}

func (t tabulated) LogProb(x float64) float64 { return t.law.LogDensity(x) }

func (t tabulated) Quantile(p float64) float64 {
	switch p {
	case 0:
		return t.law.Min
	case 1:
		return t.law.Max
	}
	return t.law.Quantile(p)
}
