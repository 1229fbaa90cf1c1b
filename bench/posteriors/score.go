package posteriors

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
)

// solvedWithin bounds a solved run's errors and half-widths, in posterior standard deviations.
const solvedWithin = 0.25

// An Estimate is a value with the half-width of its 95% interval, which is +Inf if there is none.
type Estimate struct{ Value, HalfWidth float64 }

// An Answer is what one run says of a model.
type Answer struct {
	LogEvidence Estimate
	Means       []Estimate
	Calls       int
	// Unresolved says that the run withheld an error bar, and Note why.
	Unresolved bool
	Note       string
	Err        error
}

// Infer runs bayes.Infer. Each model has seeds of its own, so that their errors are independent.
func (m Model) Infer(ctx context.Context, evals int, seed uint64) Answer {
	p, err := bayes.Infer(ctx, m.LogLikelihood, m.Prior, dppmc.Settings{Evals: evals, Seed: nameSeed(m.Name) + seed})
	a := Answer{Calls: p.LogEvidence.Evals, Err: err}
	a.LogEvidence = a.take(p.LogEvidence)
	for _, q := range m.Quantities {
		if a.Err != nil {
			break
		}
		var mean dppmc.Result
		if mean, a.Err = p.Mean(q.Of); a.Err == nil {
			a.Means = append(a.Means, a.take(mean))
		}
	}
	return a
}

func (a *Answer) take(r dppmc.Result) Estimate {
	if !a.Unresolved && (r.Status == dppmc.Unresolved || r.Status == dppmc.Divergent) {
		a.Unresolved, a.Note = true, r.Note
	}
	if lo, hi := r.Interval(0.95); hi-lo < inf {
		return Estimate{r.Value, (hi - lo) / 2}
	}
	return Estimate{r.Value, inf}
}

// A Score compares an answer with the reference.
type Score struct {
	Solved, Unresolved, Failed bool
	// These count intervals, of the means and of the log evidence.
	Finite, Covered, FarMisses int
	// An estimate with no interval has an infinite error, so giving up cannot pass for accuracy.
	// EvidenceError is NaN without a reference. The other two are the worst mean's, in standard deviations.
	EvidenceError, MeanError, MeanHalfWidth float64
}

// Score judges a against want.
func (a Answer) Score(want reference.Summary) Score {
	s := Score{Unresolved: a.Unresolved, Failed: a.Err != nil, EvidenceError: math.NaN()}
	if s.Failed {
		a.LogEvidence.HalfWidth, a.Means, s.MeanError, s.MeanHalfWidth = inf, nil, inf, inf
	}
	if !math.IsNaN(want.LogEvidence) {
		s.EvidenceError = s.count(a.LogEvidence, want.LogEvidence, want.EvidenceError)
	}
	for j, mean := range a.Means {
		m := want.Moments[j]
		s.MeanError = max(s.MeanError, s.count(mean, m.Mean, m.Error)/m.SD)
		s.MeanHalfWidth = max(s.MeanHalfWidth, mean.HalfWidth/m.SD)
	}
	s.Solved = max(s.MeanError, s.MeanHalfWidth) <= solvedWithin
	return s
}

// count records one interval, and returns its estimate's error.
func (s *Score) count(got Estimate, want, wantError float64) float64 {
	if got.HalfWidth == inf {
		return inf
	}
	gap := math.Abs(got.Value - want)
	s.Finite++
	if gap <= math.Hypot(got.HalfWidth, 1.96*wantError) {
		s.Covered++
	}
	if gap > 4*got.HalfWidth+3*wantError {
		s.FarMisses++
	}
	return gap
}

// A Tally sums up scores. Its errors are medians, and NaN where there are none.
type Tally struct {
	Runs, Solved, Unresolved, Failed int
	Finite, Covered, FarMisses       int
	EvidenceError, MeanError         float64
}

// Count returns the tally of some scores.
func Count(scores []Score) Tally {
	t, ones := Tally{Runs: len(scores)}, map[bool]int{true: 1}
	var evidenceErrors, meanErrors []float64
	for _, s := range scores {
		t.Solved, t.Unresolved, t.Failed = t.Solved+ones[s.Solved], t.Unresolved+ones[s.Unresolved], t.Failed+ones[s.Failed]
		t.Finite, t.Covered, t.FarMisses = t.Finite+s.Finite, t.Covered+s.Covered, t.FarMisses+s.FarMisses
		evidenceErrors, meanErrors = append(evidenceErrors, s.EvidenceError), append(meanErrors, s.MeanError)
	}
	t.EvidenceError, t.MeanError = median(evidenceErrors), median(meanErrors)
	return t
}

func median(values []float64) float64 {
	if values = slices.DeleteFunc(values, math.IsNaN); len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return stat.Mean(values[(len(values)-1)/2:len(values)/2+1], nil)
}
