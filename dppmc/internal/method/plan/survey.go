package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// live lists the outputs that are not known to diverge.
func (p *planner) live() (outputs []int) {
	for o, divergence := range p.divergences {
		if divergence == "" {
			outputs = append(outputs, o)
		}
	}
	return outputs
}

// allDiverge reports whether no output is left, and then makes that the result.
func (p *planner) allDiverge() bool {
	if len(p.live()) > 0 {
		return false
	}
	p.stage, p.latest = nil, make([]Estimate, len(p.divergences))
	for o := range p.latest {
		p.latest[o] = p.divergent(o)
	}
	return true
}

// concentration returns how many scouts saw f ≠ 0, and whether a few of those
// carry its integral.
func (o *oracle) concentration(lenience float64) (seen int, concentrated bool) {
	s := o.space
	var logs, weights []float64
	for at, i := range s.scouts {
		if log := o.log(s.rows[i]) + s.logWeight(i); log > math.Inf(-1) {
			logs, weights = append(logs, log), append(weights, s.scoutWeights[at])
		}
	}
	if logs == nil {
		return 0, false
	}
	terms, top := make([]float64, len(logs)), floats.Max(logs)
	for i, log := range logs {
		terms[i] = weights[i] * math.Exp(log-top)
	}
	// A few equal values are an indicator's, which has no peak to climb.
	flat := len(logs) > 1 && top == floats.Min(logs)
	// Charting paid from about here on the Genz peaks and the likelihoods of the benchmark.
	share := 0.12
	if s.unbounded() {
		// There a chart costs least, and growth is at least as likely as a peak.
		share *= 1 + 2/float64(s.Dim*s.Dim)
	}
	if len(logs) == len(s.scouts) {
		share = min(share*lenience, 0.5)
	}
	return len(logs), !flat && verdict.Carriers(terms) < 1.2+share*verdict.Carriers(weights)
}

// survey scouts f, and moves to a chart of its peak if it has an infinite range or
// a few scouts carry its integral.
func (p *planner) survey(ctx context.Context, scouts, budget int, lenience float64) error {
	if err := p.scout(ctx, scouts); err != nil || p.surveyed {
		return err
	}
	if err := p.search(ctx, budget); err != nil {
		return err
	}
	s := p.space
	seen, concentrated := p.newOracle(ctx, 0).concentration(lenience)
	// A climb takes a few rounds of 2d+3 points, and the profiles about 8d.
	cost := 14*s.Dim + 10
	if !slices.ContainsFunc(s.axes, isRange) {
		cost -= 2 * s.Dim // there are no ends to examine
	}
	affordable := (budget-p.Len())/2 >= cost
	unlocated := s.chart != nil && s.number == 0
	if seen == 0 || !unlocated && !((concentrated || p.Problem.Logs) && affordable) {
		return nil
	}
	p.surveyed = true
	err := p.chart(ctx, budget, func(o *oracle) (chart.Survey, error) {
		sights := make([]chart.Sight, 0, p.Len())
		for row := range p.Len() {
			if p.Jacobian(row) > 0 {
				sights = append(sights, chart.Sight{X: slices.Clone(p.Node(row)), Log: o.log(row)})
			}
		}
		return chart.Peak(o, p.Axes, sights)
	})
	if p.space == s && unlocated {
		p.blind = "f could not be located in the infinite range"
	}
	if err != nil || p.space == s {
		return err
	}
	p.space.probed = true
	if err := p.scout(ctx, max(8, scouts/2)); err != nil || p.space.Dim < 5 {
		return err
	}
	return p.recentre(ctx, budget)
}

// chart makes a survey with up to half of what is left of the budget, and moves to
// its chart. An output found to diverge is set aside, and the rest surveyed again.
func (p *planner) chart(ctx context.Context, budget int, look func(*oracle) (chart.Survey, error)) error {
	for len(p.live()) > 0 {
		o, first := p.newOracle(ctx, (p.Len()+budget)/2), p.Len()
		survey, err := look(o)
		if err != nil {
			return err
		}
		if survey.Divergence != "" {
			largest := max(0, first-1)
			for row := first; row < p.Len(); row++ {
				if o.log(row) > math.Inf(-1) {
					largest = row
				}
			}
			shares := o.shares(largest)
			live := p.live()
			p.divergences[slices.MaxFunc(live, func(a, b int) int { return cmp.Compare(shares[a], shares[b]) })] = survey.Divergence
			continue
		}
		for _, hill := range survey.Hills {
			p.outsiders = append(p.outsiders, outsider{p.rowAt(hill.X), hill.LogMass - hill.Log, true})
		}
		if survey.Chart != nil {
			p.moveTo(survey.Chart)
			p.blind = survey.Blind
		}
		break
	}
	return nil
}

// moveTo begins a space under a chart, and keeps the last one's scouts as witnesses.
func (p *planner) moveTo(c *chart.Chart) {
	s := p.space
	kept := thinned(len(s.scouts), 1024)
	for _, at := range kept {
		i := s.scouts[at]
		p.outsiders = append(p.outsiders, outsider{s.rows[i], s.logWeight(i) + math.Log(s.scoutWeights[at]/float64(len(kept))), false})
	}
	p.space, p.latest = p.newSpace(c), nil
}
