package plan

import (
	"context"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// An Estimate is of one integral, in units of 2^Exp.
type Estimate struct {
	// Size is the integral of |f|.
	Mean, StdErr, Size float64
	Exp                int
	// Freedom is that of Student's law, or 0 for the normal law.
	Freedom float64
	// If there is no error bar, StdErr is +Inf and Note says why. Otherwise Note
	// says what was left out, if anything.
	Divergent bool
	Note      string

	constant bool // f had one value at every node
}

func (p *planner) divergent(o int) Estimate {
	return Estimate{Mean: math.NaN(), StdErr: math.Inf(1), Divergent: true, Note: p.divergences[o]}
}

// report makes a stage's estimates the latest, and says whether they meet the tolerance.
func (p *planner) report(ctx context.Context, st *stage) (met bool, err error) {
	// A rare event looks like a constant until it has been seen.
	const patience = 1024
	estimates := make([]Estimate, len(p.divergences))
	p.stage, met = st, p.Met != nil
	for o := range estimates {
		if p.divergences[o] != "" {
			estimates[o] = p.divergent(o)
			continue
		}
		e, err := p.estimate(ctx, st, output(o), st.controls[o])
		if err != nil {
			return false, err
		}
		if p.earlier != nil {
			e = p.pooled(e, p.earlier.latest[o])
		}
		if e.constant && e.Note == "" {
			e.Note = verdict.OneValue
		}
		estimates[o], met = e, met && p.Met(e) && (!e.constant || p.Len() >= patience)
	}
	p.latest = estimates
	return met, nil
}

// sketch makes the scouts' own mean the latest estimate, for a run that fails.
func (p *planner) sketch() {
	s := p.space
	if p.latest != nil || len(s.scouts) < 2 {
		return
	}
	st := &stage{Stage: remainder.Pool(s.scoutSpread(), s.scoutWeights), samples: s.scouts}
	for o := range p.divergences {
		v := s.values(output(o))
		e, err := p.estimate(context.Background(), st, output(o), control{surrogate.Constant(s.check(v).Mean()), v.exp})
		if err != nil {
			p.latest, p.failed = nil, false
			return
		}
		p.latest = append(p.latest, e)
	}
}

// worth is about the precision of a run, if f is rough, from the counts alone.
func (p *planner) worth() float64 {
	own := math.Pow(float64(p.Problem.Budget-p.Inherited()), 1.5)
	if p.earlier == nil {
		return own
	}
	return own + p.earlier.worth()
}

// pooled averages an estimate with that of the earlier run. Their errors are
// uncorrelated, since this one is unbiased whatever the other's values.
func (p *planner) pooled(e, before Estimate) Estimate {
	if math.IsInf(e.StdErr+before.StdErr, 0) {
		return e
	}
	share := p.earlier.worth() / p.worth()
	own, other := (1-share)*e.StdErr, share*math.Ldexp(before.StdErr, before.Exp-e.Exp)
	if e.Mean += share * (math.Ldexp(before.Mean, before.Exp-e.Exp) - e.Mean); other > own {
		e.Freedom = before.Freedom
	}
	e.StdErr = math.Hypot(own, other)
	return e
}

// estimate applies a stage to a column, less its control, and judges the result.
func (p *planner) estimate(ctx context.Context, st *stage, c column, ctl control) (Estimate, error) {
	s := p.space
	v := s.values(c)
	t := team.New(ctx, 16*float64(len(st.samples))*float64(ctl.Terms.Len()))
	defer t.Close()
	mean := math.Ldexp(ctl.Mean(), ctl.exp-v.exp)
	residuals := func(nodes dense.Matrix, values []float64) []float64 {
		r := ctl.Deviations(t, nodes)
		for i, deviation := range r {
			if r[i] = values[i] - mean - math.Ldexp(deviation, ctl.exp-v.exp); math.IsNaN(r[i]) {
				r[i] = 0
			}
		}
		return r
	}
	own := verdict.Case{Dim: s.Dim, Charted: s.chart != nil, Edges: s.Dim > 1 && s.chart == nil, Estimate: st.Estimate(residuals(s.nodesOf(st.samples), v.at(st.samples)))}
	own.Witnesses = p.witnesses(st, c, v, ctl.Terms.Len() > 1, residuals)
	if err := t.Err(); err != nil {
		return Estimate{}, err
	}

	size, weights, largestLog, cutOff := 0.0, st.Weights(), 0.0, 0.0
	for at, i := range st.samples {
		if value := v.values[i]; !math.IsNaN(value) {
			own.Values, own.Weights = append(own.Values, value), append(own.Weights, weights[at])
			own.Edges = own.Edges || s.Dim > 1 && value == 0 && weights[at] > 0.1
			term := math.Abs(value) * weights[at] / float64(len(weights))
			_, logFactor := c(s.Evaluator, s.rows[i])
			if size += term; term > 0 {
				largestLog += term * (math.Abs(logFactor) + math.Abs(s.logWeight(i)))
			}
			if s.chart != nil {
				// The doubt is a first-order estimate, from three values.
				doubt, unforeseen := s.chart.Doubt(s.Node(s.rows[i]))
				if own.Doubt += 4 * term * doubt; unforeseen {
					cutOff += term
				}
			}
		}
	}
	if !st.lattice && !slices.Equal(st.samples, s.scouts) {
		// A small DPP rule relies on the scouts, too, to show how f varies.
		check := s.check(v)
		own.Values, own.Weights = append(own.Values, check.Values...), append(own.Weights, check.Weights...)
	}
	leftOut, err := p.leftOut(v, size, false)
	if err != nil {
		return Estimate{}, err
	}
	// Logs lose digits in proportion to their size, and a chart's weight is one of them.
	const epsilon = 0x1p-52
	own.Rounding, own.Noise = epsilon/4, 64*epsilon
	if s.chart != nil {
		own.Rounding, own.Noise = 8*epsilon, 1e-9
	}
	own.Doubt += leftOut + epsilon*largestLog + p.escaped(st, v)

	judged := verdict.Judge(own)
	e := Estimate{Mean: mean + own.Mean, StdErr: judged.StdErr, Size: size, Exp: v.exp, Freedom: judged.Freedom, Note: judged.Unresolved}
	e.constant = s.chart == nil && !slices.ContainsFunc(v.values, func(value float64) bool { return math.Abs(value-v.values[0]) > 64*epsilon })
	if cutOff > 1e-5*size {
		e.Note = "the integrand does not fall off towards a corner of the range, so the integral may be divergent"
	}
	if p.blind != "" && e.Note != verdict.AllZero {
		e.Note = p.blind
	}
	if e.Note != "" {
		e.StdErr = math.Inf(1)
	} else {
		e.Note = p.omission(leftOut / size)
	}
	return e, nil
}
