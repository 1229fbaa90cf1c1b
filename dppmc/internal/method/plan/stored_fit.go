package plan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
)

// A storedFit approximates a column, or the log of its size, from its values on a cloud.
type storedFit struct {
	*cloud
	// Value i times its site's weight is signs[i]·exp(unit + sizes[i]), and the largest size is 0.
	signs, sizes []float64
	unit         float64

	logs    bool
	predict func(site) float64 // in units of exp(unit)
	// misses holds each node's leave-one-out error, times its weight, in the same units.
	misses []float64
}

// at returns the fit as a column has it, and whether it had to be capped.
func (f storedFit) at(at site) (value, logFactor float64, capped bool) {
	// Far from its nodes a polynomial can be anything, so a logarithm may rise above the nearest
	// node's by only half its way to the top, and this much more for a maximum that no node has met.
	const headroom = 3
	if len(at.near) == 0 {
		return 0, 0, false
	}
	prediction, nearest := f.predict(at), at.near[0]
	if !f.logs {
		return finiteOr(prediction, 0), f.unit, false
	}
	most := f.sizes[nearest]/2 + headroom - max(f.sites[nearest].logWeight, at.logWeight)
	return f.signs[nearest], f.unit + min(finiteOr(prediction, math.Inf(-1)), most), prediction > most
}

// fits returns the candidates, with the best at the nodes first: the nearest value, a polynomial
// in the axes' own functions, or one for the logarithm, which is local, or in x or in t.
func (c *cloud) fits(col column) []storedFit {
	f := storedFit{cloud: c, signs: make([]float64, len(c.rows)), sizes: make([]float64, len(c.rows)), logs: true}
	for i, row := range c.rows {
		value, logFactor := col(row)
		if f.sizes[i] = math.Log(math.Abs(value)) + logFactor + c.sites[i].logWeight; f.sizes[i] > math.Inf(-1) {
			f.signs[i] = math.Copysign(1, value)
		}
	}
	f.unit = finiteOr(floats.Max(f.sizes), 0)
	floats.AddConst(-f.unit, f.sizes)

	f.predict = func(at site) float64 { return f.log(at.near[0]) }
	f.validate(nil)
	fits := []storedFit{f}
	if local := f; c.Dim <= localAxes {
		local.predict = f.localQuadratic
		local.validate(nil)
		fits = append(fits, local)
	}
	x, t := func(at site) []float64 { return at.x }, func(at site) []float64 { return at.t }
	normals := slices.Repeat([]axis.Axis{c.Normal}, c.Dim)
	// Nodes whose weight or size is under e^−depth matter little, and can spoil a polynomial.
	const roughDepth, smoothDepth = 8, 24
	for _, depth := range []float64{roughDepth, smoothDepth} {
		if !c.reference.charted() {
			plain := f
			plain.logs = false
			fits = append(fits, plain.regress(c.Axes, x, func(i int) bool { return c.sites[i].logWeight > c.bulk-depth }))
		}
		for _, raw := range []func(site) []float64{x, t} {
			fits = append(fits, f.regress(normals, f.standardised(raw), func(i int) bool { return f.sizes[i] > -depth }))
		}
	}
	fits = slices.DeleteFunc(fits, func(f storedFit) bool { return f.misses == nil })
	slices.SortStableFunc(fits, func(a, b storedFit) int { return cmp.Compare(floats.Norm(a.misses, 1), floats.Norm(b.misses, 1)) })
	return fits
}

// log is that of the size of value i, in units of exp(unit).
func (f storedFit) log(i int) float64 { return f.sizes[i] - f.sites[i].logWeight }

// localQuadratic fits the logarithm at a site's neighbours, with most weight on the closest.
func (f storedFit) localQuadratic(at site) float64 {
	// ridge keeps neighbours that lie on a line of a grid from leaving a term free.
	const ridge = 1e-6
	// A neighbour at the median distance weighs 2^−decay of one at the site.
	const decay = 4
	terms := (f.Dim + 1) * (f.Dim + 2) / 2
	gram, sums, row := mat.NewSymDense(terms, nil), mat.NewVecDense(terms, nil), make([]float64, 0, terms)
	nearest, radius := f.log(at.near[0]), floats.Distance(f.sites[at.near[len(at.near)/2]].t, at.t, 2)
	for _, i := range at.near {
		v := floats.SubTo(make([]float64, f.Dim), f.sites[i].t, at.t)
		floats.Scale(1/radius, v)
		row = append(append(row[:0], 1), v...)
		for j := range v {
			for _, other := range v[j:] {
				row = append(row, v[j]*other)
			}
		}
		if weight, x := math.Pow(1+floats.Dot(v, v), -decay), mat.NewVecDense(terms, row); f.signs[i] != 0 {
			gram.SymRankOne(gram, weight, x)
			sums.AddScaledVec(sums, weight*(f.log(i)-nearest), x)
		}
	}
	for k := range terms {
		gram.SetSym(k, k, gram.At(k, k)+ridge)
	}
	var factors mat.Cholesky
	if !factors.Factorize(gram) || factors.SolveVecTo(sums, sums) != nil {
		return nearest
	}
	return nearest + finiteOr(sums.AtVec(0), 0)
}

// regress fits a polynomial to some of the nodes. It leaves no misses if they fix none.
func (f storedFit) regress(axes []axis.Axis, coordinates func(site) []float64, uses func(i int) bool) storedFit {
	var used []int
	var points, targets []float64
	for i, at := range f.sites {
		target := f.log(i)
		if !f.logs {
			target = f.signs[i] * math.Exp(target)
		}
		if uses(i) {
			used, points, targets = append(used, i), append(points, coordinates(at)...), append(targets, target)
		}
	}
	f.misses = nil
	if own, ok := surrogate.Regress(f.ctx, axes, dense.View(points, len(used), f.Dim), targets); ok {
		features, heldOut := own.Terms.Evaluator(), map[int]float64{}
		f.predict = func(at site) float64 { return dense.Dot(own.Coefficients, features(coordinates(at))) }
		for k, i := range used {
			heldOut[i] = own.HeldOut[k]
		}
		f.validate(heldOut)
	}
	return f
}

// validate sets the misses. heldOut has the predictions at the nodes that shaped the fit, each made without it.
func (f *storedFit) validate(heldOut map[int]float64) {
	f.misses = make([]float64, len(f.sites))
	for i, at := range f.sites {
		without := *f
		if prediction, ok := heldOut[i]; ok {
			without.predict = func(site) float64 { return prediction }
		}
		value, logFactor, _ := without.at(at)
		f.misses[i] = finiteOr(f.signs[i]*math.Exp(f.sizes[i])-value*math.Exp(logFactor-f.unit+at.logWeight), 1)
	}
}

// standardised centres and scales coordinates on the nodes that matter.
func (f storedFit) standardised(raw func(site) []float64) func(site) []float64 {
	const tempering = 0.25 // of the weights, so that the shoulders of a peak count too
	means, deviations := make([]float64, f.Dim), make([]float64, f.Dim)
	weights, values := make([]float64, len(f.sites)), make([]float64, len(f.sites))
	for j := range means {
		for i, at := range f.sites {
			weights[i], values[i] = math.Exp(tempering*f.sizes[i]), raw(at)[j]
		}
		means[j], deviations[j] = stat.PopMeanStdDev(values, weights)
	}
	return func(at site) []float64 {
		v := floats.SubTo(make([]float64, f.Dim), raw(at), means)
		return floats.DivTo(v, v, deviations)
	}
}
