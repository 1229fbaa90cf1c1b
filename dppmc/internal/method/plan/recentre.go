package plan

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// recentre moves a chart from the top of a skewed peak to its bulk. In many dimensions
// the two lie far apart, and profiles through the top do not show that. It spends up
// to a fifth of what is left on scouts, and only if the first ones fit the chart badly.
func (p *planner) recentre(ctx context.Context, budget int) error {
	s := p.space
	count := min((budget-p.Len())/5, 40*s.Dim)
	if count < 8*s.Dim || len(p.live()) == 0 {
		return nil
	}
	o := p.newOracle(ctx, 0)
	// tempered returns the scouts' weights under a power of f's ratio to the chart.
	tempered := func(power float64) []float64 {
		weights := make([]float64, len(s.scouts))
		for at, i := range s.scouts {
			if weights[at] = power * (o.log(s.rows[i]) + s.logWeight(i)); math.IsNaN(weights[at]) {
				weights[at] = math.Inf(-1)
			}
		}
		top := floats.Max(weights)
		for at, log := range weights {
			weights[at] = s.scoutWeights[at] * math.Exp(log-top)
		}
		return weights
	}
	effective := func(power float64) float64 {
		return verdict.Carriers(tempered(power)) / verdict.Carriers(s.scoutWeights)
	}
	// A few scouts seldom meet a large ratio, but the spread of its logarithm foretells one.
	// On logistic posteriors moving paid from about here.
	logs := make([]float64, len(s.scouts))
	for at, i := range s.scouts {
		logs[at] = o.log(s.rows[i]) + s.logWeight(i)
	}
	if !(stat.StdDev(logs, nil) > 0.7) {
		return nil
	}
	if err := p.scout(ctx, count); err != nil {
		return err
	}
	power := 1.0
	for power > 0.3 && effective(power) < 0.4 {
		power *= 0.9
	}
	weights := tempered(power)
	floats.Scale(1/floats.Sum(weights), weights)
	centre, squares := make([]float64, s.Dim), 0.0
	for at, i := range s.scouts {
		floats.AddScaled(centre, weights[at], s.node(i))
		squares += weights[at] * floats.Dot(s.node(i), s.node(i))
	}
	// Each coordinate of the centre has a variance of about 1/carriers, which is taken off.
	length, dim := floats.Dot(centre, centre), float64(s.Dim)
	belief := 1 - dim/verdict.Carriers(weights)/length
	if !(belief > 0.3) {
		return nil
	}
	// Under a Gaussian tilt, the centre and the precision move in proportion to the power.
	gain := 1 / math.Sqrt(min(max(1+(dim/(squares-length)-1)/power, 0.6), 1))
	floats.Scale(belief/power, centre)
	p.moveTo(s.chart.Moved(centre, gain))
	p.space.probed = true
	return p.scout(ctx, 8)
}
