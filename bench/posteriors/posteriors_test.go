package posteriors

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

func known(t *testing.T, name string) (Model, reference.Summary) {
	t.Helper()
	sets, err := Sets("")
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range sets {
		for _, m := range set.Models {
			if m.Name == name {
				want, err := m.Reference()
				if err != nil {
					t.Fatal(err)
				}
				return m, want
			}
		}
	}
	t.Fatalf("there is no model %s", name)
	return Model{}, reference.Summary{}
}

func TestReferencesAreTheKnownEvidences(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]float64{
		"eight_schools": -31.3113, "eight_schools_half_line": -31.3113, "two_shells": -1.74564, "rosenbrock": -8.53561,
	} {
		if _, got := known(t, name); !(math.Abs(got.LogEvidence-want) < 1e-4) {
			t.Errorf("%s has the log evidence %v, want %v", name, got.LogEvidence, want)
		}
	}
}

// The nested samplers see a model only through FromCube.
func TestTheCubeKeepsTheEvidence(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"eight_schools", "eight_schools_half_line", "two_shells"} {
		m, want := known(t, name)
		ratios := tabulate(20_000, func(int) float64 {
			_, logLikelihood := m.FromCube(tabulate(len(m.Prior), func(int) float64 { return rng.Float64() }))
			return math.Exp(logLikelihood - want.LogEvidence)
		})
		if mean, sd := stat.MeanStdDev(ratios, nil); !(math.Abs(mean-1) < 4*stat.StdErr(sd, float64(len(ratios)))) {
			t.Errorf("%s: the mean over the cube is %v of the evidence", name, mean)
		}
	}
}

func TestGaussHermiteConvergesWithinItsBudget(t *testing.T) {
	t.Parallel()
	m, want := known(t, "mean_and_deviation")
	a := m.GaussHermite(1024, 1)
	if a.Err != nil || a.Calls > 1024 || !(math.Abs(a.LogEvidence.Value-want.LogEvidence) < 1e-8 && math.Abs(a.Means[1].Value-want.Moments[1].Mean) < 1e-8) {
		t.Errorf("%+v, want %+v", a, want)
	}
	if a := m.GaussHermite(10, 1); a.Err == nil {
		t.Errorf("a budget of 10 gave %+v", a)
	}
}

func TestAnInfiniteIntervalIsNeitherCoveredNorSolved(t *testing.T) {
	t.Parallel()
	want := reference.Summary{LogEvidence: -3, Moments: []reference.Moment{{Mean: 1, SD: 2}}}
	for mean, score := range map[Estimate]Score{
		{1.25, 0.5}: {Solved: true, Finite: 2, Covered: 2, MeanError: 0.125, MeanHalfWidth: 0.25},
		{1, inf}:    {Finite: 1, Covered: 1, MeanError: inf, MeanHalfWidth: inf},
		{2, 0.125}:  {Finite: 2, Covered: 1, FarMisses: 1, MeanError: 0.5, MeanHalfWidth: 0.0625},
	} {
		if got := (Answer{LogEvidence: Estimate{-3, 0.1}, Means: []Estimate{mean}}).Score(want); got != score {
			t.Errorf("the mean %v scores %+v, want %+v", mean, got, score)
		}
	}
}
