package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// A pool is every random draw so far, each weighed against the sum of all the laws
// that were drawn from.
type pool struct {
	batches []Batch
	draws   []draw
}

type draw struct {
	Draw
	at           chart.Location
	logReference float64 // the reference chart's density over the measure's
}

func logSum(a, b float64) float64 { return floats.LogSumExp([]float64{a, b}) }

func (b Batch) logCount(at chart.Location) float64 {
	return math.Log(float64(len(b.Rows))) + b.LogRatio(at)
}

func (l *learner) add(b Batch) {
	p := &l.pool
	for i, d := range p.draws {
		p.draws[i].LogMass = -logSum(-d.LogMass, b.logCount(d.at))
	}
	p.batches = append(p.batches, b)
	for _, row := range b.Rows {
		l.addDraw(row, math.Inf(1))
	}
}

// addDraw lets a row stand for no more than a volume in t.
func (l *learner) addDraw(row int, logVolume float64) {
	at := l.gauge.Locate(l.Node(row))
	logs := []float64{-logVolume - at.LogDensity()}
	for _, b := range l.pool.batches {
		logs = append(logs, b.logCount(at))
	}
	if logMass := -floats.LogSumExp(logs); math.Abs(logMass) < math.MaxFloat64 {
		l.pool.draws = append(l.pool.draws, draw{Draw{row, logMass}, at, Mixture{l.reference}.logRatio(at)})
	}
}

// addPath counts the ascents' points as draws, each for at most a volume. Where random draws
// have been that changes little. Elsewhere it shows mass that they have missed, as along a ridge.
func (l *learner) addPath(logVolume float64) {
	for _, row := range slices.Compact(l.path) {
		l.addDraw(row, logVolume+0.5*float64(len(l.Axes)))
	}
}

// draw adds n draws from a mixture, a Latin hypercube from each part.
func (l *learner) draw(m Mixture, n int) error {
	points, drawn := dense.New(n, len(l.Axes)), Mixture{}
	at := 0
	for k, count := range m.Allot(n, 0) {
		if count == 0 {
			continue
		}
		_, nodes, err := remainder.NewCloud(m[k].Spread(l.Axes, l.Normal), count, l.Rand)
		if err != nil {
			return err
		}
		for i := range count {
			m[k].Place(points.Row(at+i), nodes.Row(i))
		}
		at, drawn = at+count, append(drawn, Part{Chart: m[k].Chart, Width: m[k].Width, Share: float64(count) / float64(n)})
	}
	rows, err := l.Evaluate(points)
	if err == nil {
		l.add(Batch{rows, drawn.logRatio})
	}
	return err
}

// logIntegral estimates the log of the integral of exp(log).
func (p *pool) logIntegral(log func(row int) float64) float64 {
	logs := []float64{math.Inf(-1)}
	for _, d := range p.draws {
		logs = append(logs, log(d.Row)+d.LogMass)
	}
	return floats.LogSumExp(logs)
}

// byOutput returns the log of each draw's part of the integral of |f|, a row for each output.
func (l *learner) byOutput() (logs [][]float64) {
	for i, d := range l.pool.draws {
		for o, log := range l.LogSizes(d.Row) {
			if o == len(logs) {
				logs = append(logs, slices.Repeat([]float64{math.Inf(-1)}, len(l.pool.draws)))
			}
			logs[o][i] = log + d.LogMass
		}
	}
	return logs
}

// rescale makes each of several outputs count as much as any other.
func (l *learner) rescale() {
	logs := l.byOutput()
	if len(logs) < 2 {
		return
	}
	l.logScales = make([]float64, len(logs))
	for o := range logs {
		if logIntegral := floats.LogSumExp(logs[o]); logIntegral > math.Inf(-1) {
			l.logScales[o] = logIntegral
		}
	}
}

// tempered returns the draws' weights for the law between the reference and |f|, in which
// |f| has the largest power up to 1 that leaves a fair effective sample.
func (l *learner) tempered(fairSize float64) (weights []float64, power float64) {
	const (
		// clipped of the largest weights are cut to the next, so that no one draw holds the power back.
		clipped = 2
		// The power is sought by its logarithm, as log f may span any range.
		leastLogPower, halvings = -700.0, 14
	)
	draws := l.pool.draws
	logs, weights := make([]float64, len(draws)), make([]float64, len(draws))
	for i, d := range draws {
		logs[i] = l.log(d.Row) - d.logReference
	}
	top := floats.Max(append(logs, -math.MaxFloat64))
	fair := func(power float64) bool {
		ceiling := [clipped + 1]float64{math.Inf(-1), math.Inf(-1), math.Inf(-1)}
		for i, d := range draws {
			if weights[i] = power*(logs[i]-top) + d.logReference + d.LogMass; weights[i] > ceiling[0] {
				ceiling[0] = weights[i]
				slices.Sort(ceiling[:])
			}
		}
		cut := ceiling[max(2, slices.IndexFunc(ceiling[:], func(log float64) bool { return log > math.Inf(-1) }))]
		for i, log := range weights {
			weights[i] = math.Exp(min(log-max(cut, -math.MaxFloat64), 0))
		}
		return remainder.EffectiveSize(weights) >= fairSize
	}
	if fair(1) {
		return weights, 1
	}
	lo, hi := leastLogPower, 0.0
	for range halvings {
		if middle := (lo + hi) / 2; fair(math.Exp(middle)) {
			lo = middle
		} else {
			hi = middle
		}
	}
	fair(math.Exp(lo))
	return weights, math.Exp(lo)
}

// risk predicts the squared relative error of n nodes from a mixture, times n, for the output
// that it suits worst. The mixture's own shape serves as a control variate, and a lattice
// gains as much as it does on a step. Mass that needs a weight over √n counts as missed.
func (l *learner) risk(m Mixture) (worst float64) {
	draws, shape, n := l.pool.draws, m.narrowed(), float64(l.first+l.Budget-l.Len())
	logShapes, logLaws := make([]float64, len(draws)), make([]float64, len(draws))
	for i, d := range draws {
		logShapes[i], logLaws[i] = shape.logRatio(d.at)+d.LogMass, m.logRatio(d.at)+d.LogMass
	}
	// Both are scaled by the same draws, so that a perfect fit has no variance.
	floats.AddConst(-floats.LogSumExp(logShapes), logShapes)
	gain := math.Pow(n/float64(len(m)), 1/float64(len(l.Axes)))
	for _, logs := range l.byOutput() {
		logIntegral, variance, missed := floats.LogSumExp(logs), 0.0, 0.0
		for i, log := range logs {
			gap := math.Abs(math.Exp(log-logIntegral) - math.Exp(logShapes[i]))
			if weight := gap / math.Exp(logLaws[i]); weight > math.Sqrt(n) {
				variance, missed = variance+gap*math.Sqrt(n), missed+gap*(1-math.Sqrt(n)/weight)
			} else if gap > 0 {
				variance += gap * weight
			}
		}
		if logIntegral > math.Inf(-1) {
			worst = max(worst, variance/gain+n*missed*missed)
		}
	}
	return worst
}

// worstExplained returns the draws that add most to a mixture's variance.
func (l *learner) worstExplained(m Mixture) []Draw {
	const enough = 256
	type ranked struct {
		Draw
		log float64
	}
	var all []ranked
	for _, d := range l.pool.draws {
		all = append(all, ranked{d.Draw, 2*l.log(d.Row) + d.LogMass - m.logRatio(d.at)})
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Compare(b.log, a.log) })
	var draws []Draw
	for _, r := range all[:min(len(all), enough)] {
		draws = append(draws, r.Draw)
	}
	return draws
}
