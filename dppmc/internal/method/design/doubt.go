package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

const (
	// minWitnesses is the fewest nodes that can vouch for an error bar.
	minWitnesses = 5
	// noise is the relative change in f that rounding could explain.
	noise = 64 * 0x1p-52
	// A lattice of n nodes counts those past a step of height J, so its estimate
	// moves in steps of J/n. If the truth is a share δ of the way to the next count,
	// all six give the same with probability (1−δ)⁶: 2.5% at δ = 0.46, which is
	// 2.78 standard errors of stepShare·J/n.
	stepShare = 0.46 / 2.78
	// trendDegree is that of the trend on each axis, which is no step.
	trendDegree = 3
	// tailNodes, four for each lattice, show a tail. From lightestTail up it has
	// no variance, and they cannot tell one past heaviestTail from one with no mean.
	tailNodes    = 4 * latticeCount
	lightestTail = 0.5
	heaviestTail = 0.9
)

// missed is the weight of what the fit's nodes saw beyond the range of the
// lattices' residuals.
func missed(fitResiduals, shares, latticeResiduals []float64) float64 {
	lo, hi, sum := slices.Min(latticeResiduals), slices.Max(latticeResiduals), 0.0
	for i, r := range fitResiduals {
		sum += shares[i] * max(lo-r, r-hi, 0) / float64(len(fitResiduals))
	}
	return sum
}

// stepError is the least standard error that the lattices may claim, however
// well they agree, given what they average less a smooth function. Any part of
// that could be a step.
func (p *Plan) stepError(residuals []float64) float64 {
	// For the lattices to agree on a step, each must have nodes on both sides.
	step, rest := math.Inf(1), residuals
	for _, size := range p.sizes {
		step, rest = min(step, (slices.Max(rest[:size])-slices.Min(rest[:size]))/float64(size)), rest[size:]
	}
	return stepShare * step
}

// unseenTail is the part of the mean that lies beyond the largest of n values, if
// their sizes go on as a power law: the i-th largest falls as i^−ξ. It is 0 for a
// tail so light that the lattices' spread allows for it.
func unseenTail(values []float64) float64 {
	sizes := slices.Sorted(slices.Values(values))
	median := sizes[len(sizes)/2]
	for i, v := range sizes {
		sizes[i] = math.Abs(v - median)
	}
	slices.Sort(sizes)
	slices.Reverse(sizes)
	// Each of Hill's spacings is ξ times an exponential variable. Their median
	// ignores the one gap that a step makes.
	spacings := make([]float64, min(tailNodes, len(sizes)/4))
	if len(spacings) < latticeCount || sizes[len(spacings)] == 0 {
		return 0
	}
	for i := range spacings {
		spacings[i] = float64(i+1) * math.Log(sizes[i]/sizes[i+1])
	}
	slices.Sort(spacings)
	xi := min(spacings[len(spacings)/2]/math.Ln2, heaviestTail)
	if xi < lightestTail {
		return 0
	}
	// The sixth largest value is steadier than the first.
	return sizes[latticeCount-1] * math.Pow(latticeCount, xi) / float64(len(sizes)) * xi / (1 - xi)
}

// withoutTrends returns the lattices' values less their fit by the first few
// functions of each axis, so far as there are nodes to spare.
func (p *Plan) withoutTrends(values []float64) []float64 {
	values, first := slices.Clone(values), p.Nodes.Rows-len(values)
	floats.AddConst(-accurateMean(values), values)
	degree := min(trendDegree, len(values)/(2*len(p.axes)))
	functions, row := dense.New(degree+1, len(values)), make([]float64, degree+1)
	// The functions are only nearly orthogonal on the nodes, so once is not enough.
	for range 3 {
		for j, a := range p.axes {
			row := row[:min(degree+1, a.Count)]
			for i := range values {
				a.Values(row, p.Nodes.At(first+i, j))
				for k, v := range row {
					functions.Row(k)[i] = v
				}
			}
			for k := 1; k < len(row); k++ {
				if f := functions.Row(k); floats.Dot(f, f) > 0 {
					floats.AddScaled(values, -floats.Dot(f, values)/floats.Dot(f, f), f)
				}
			}
		}
	}
	return values
}

func varies(values []float64) bool {
	return slices.Max(values)-slices.Min(values) > noise*math.Abs(values[0])
}

// resolved reports whether f is a non-zero constant, or departs from its median
// at enough nodes: (Σu)²/Σu² counts those that carry the weighted departures u.
func resolved(values, shares []float64) bool {
	if len(values) < 2 {
		return false
	}
	departures := slices.Clone(values)
	slices.Sort(departures)
	median := departures[len(values)/2]
	for i, v := range values {
		departures[i] = shares[i] * max(0, math.Abs(v-median)-noise*math.Abs(median))
	}
	norm := floats.Norm(departures, 2)
	if norm == 0 {
		return median != 0
	}
	ratio := floats.Sum(departures) / norm
	return ratio*ratio >= min(minWitnesses, 1+float64(len(values))/64)
}
