package measure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/discrete"
	"github.com/dppmc/dppmc/dppmc/internal/check"
)

// A placement carries the points of a product measure to those of a measure with
// Gaussians, copulas, discrete axes or Limits.
type placement struct {
	gaussians []*gaussianBlock
	// marginals carry the normal scores of copulas and discrete axes to their values.
	marginals []placedMarginal
	limits    []limitsAxis
}

func errNoProduct(what string) error {
	return fmt.Errorf("it is %s, which depends on other axes and has no functions of its own; "+
		"use Integrate, NewDesign, MonteCarlo or Gauss", what)
}

// standard returns a product measure of the same length, and its placement,
// which is nil if m is a product already.
func (m Measure) standard() (Measure, *placement, error) {
	p, product := &placement{gaussians: m.gaussianBlocks()}, slices.Clone(m)
	for _, b := range p.gaussians {
		if err := b.marginalise(); err != nil {
			return nil, nil, fmt.Errorf("dppmc: axis %d: the covariance: %w", b.positions[0], err)
		}
		for _, i := range b.positions {
			product[i] = Normal{0, 1}
		}
	}
	for i, axis := range m {
		if check.Nil(axis) {
			continue
		}
		if a, ok := axis.(copulaAxis); ok {
			marginal, err := marginalOf(a.marginal)
			if err != nil {
				return nil, nil, fmt.Errorf("dppmc: axis %d: %w", i, err)
			}
			p.marginals = append(p.marginals, placedMarginal{marginal, i})
		}
		if d, ok := axis.(*distribution); ok && d.discrete != nil {
			product[i] = scoreAxis{d.discrete}
			p.marginals = append(p.marginals, placedMarginal{d.discrete, i})
		}
		if l, ok := pointee(axis).(Limits); ok {
			if l == nil {
				return nil, nil, fmt.Errorf("dppmc: axis %d: its Limits is nil", i)
			}
			product[i] = Lebesgue{0, 1}
			p.limits = append(p.limits, limitsAxis{l, i, Lebesgue{0, 1}})
		}
	}
	if p.gaussians == nil && p.marginals == nil && p.limits == nil {
		return m, nil, nil
	}
	for k, seen := range p.survey(product) {
		if a := &p.limits[k]; len(seen) > 0 {
			a.standard = standardRange(seen[0], seen[1])
			product[a.position] = a.standard
		}
	}
	return product, p, nil
}

func (p *placement) discreteCount() (count int) {
	for _, a := range p.marginals {
		if _, ok := a.marginal.(*discrete.Law); ok {
			count++
		}
	}
	return count
}

// survey returns the values (lo, hi, lo, hi, …) of each Limits at a few fixed
// points, where it has any. Descriptions hold them, so the points must not change.
func (p *placement) survey(product Measure) [][]float64 {
	if p.limits == nil {
		return nil
	}
	seen, rng := make([][]float64, len(p.limits)), rand.New(rand.NewPCG(1, 1))
	u, x := make([]float64, len(product)), make([]float64, len(product))
	for range 16 {
		for i, axis := range product {
			u[i] = typicalPoint(axis, rng)
		}
		p.placeScores(x, u)
		for k, a := range p.limits {
			lo, hi, err := a.at(x[:a.position])
			if err != nil || hi <= lo {
				break
			}
			seen[k] = append(seen[k], lo, hi)
			x[a.position] = between(lo, hi, rng.Float64())
		}
	}
	return seen
}

// typicalPoint takes one number from rng. A bad axis is left for others to report.
func typicalPoint(axis Axis, rng *rand.Rand) float64 {
	share := rng.Float64()
	if check.Nil(axis) {
		return 0
	}
	if l, ok := pointee(axis).(Lebesgue); ok {
		return between(l.Min, l.Max, share)
	}
	switch b, err := checkedBasis(axis, 1); {
	case err != nil || b.Mass == 0:
		return 0
	case b.Quantile != nil:
		return b.Quantile(share)
	default:
		return b.Draw(0, rand.New(rand.NewPCG(math.Float64bits(share), 1)))
	}
}

// between is a share of the way from lo to hi, or of a unit if the way is infinite.
func between(lo, hi, share float64) float64 {
	origin, length := stretch(lo, hi)
	if math.IsInf(lo, -1) {
		share--
	}
	return origin + length*share
}

// place sets the user's point x from the standard point u, which it must not
// overlap. A jacobian of 0 means that the slice is empty, and that the integrand
// must not be called; x is then finite but means nothing.
func (p *placement) place(x, u []float64) (jacobian float64, err error) {
	p.placeScores(x, u)
	jacobian = 1
	for _, a := range p.limits {
		length, err := a.place(x, u[a.position])
		if err != nil {
			return 0, fmt.Errorf("dppmc: axis %d: %w", a.position, err)
		}
		if length == 0 {
			return 0, nil
		}
		jacobian *= length
	}
	if !check.Finite(jacobian) {
		return 0, fmt.Errorf("dppmc: the volume between the limits overflows a float64 at x = %v; rescale the variables", x)
	}
	return jacobian, nil
}

// placeScores sets the coordinates that come from normal scores, and copies the rest.
func (p *placement) placeScores(x, u []float64) {
	copy(x, u)
	for _, b := range p.gaussians {
		b.place(x, u)
	}
	for _, a := range p.marginals {
		x[a.position] = a.FromNormal(x[a.position])
	}
}

// unplace sets u to a standard point that is placed at x, and reports whether
// there is one. Components that a singular covariance does not use are 0, and a
// discrete value gets its median score.
func (p *placement) unplace(u, x []float64) (ok bool) {
	scores := slices.Clone(x)
	for _, a := range p.marginals {
		if scores[a.position], ok = a.ToNormal(x[a.position]); !ok {
			return false
		}
	}
	copy(u, scores)
	for _, b := range p.gaussians {
		if !b.unplace(u, scores) {
			return false
		}
	}
	for _, a := range p.limits {
		if u[a.position], ok = a.unplace(x); !ok {
			return false
		}
	}
	return true
}
