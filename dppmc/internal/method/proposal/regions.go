package proposal

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

const (
	// A parameter must add this much to the log-likelihood. Akaike's 1 splits regions on the noise of uneven weights.
	parameterCost = 2
	// A fit tries so many more regions than it began with, and each try takes so many rounds of EM.
	addedRegions, regionRounds = 2, 3
)

// A sample is what regions are fitted to, in the coordinates in which the measure is standard normal.
type sample struct {
	// The draws' weights sum to 1.
	draws   [][]float64
	weights []float64
	// The runs are the latest that have a margin, whatever their weight.
	runs    [][]float64
	margins []float64
}

func (l *eventLearner) sample(weights []float64) (s sample) {
	// A draw with under this share of the weight moves no fit.
	const negligible = 0.1 / mostDraws
	f := l.newFit(weights)
	for i, d := range f.draws {
		if f.weights[i] > negligible {
			s.draws, s.weights = append(s.draws, l.scores(d.Row)), append(s.weights, f.weights[i])
		}
	}
	for row := max(0, l.Len()-mostDraws); row < l.Len(); row++ {
		if margin := l.signed(row); !math.IsNaN(margin) {
			s.runs, s.margins = append(s.runs, l.scores(row)), append(s.margins, margin)
		}
	}
	// Their unit is of no account, and might overflow a sum.
	largest := max(floats.Norm(s.margins, math.Inf(1)), math.SmallestNonzeroFloat64)
	for i := range s.margins {
		s.margins[i] /= largest
	}
	return s
}

// fitRegions returns the mixture of best score, with up to most regions. It tries one alone, and one
// at each of some centres, and adds to the better. The planes, unless nil, compete as they are.
func (s sample) fitRegions(planes []region, centres [][]float64, most int) []region {
	if len(s.draws) == 0 {
		return nil
	}
	best := s.fit([][]float64{s.draws[0]})
	top, worst := s.score(best)
	try := func(centres [][]float64) []region {
		regions := s.fit(centres)
		var score float64
		if score, worst = s.score(regions); score > top {
			best, top = regions, score
		}
		return regions
	}
	if len(centres) > 1 {
		try(centres[:min(len(centres), most)])
		_, worst = s.score(best)
	}
	regions := best
	for range min(addedRegions, most-len(best)) {
		regions = try(append(centresOf(regions), worst))
	}
	if planes == nil {
		return best
	}
	if score, _ := s.score(planes); score > top {
		return planes
	}
	return best
}

func centresOf(regions []region) (centres [][]float64) {
	for _, r := range regions {
		centres = append(centres, r.centre)
	}
	return centres
}

// score returns the log-likelihood less the parameters' cost, and the draw whose weight is explained worst.
func (s sample) score(regions []region) (score float64, worst []float64) {
	size, largest, logs := remainder.EffectiveSize(s.weights), math.Inf(-1), make([]float64, len(regions))
	for i, z := range s.draws {
		for k, r := range regions {
			logs[k] = r.logDensity(z)
		}
		log := floats.LogSumExp(logs)
		score += size * s.weights[i] * log
		if gap := math.Log(s.weights[i]) - log - dense.Dot(z, z)/2; gap > largest || worst == nil {
			worst, largest = z, gap
		}
	}
	for _, r := range regions {
		score -= parameterCost * r.parameters
	}
	return score, worst
}

// fit is weighted EM, from the measure moved to each centre. It drops a region that explains nothing.
func (s sample) fit(centres [][]float64) (regions []region) {
	for _, centre := range centres {
		regions = append(regions, movedTo(centre))
	}
	for range min(regionRounds, 2*len(centres)-1) {
		draws, runs := owners(regions, s.draws), owners(regions, s.runs)
		var next []region
		for k := range regions {
			weights := draws.RawRowView(k)
			if floats.Mul(weights, s.weights); floats.Sum(weights) > 1.0/mostDraws {
				next = append(next, s.region(weights, runs.RawRowView(k)))
			}
		}
		regions = next
	}
	return regions
}

// owners returns each region's share of the density at each point, a row for each region.
func owners(regions []region, points [][]float64) *mat.Dense {
	owned, logs := mat.NewDense(len(regions), len(points), nil), make([]float64, len(regions))
	for i, z := range points {
		for k, r := range regions {
			logs[k] = r.logDensity(z)
		}
		total := floats.LogSumExp(logs)
		for k, log := range logs {
			owned.Set(k, i, math.Exp(log-total))
		}
	}
	return owned
}
