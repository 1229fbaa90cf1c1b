package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

const (
	// defensiveShare of the draws come from the reference, which bounds the weights, and so
	// the loss beside plain Monte Carlo (Hesterberg, 1995; Owen and Zhou, 2000).
	defensiveShare = 0.1
	// tailGrowth gives a fitted part the tails of Student's law with about ten degrees of freedom.
	tailGrowth = 0.3
	// Tempering keeps an effective sample of fairShare of a batch, so that a larger budget takes safer steps.
	fairShare = 0.3
	// wholeShare goes to a part that is fitted to all the draws, and covers the gaps between the others.
	wholeShare = 0.25
	// Most of a part's parameters stay as they were, so each needs only so many effective draws.
	drawsPerParameter = 0.5
	// Each part needs a lattice of its own in the estimate, which may have a third of the budget.
	budgetPerPart = 6 * remainder.MinLattice
	// mostParts bounds the time of a fit, as do mostDraws and rounds.
	mostParts, mostDraws, rounds = 32, 2048, 4
	// A new part begins with this share of its neighbour's width.
	newWidth = 0.6
)

// A component is a normal law in t that is being fitted.
type component struct {
	Part
	// origin is where it began. It moves from there only as far as the draws give reason to.
	origin *chart.Chart
}

// A fit is weighted EM on the heaviest draws. Its first component is the reference, whose shape is fixed.
type fit struct {
	*learner
	draws      []draw
	weights    []float64 // they sum to 1
	components []component
}

func (f *fit) begin(frame chart.Frame, share float64) {
	c := f.target.Chart(frame, 0)
	f.components = append(f.components, component{Part{Chart: c, Width: 1, Share: share}, c})
}

// refit returns a mixture for the draws, starting from an earlier one or from none. Its last
// part is the reference. reached says that it is fitted to |f| itself, and not to a lower power.
func (l *learner) refit(earlier Mixture, batch int) (m Mixture, reached bool) {
	l.rescale()
	weights, power := l.tempered(max(l.leastSize(), fairShare*float64(batch)))
	f, dim := l.newFit(weights), float64(len(l.Axes))
	earlier = slices.DeleteFunc(slices.Clone(earlier), func(p Part) bool { return p.Chart == l.reference.Chart })
	for _, p := range earlier.scaled(1 - defensiveShare) {
		f.begin(p.Frame, p.Share)
	}
	if len(earlier) == 0 {
		t := l.target.Coordinates(l.Node(l.highest()))
		_, widths := l.target.Bulk(t)
		f.begin(chart.Diagonal(t, widths), 1-defensiveShare)
	}
	if len(f.draws) == 0 {
		return f.proposal(), false
	}
	f.step()
	parameters := 2 + dim*(dim+3)/2
	parts := min(mostParts, int(remainder.EffectiveSize(weights)/drawsPerParameter/parameters), l.Budget/budgetPerPart)
	for range min(parts, 2*len(f.components)) - (len(f.components) - 1) {
		f.addPart()
	}
	for range rounds {
		f.step()
	}
	return f.proposal(), power == 1
}

// proposal gives the components wide scores and heavy tails, and adds the defensive parts.
func (f *fit) proposal() (m Mixture) {
	dim := float64(len(f.Axes))
	for _, c := range f.components[1:] {
		m = append(m, Part{Chart: f.target.Chart(c.Frame, tailGrowth), Width: 1 + 1/dim, Share: c.Share})
	}
	if len(m) > 1 && len(f.draws) > 0 {
		whole := f.moved(f.components[1].Chart, f.weights, 0)
		m = append(m.scaled(1-wholeShare), Part{Chart: f.target.Chart(whole, 2*tailGrowth), Width: chartWidth(len(f.Axes)), Share: wholeShare})
	}
	slices.SortStableFunc(m, func(a, b Part) int { return cmp.Compare(b.Share, a.Share) })
	m = m[:min(len(m), 1+f.Budget/budgetPerPart)]
	reference := Part{Chart: f.reference.Chart, Width: 1, Share: max(f.components[0].Share, defensiveShare)}
	return append(m.scaled(max(1-reference.Share, defensiveShare)), reference).scaled(1)
}

func (l *learner) newFit(weights []float64) *fit {
	f := &fit{learner: l, components: []component{{Part: Part{Chart: l.reference.Chart, Width: 1, Share: defensiveShare}}}}
	// Light draws are thinned evenly, and those that stay carry their weight.
	unit, carried := floats.Sum(weights)/mostDraws, 0.0
	for i, w := range weights {
		if w < unit {
			if carried += w; carried < unit {
				continue
			}
			w, carried = unit, carried-unit
		}
		if w > 0 {
			f.draws, f.weights = append(f.draws, l.pool.draws[i]), append(f.weights, w)
		}
	}
	floats.Scale(1/floats.Sum(f.weights), f.weights)
	return f
}

func (f *fit) mixture() (m Mixture) {
	for _, c := range f.components {
		m = append(m, c.Part)
	}
	return m
}

// addPart puts one more at the draw whose weight the mixture explains worst, so that a
// branch that an earlier fit has dropped comes back.
func (f *fit) addPart() {
	m, worst, largest, neighbour := f.mixture(), 0, math.Inf(-1), 0
	for i, d := range f.draws {
		logs := m.logRatios(d.at)
		if log := 2*math.Log(f.weights[i]) - d.LogMass - floats.LogSumExp(logs); log > largest {
			worst, largest, neighbour = i, log, floats.MaxIdx(logs[1:])
		}
	}
	var steps mat.Dense
	steps.Scale(newWidth, m[1+neighbour].Steps)
	f.begin(chart.Frame{Centre: f.draws[worst].at.T, Steps: &steps}, 1/float64(len(m)))
}

// step is one round of EM. It drops a part that explains nothing.
func (f *fit) step() {
	m := f.mixture()
	owned := mat.NewDense(len(m), len(f.draws), nil)
	for i, d := range f.draws {
		for k, log := range m.LogResponsibilities(d.at) {
			owned.Set(k, i, f.weights[i]*math.Exp(log))
		}
	}
	kept := f.components[:1]
	kept[0].Share = floats.Sum(owned.RawRowView(0))
	for k, c := range f.components[1:] {
		weights := owned.RawRowView(k + 1)
		if c.Share = floats.Sum(weights); c.Share > 1.0/mostDraws {
			floats.Scale(1/c.Share, weights)
			c.Chart = f.target.Chart(f.moved(c.origin, weights, 1), 0)
			kept = append(kept, c)
		}
	}
	if len(kept) > 1 {
		f.components = kept
	}
}

// moved returns the frame of the draws' mean and covariance, with weights that sum to 1. In the
// origin's coordinates, each entry is shrunk by lambda times its own noise (the non-negative
// garrote; Breiman, 1995), so that only the directions that matter adapt.
func (f *fit) moved(origin *chart.Chart, weights []float64, lambda float64) chart.Frame {
	// The origin counts as priorSize draws, which keeps the covariance regular.
	const priorSize = 2
	dim, size := len(f.Axes), remainder.EffectiveSize(weights)
	mean, u := make([]float64, dim), mat.NewVecDense(dim, nil)
	for i, d := range f.draws {
		floats.AddScaled(mean, weights[i], d.at.T)
	}
	covariance := mat.NewSymDense(dim, nil)
	for j := range dim {
		covariance.SetSym(j, j, priorSize/(priorSize+size-1))
	}
	for i, d := range f.draws {
		if weights[i] > 1.0/mostDraws/mostParts {
			origin.Standardise(u.RawVector().Data, d.at.T, mean)
			covariance.SymRankOne(covariance, weights[i]*size/(priorSize+size-1), u)
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return origin.Frame
	}
	shrunk := func(x, noise float64) float64 { return x * max(0, 1-lambda*noise/(x*x+math.SmallestNonzeroFloat64)) }
	factor, shift := mat.NewDense(dim, dim, nil), u.RawVector().Data
	origin.Standardise(shift, mean, origin.Centre)
	for j := range dim {
		shift[j] = shrunk(shift[j], min(1, covariance.At(j, j))/size)
		for k := range j {
			factor.Set(j, k, shrunk(cholesky.RawU().At(k, j), covariance.At(j, j)/size))
		}
		// Each earlier coordinate has taken one degree of freedom.
		freedom := max(priorSize, priorSize+size-1-float64(j))
		factor.Set(j, j, math.Exp(shrunk(math.Log(cholesky.RawU().At(j, j))+math.Log((priorSize+size-1)/freedom)/2, 0.5/freedom)))
	}
	var steps mat.Dense
	steps.Mul(origin.Steps, factor)
	return chart.Frame{Centre: origin.At(shift), Steps: &steps}
}
