package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// A Part is a law from which to draw: a chart, with normal scores of some width on its
// mapped axes, and the measure itself on the others.
type Part struct {
	*chart.Chart
	Width, Share float64
	// Separate says that the part is for a mode of its own. Its share of f then goes by its shape
	// before widening, or it would get a sliver of another mode that its nodes would miss.
	Separate bool
}

// Spread returns the part's law in the chart's own coordinates.
func (p Part) Spread(axes []axis.Axis, normal axis.Axis) remainder.Spread {
	s := remainder.Spread{Axes: slices.Clone(axes), Widths: slices.Repeat([]float64{1}, len(axes))}
	for _, j := range p.Mapped() {
		s.Axes[j], s.Widths[j] = normal, p.Width
	}
	return s
}

// logRatio is the log of the part's share of the density, over the measure's. It uses u.
func (p Part) logRatio(u []float64, at chart.Location) float64 {
	logWeight, squares := p.Unplace(u, at), 0.0
	for _, j := range p.Mapped() {
		squares += u[j] * u[j]
	}
	widening := squares*(1-1/(p.Width*p.Width))/2 - float64(len(p.Mapped()))*math.Log(p.Width)
	return min(math.Log(p.Share)+widening-logWeight, math.MaxFloat64)
}

// A Mixture is parts whose shares sum to 1.
type Mixture []Part

// logRatios returns each part's logRatio.
func (m Mixture) logRatios(at chart.Location) []float64 {
	both := make([]float64, len(m)+len(at.X))
	for k, p := range m {
		both[k] = p.logRatio(both[len(m):], at)
	}
	return both[:len(m)]
}

func (m Mixture) logRatio(at chart.Location) float64 { return floats.LogSumExp(m.logRatios(at)) }

// LogResponsibilities returns the log of each part's share of the density at a point. They
// split f into one integrand for each part, which is the balance heuristic (Veach and Guibas, 1995).
func (m Mixture) LogResponsibilities(at chart.Location) []float64 {
	if m[len(m)-1].Separate {
		m = m.narrowed()
	}
	logs := m.logRatios(at)
	floats.AddConst(-floats.LogSumExp(logs), logs)
	return logs
}

// Allot shares n nodes among the parts. Each gets at least so many, if there are enough.
func (m Mixture) Allot(n, least int) []int {
	least = min(least, n/len(m))
	counts, wanted := make([]int, len(m)), make([]float64, len(m))
	for k, p := range m {
		wanted[k] = max(0, p.Share*float64(n)-float64(least)) + math.SmallestNonzeroFloat64
	}
	spare, given := n-least*len(m), 0
	for k, sum := range floats.CumSum(wanted, wanted) {
		upTo := int(math.Round(float64(spare) * (sum / wanted[len(m)-1])))
		counts[k], given = least+upTo-given, upTo
	}
	return counts
}

// narrowed is the mixture with every width 1, which is the shape that it was fitted to.
func (m Mixture) narrowed() Mixture {
	m = slices.Clone(m)
	for k := range m {
		m[k].Width = 1
	}
	return m
}

// scaled returns the parts with shares that sum to total.
func (m Mixture) scaled(total float64) Mixture {
	m, sum := slices.Clone(m), 0.0
	for _, p := range m {
		sum += p.Share
	}
	for k := range m {
		m[k].Share *= total / sum
	}
	return m
}
