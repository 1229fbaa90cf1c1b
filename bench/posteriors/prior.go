package posteriors

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
)

var inf = math.Inf(1)

type law interface {
	CDF(x float64) float64
	LogProb(x float64) float64
	Quantile(p float64) float64
}

// A parameter has its prior twice: as an axis for dppmc, and as bounds and a law for everything else.
type parameter struct {
	name   string
	axis   dppmc.Axis
	bounds dppmc.Limits
	// law is nil for a flat prior. It is not renormalised to the bounds.
	law law
	// inLikelihood says that the axis is flat, and that the log-likelihood carries the law.
	inLikelihood bool
}

func (p parameter) logPrior(x float64) float64 {
	if p.law == nil {
		return 0
	}
	return p.law.LogProb(x)
}

func between(name string, lo, hi float64) parameter {
	return parameter{name: name, axis: dppmc.Lebesgue{Min: lo, Max: hi}, bounds: func([]float64) (_, _ float64) { return lo, hi }}
}

func line(name string) parameter     { return between(name, -inf, inf) }
func positive(name string) parameter { return between(name, 0, inf) }

func limited(name string, bounds dppmc.Limits) parameter {
	return parameter{name: name, axis: bounds, bounds: bounds}
}

// above orders a parameter after an earlier one.
func above(name string, earlier int) parameter {
	return limited(name, func(x []float64) (lo, hi float64) { return x[earlier], inf })
}

// weighted gives a flat parameter a prior that is no axis.
func (p parameter) weighted(l law) parameter {
	p.law, p.inLikelihood = l, true
	return p
}

func uniform(name string, lo, hi float64) parameter {
	return between(name, lo, hi).weighted(distuv.Uniform{Min: lo, Max: hi})
}

func distributed(name string, l law) parameter {
	p := between(name, l.Quantile(0), l.Quantile(1))
	p.axis, p.law = dppmc.Distribution(l), l
	return p
}

func normal(name string, mean, sd float64) parameter {
	p := line(name)
	p.axis, p.law = dppmc.Normal{Mu: mean, Sigma: sd}, distuv.Normal{Mu: mean, Sigma: sd}
	return p
}

// vector repeats a parameter as name[1] to name[n].
func vector(n int, p parameter) []parameter {
	return tabulate(n, func(i int) parameter {
		element := p
		element.name = indexed(p.name, i)
		return element
	})
}

func indexed(name string, i int) string { return fmt.Sprintf("%s[%d]", name, i+1) }

type halfCauchy struct{ scale float64 }

func (h halfCauchy) CDF(x float64) float64 { return 2 / math.Pi * math.Atan(max(x, 0)/h.scale) }

func (h halfCauchy) LogProb(x float64) float64 {
	if x < 0 {
		return -inf
	}
	return math.Log(2/math.Pi/h.scale) - 2*math.Log(math.Hypot(1, x/h.scale))
}

func (h halfCauchy) Quantile(p float64) float64 {
	if p == 1 {
		return inf
	}
	return h.scale * math.Tan(math.Pi/2*p)
}
