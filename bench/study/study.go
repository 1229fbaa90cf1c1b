// Package study counts how often Integrate's error bar holds on each kind of hard integral.
package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/dppmc/dppmc/bench/problems"
	"github.com/dppmc/dppmc/dppmc"
)

// A Trial is one call of Integrate on one draw of a kind.
type Trial struct {
	Kind    string
	Seed    uint64
	Problem problems.Problem
	Result  dppmc.Result // without its Nodes and Values
	Err     error
	// Plain is plain Monte Carlo's value from as many evaluations, or NaN on an infinite measure.
	Plain float64
}

// A Setup is one way to call Integrate.
type Setup struct {
	// Budgets are spent one after another, each call resuming the last.
	Budgets   []int
	Tolerance bool
	// Second makes the integrand the second output of two, beside a narrow peak.
	Second bool
}

// Run integrates the draws first, …, first+draws−1 of a kind, on all cores.
// Each draw's seed is also that of its nodes.
func Run(ctx context.Context, kind problems.Kind, setup Setup, first uint64, draws int) []Trial {
	trials, slots := make([]Trial, draws), make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i := range trials {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			trials[i] = setup.try(ctx, kind, first+uint64(i))
		})
	}
	running.Wait()
	return trials
}

func (setup Setup) try(ctx context.Context, kind problems.Kind, seed uint64) Trial {
	t, s := Trial{Kind: kind.Name, Seed: seed, Problem: kind.Draw(seed), Plain: math.NaN()}, dppmc.Settings{Seed: seed}
	if setup.Tolerance {
		s.RelTol = kind.RelTol
	}
	p, outputs := t.Problem, []dppmc.Func{t.Problem.F}
	if setup.Second {
		outputs = []dppmc.Func{peakIn(p.Measure), p.F}
	}
	for _, s.Evals = range setup.Budgets {
		results, err := dppmc.IntegrateVector(ctx, func(out, x []float64) {
			for o, f := range outputs {
				out[o] = f(x)
			}
		}, len(outputs), p.Measure, s)
		s.Resume = &results[len(outputs)-1]
		t.Result, t.Err = *s.Resume, err
	}
	t.Result.Nodes, t.Result.Values = nil, nil
	if rule, err := dppmc.MonteCarlo(p.Measure, s.Evals, rand.NewPCG(seed, 0)); err == nil {
		t.Plain, _ = rule.Integrate(p.F)
	}
	return t
}

// peakIn is a bell a tenth as wide as each axis, or of unit width on an infinite one.
func peakIn(m dppmc.Measure) dppmc.Func {
	centre, widths := make([]float64, len(m)), slices.Repeat([]float64{1}, len(m))
	for j, axis := range m {
		if b, err := axis.Basis(1); err == nil {
			centre[j], widths[j] = b.Quantile(0.3), (b.Quantile(0.9)-b.Quantile(0.1))/10
		} else if l := axis.(dppmc.Lebesgue); l.Min > 0 || l.Max < 0 {
			centre[j] = min(max(0, l.Min), l.Max)
		}
	}
	return func(x []float64) float64 {
		sum := 0.0
		for j, v := range x {
			sum += math.Pow((v-centre[j])/widths[j], 2)
		}
		return math.Exp(-sum / 2)
	}
}

func (t Trial) halfWidth() float64 {
	lo, hi := t.Result.Interval(0.95)
	return (hi - lo) / 2
}

// Finite reports whether the call gave a finite 95% interval. Anything else makes no claim.
func (t Trial) Finite() bool { return t.Err == nil && !math.IsInf(t.Result.StdErr, 1) }

// Beyond reports whether a finite interval misses by more than so many
// half-widths, after allowing for the truth's own error. A NaN misses, and so
// does any finite interval for a divergent integral.
func (t Trial) Beyond(halfWidths float64) bool {
	p := t.Problem
	return t.Finite() && (math.IsInf(p.Truth, 0) ||
		!(math.Abs(t.Result.Value-p.Truth) <= halfWidths*t.halfWidth()+p.Accuracy*math.Abs(p.Truth)))
}

// RelativeError is +Inf without a finite interval, so that giving up cannot pass for accuracy.
func (t Trial) RelativeError() float64 {
	if miss := math.Abs(t.Result.Value/t.Problem.Truth - 1); t.Finite() && !math.IsNaN(miss) {
		return miss
	}
	return math.Inf(1)
}

func (t Trial) String() string {
	outcome := t.Result.String()
	if t.Err != nil {
		outcome = t.Err.Error()
	}
	return fmt.Sprintf("%s, seed %d: %s is %.12g; got %s", t.Kind, t.Seed, t.Problem.Name, t.Problem.Truth, outcome)
}

// A Tally sums up trials. Each is Finite, Unresolved, Withheld or Failed.
type Tally struct {
	Trials int
	// Withheld counts infinite intervals with another status than Unresolved, and Failed counts errors.
	Finite, Unresolved, Withheld, Failed int
	// Of the finite intervals, Missed do not hold the truth, and Gross are more than four half-widths off.
	Missed, Gross int
	ToleranceMet  int

	MedianError, MedianEvals float64
	// OverPlain is the median error, with an interval or without, over plain Monte Carlo's.
	// Infinite measures and divergent integrals are left out.
	OverPlain float64
}

// Count tallies at least one trial.
func Count(trials []Trial) Tally {
	tally := Tally{Trials: len(trials)}
	var errs, evals, own, plain []float64
	for _, t := range trials {
		switch {
		case t.Finite():
			tally.Finite++
		case t.Err != nil:
			tally.Failed++
		case t.Result.Status == dppmc.Unresolved:
			tally.Unresolved++
		default:
			tally.Withheld++
		}
		if t.Beyond(1) {
			tally.Missed++
		}
		if t.Beyond(4) {
			tally.Gross++
		}
		if t.Result.Status == dppmc.ToleranceMet {
			tally.ToleranceMet++
		}
		errs, evals = append(errs, t.RelativeError()), append(evals, float64(t.Result.Evals))
		if miss := math.Abs(t.Plain/t.Problem.Truth - 1); !math.IsNaN(miss + t.Problem.Truth*0) {
			own, plain = append(own, math.Abs(t.Result.Value/t.Problem.Truth-1)), append(plain, miss)
		}
	}
	tally.MedianError, tally.MedianEvals = median(errs), median(evals)
	if own != nil {
		tally.OverPlain = median(own) / median(plain)
	}
	return tally
}

// Coverage is the share of finite intervals that hold the truth, or NaN if there are none.
func (t Tally) Coverage() float64 { return 1 - float64(t.Missed)/float64(t.Finite) }

func median(values []float64) float64 {
	// A NaN counts as the largest.
	slices.SortFunc(values, func(a, b float64) int { return cmp.Compare(-b, -a) })
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
