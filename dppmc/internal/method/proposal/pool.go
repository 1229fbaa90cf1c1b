package proposal

import (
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
		l.addDraw(row, logVolume)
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

// leastSize is the smallest effective sample from which a part's mean and widths can be moved.
func (l *learner) leastSize() float64 {
	const spare = 4
	return float64(len(l.Axes) + spare)
}

// tempered returns the draws' weights for the law between the reference and |f|, in which
// |f| has the largest power up to 1 that leaves a fair effective sample. That is 0 if too few
// draws have any weight, as for a rare event.
func (l *learner) tempered(fairSize float64) (weights []float64, power float64) {
	// The power is sought by its logarithm, as log f may span any range.
	const leastLogPower, halvings = -700.0, 14
	draws := l.pool.draws
	logs, weights := make([]float64, len(draws)), make([]float64, len(draws))
	for i, d := range draws {
		logs[i] = l.log(d.Row) - d.logReference
	}
	top := floats.Max(append(logs, -math.MaxFloat64))
	fair := func(power float64) bool {
		for i, d := range draws {
			weights[i] = power*(logs[i]-top) + d.logReference + d.LogMass
		}
		return exponentiate(weights) >= fairSize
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
	if !fair(math.Exp(lo)) {
		return weights, 0
	}
	return weights, math.Exp(lo)
}

// exponentiate turns logs into weights of which the largest is 1, and returns their effective size.
func exponentiate(logs []float64) (size float64) {
	largest := floats.Max(append(logs, -math.MaxFloat64))
	for i, log := range logs {
		logs[i] = math.Exp(log - largest)
	}
	return remainder.EffectiveSize(logs)
}
