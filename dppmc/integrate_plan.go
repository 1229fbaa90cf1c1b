package dppmc

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/lattice"
	"github.com/dppmc/dppmc/dppmc/internal/pilot"
)

const (
	// maxTerms caps the basis, and maxFitRows the nodes of an oversampled
	// rule. Past them cost grows linearly.
	maxTerms   = 1200
	maxFitRows = 4 * maxTerms
	// maxUnboundedCount keeps the nodes on a Normal axis within about 30
	// standard deviations, where f is still likely to be finite.
	maxUnboundedCount = 200
	// The pilot's cost is cubic in its size.
	minPilot, maxPilot = 24, 256
	// Fewer lattices would be more accurate, and their error bar less so.
	latticeCount = 6
	// foldSize is the size of lattice from which an axis of weight 1 is folded.
	foldSize = 2500
)

// A domain is a measure made ready for integration.
type domain struct {
	measure Measure
	bases   []Basis
	axes    []pilot.Axis
	mass    float64
}

func newDomain(m Measure, evals int) (*domain, error) {
	bases, mass, err := m.bases(nil)
	if err != nil {
		return nil, err
	}
	d := &domain{measure: m, bases: bases, mass: mass}
	if mass == 0 {
		return d, nil
	}
	for j, axis := range m {
		// No one axis of many takes the whole basis.
		count := min(evals, max(32, 2*maxTerms/(len(m)+1)))
		if math.IsInf(bases[j].Max-bases[j].Min, 0) {
			count = min(count, maxUnboundedCount)
		}
		// A user's axis may have only so many functions.
		for ; count > 1; count -= 1 + count/16 {
			if basis, err := checkedBasis(axis, count); err == nil {
				bases[j] = basis
				break
			}
		}
		periodic := false
		switch axis.(type) {
		case Fourier, *Fourier:
			periodic = true
		}
		d.axes = append(d.axes, pilot.Axis{Eval: bases[j].Eval, Count: count, Periodic: periodic})
	}
	return d, nil
}

// pilotSize returns the pilot's share of the budget, or 0 if no affordable
// pilot would have a few values for each axis.
func (d *domain) pilotSize(evals int) int {
	size := max(minPilot, 4*len(d.axes), min(maxPilot, evals/7))
	if size > min(maxPilot, evals/4) {
		return 0
	}
	return size
}

// A planner lays out stages, in the light of the pilot once it has seen one.
// Each choice rests on earlier stages alone, so each stage is unbiased.
type planner struct {
	*domain
	rng     *rand.Rand
	prior   pilot.Prior
	piloted bool
	model   *pilot.Model // nil unless a pilot saw f vary
	control estimate     // holds the control variate for lattices
	fitted  int          // the nodes behind control, if they were an oversampled stage's
}

func (d *domain) planner(seed uint64) *planner {
	return &planner{domain: d, rng: rand.New(seededSource(seed, 0)), prior: pilot.Isotropic(d.axes)}
}

func (p *planner) pilotStage(ctx context.Context, rows int) (*stage, error) {
	return p.oversampledStage(ctx, p.prior.Top(rows/2), rows, p.rng)
}

// learn fits the model to the pilot's values, of which e is the estimate.
func (p *planner) learn(ctx context.Context, s *stage, values []float64, e estimate) {
	departures := rescaled(values, -e.exp)
	floats.AddConst(-e.mean, departures)
	p.piloted = true
	if p.model = pilot.Fit(ctx, s.terms, matrixOf(s.nodes), s.regression.rowScales, departures); p.model != nil {
		p.prior, p.control = p.model.Prior, estimate{fit: p.model.Mean(maxTerms), exp: e.exp}
	}
}

// adopt makes a stage's fit the control variate if it is the best so far.
func (p *planner) adopt(s *stage, e estimate) {
	if s.regression != nil && s.len() > p.fitted {
		p.control, p.fitted = e, s.len()
	}
}

// next returns a stage of at most rows nodes. Past the cap on the basis, that
// may be a small one to fit a control variate, and final is false.
func (p *planner) next(ctx context.Context, rows int) (s *stage, final bool, err error) {
	fitRows := rows
	if rows > maxFitRows {
		fitRows = 2 * maxTerms
	}
	if fitRows == rows || p.fitted < maxTerms {
		terms, err := p.termsToFit(ctx, fitRows)
		if err != nil {
			return nil, false, err
		}
		if terms.Len() > 0 {
			s, err = p.oversampledStage(ctx, terms, fitRows, p.rng)
			return s, fitRows == rows, err
		}
	}
	s, err = p.lattices(ctx, lattice.Sizes(rows, latticeCount))
	return s, true, err
}

// termsToFit returns the terms for an oversampled rule of that many nodes, or
// none if lattices should do better.
func (p *planner) termsToFit(ctx context.Context, rows int) (pilot.Terms, error) {
	// Enough nodes are left to spare for a steady fit and an error bar.
	limit := max(1, min(maxTerms, 2*rows/3, rows-6))
	terms, variance := p.prior.Select(rows, limit)
	dim := float64(len(p.axes))
	switch {
	case !p.piloted:
		// Tiny lattices are no better than independent points.
		cubics := (dim + 1) * (dim + 2) * (dim + 3) / 6
		if rows < latticeCount*latticeCount || cubics <= float64(rows)/2 {
			return terms, nil
		}
	case p.model == nil:
		// Whatever f does, it does on a small set.
	case dim == 1 && !p.model.Predicts() && isFinite(p.bases[0].Max-p.bases[0].Min):
		// On an interval a fit loses little if f is rough, and gains many digits
		// if it is only too fast for the pilot.
		return p.prior.Top(min(limit, rows/2)), nil
	default:
		trial, err := p.lattices(ctx, lattice.Sizes(rows, latticeCount)[:1])
		if err != nil || p.model.PrefersFit(rows, terms, variance, matrixOf(trial.nodes)) {
			return terms, err
		}
	}
	return pilot.Terms{}, nil
}

// lattices draws lattices that suit the prior.
func (p *planner) lattices(ctx context.Context, sizes []int) (*stage, error) {
	weights, fold := p.prior.Weights(), make([]bool, len(p.axes))
	for j, weight := range weights {
		// Folding removes the jump between an axis's ends, but doubles its
		// frequencies. That is a loss when points are few, the axis matters, and
		// a control variate removes most of the jump anyway.
		fold[j] = !p.axes[j].Periodic && (p.model == nil || weight < float64(sizes[0])/foldSize)
		// The root hedges against an axis that matters more than the pilot thought.
		weights[j] = min(max(math.Sqrt(weight), 1e-3), 1) / 2
	}
	return p.latticeStage(ctx, sizes, weights, fold, p.rng)
}
