package proposal

import (
	"cmp"
	"math"
	"slices"
)

// These are shares of the budget, each counted from the start of the learning.
const (
	// temperingShare goes before any ascent, which would otherwise take the nearest mode.
	temperingShare = 0.15
	// No further ascent begins after restartShare.
	restartShare = 0.35
	// searchShare ends the ascents, and learningShare the refitting. The rest is for the estimate.
	searchShare, learningShare = 0.55, 0.65
	// Charting the modes may go on to chartShare, as the ascents are of no use without it.
	chartShare = 0.72
)

const (
	// Tempering takes small batches, so as to take many steps, and refitting larger ones.
	temperingBatches, refittingBatches = 48, 18
	// An ascent takes some 4d² evaluations, and so is cheap in a budget of cheapRatio·d².
	cheapRatio = 16
	// Following a ridge takes at least ridgeBatches of the small batches.
	ridgeBatches = 6
	// fairRisk is the risk at which half of learningShare is spent.
	fairRisk = 0.4
	// Charts with a risk over poorRisk are set beside a refitted mixture, even with no budget for more draws.
	poorRisk = 2
	// Under skewedRisk a chart stays at its mode, where mirrored nodes cancel the skew.
	skewedRisk = 0.1
	// smoothness is the factor of risk that a simpler proposal is allowed. Lattices
	// and surrogates gain more from it than the risk shows.
	smoothness = 2
	// unsureShare goes to the reference if the tempering is unfinished. That is a ninth of the
	// budget, and so at worst three times the error of plain Monte Carlo.
	unsureShare = 1.0 / 3
)

// These are reasons to trust no estimate from a proposal.
const (
	unfinishedSearch    = "the budget ran out before the search for the highest mode had ended"
	unfinishedTempering = "the budget ran out before the mass of f had been found"
	unfollowedRidge     = "the mass lies along a curved ridge, and the budget is too small to follow it"
)

func (l *learner) learn() (Mixture, error) {
	if l.highest() < 0 {
		return nil, nil
	}
	dim, batch := len(l.Axes), l.batchSize(temperingBatches)
	m, reached, err := l.temper(batch)
	if err != nil {
		return nil, err
	}
	// Where tempering has reached the mass, an ascent has to be cheap to pay.
	charts, err := l.chartModes(!reached || cheapRatio*dim*dim < l.Budget)
	if err != nil || l.target.Divergence != "" {
		return nil, err
	}
	l.doubtIf(l.unfinished && !reached, unfinishedSearch)
	l.allow(learningShare)
	reference := Mixture{l.reference}
	if charts != nil {
		var risk float64
		if charts, risk, err = l.test(charts, batch); err != nil {
			return nil, err
		}
		if len(l.reference.Mapped()) > 0 {
			reference = nil // on an infinite range it is a guess, whose tails suit no integrand
		}
		if !l.bent && l.goodEnough(risk) && risk < poorRisk {
			return l.best(reference, charts), nil
		}
		m = slices.Concat(charts.scaled(l.risk(m)), m.scaled(risk)).scaled(1)
	}
	tooShort := l.bent && l.left() < ridgeBatches*batch
	if m, err = l.adapt(m, l.batchSize(refittingBatches)); err != nil {
		return nil, err
	}
	if l.bent {
		charts = nil
	}
	if m = l.best(reference, charts, m); m != nil {
		_, power := l.tempered(l.leastSize())
		l.doubtIf(tooShort, unfollowedRidge)
		l.doubtIf(0 < power && power < 1, unfinishedTempering)
	}
	return m, nil
}

func (l *learner) doubtIf(doubtful bool, reason string) {
	if doubtful {
		l.target.Doubt = cmp.Or(l.target.Doubt, reason)
	}
}

// batchSize is a part of the budget, and at least a few nodes for each coordinate of a mean.
func (l *learner) batchSize(parts int) int {
	const perAxis, least = 4, 8
	return max(l.Budget/parts, perAxis*len(l.Axes), least)
}

// temper draws from a mixture and refits it in turn, until that has reached |f| itself or the share is spent.
func (l *learner) temper(batch int) (m Mixture, reached bool, err error) {
	l.allow(temperingShare * (1 - float64(Cost(len(l.Axes)))/float64(l.Budget))) // the ascent comes first in a small budget
	for {
		if m, reached = l.refit(m, batch); reached || l.left() < batch/2 {
			return m, reached, nil
		}
		if err := l.draw(m, min(batch, l.left())); err != nil {
			return nil, false, err
		}
	}
}

// test draws a batch from the charts, even past the share, and returns them centred if that helps, with their risk.
func (l *learner) test(charts Mixture, batch int) (Mixture, float64, error) {
	if err := l.draw(charts, batch); err != nil {
		return nil, 0, err
	}
	risk := l.risk(charts)
	if risk > skewedRisk {
		moved := l.centred(charts)
		if movedRisk := l.risk(moved); movedRisk < risk {
			return moved, movedRisk, nil
		}
	}
	return charts, risk, nil
}

// adapt draws and refits until a mixture proves good enough on its own draws, or the share is spent.
func (l *learner) adapt(m Mixture, batch int) (Mixture, error) {
	reached := false
	for done := false; !done; m, reached = l.refit(m, batch) {
		if done = l.left() < batch/2; !done {
			if err := l.draw(m, min(batch, l.left())); err != nil {
				return nil, err
			}
			done = l.goodEnough(l.risk(m)) || l.left() < batch/2
		}
	}
	if last := len(m) - 1; !reached && m[last].Share < unsureShare {
		m = append(m[:last].scaled(1-unsureShare), m[last:].scaled(unsureShare)...)
	}
	return m, nil
}

// goodEnough allows the learning a share of the budget that grows with the mixture's risk.
func (l *learner) goodEnough(risk float64) bool {
	return float64(l.Len()-l.first)*(1+fairRisk/risk) >= learningShare*float64(l.Budget)
}

// best returns the candidate of least risk, or nil if that is the first, the reference. Each
// is simpler than the next, or nil.
func (l *learner) best(candidates ...Mixture) (best Mixture) {
	least := math.Inf(1)
	for i, m := range candidates {
		if m == nil {
			continue
		}
		if risk := l.risk(m); smoothness*risk < least {
			if least = risk; i > 0 {
				best = m
			}
		}
	}
	return best
}
