package nbhelpers

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
)

func TestSummaryOfAKnownPosterior(t *testing.T) {
	t.Parallel()
	laws := []distuv.Normal{{Mu: 60000, Sigma: 2000}, {Mu: -0.01, Sigma: 0.001}}
	prior := dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1e5}, dppmc.Lebesgue{Min: -1, Max: 1}}
	p, err := bayes.Infer(t.Context(), func(x []float64) float64 { return laws[0].LogProb(x[0]) + laws[1].LogProb(x[1]) }, prior, dppmc.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	rows, err := summarise(p, []string{"a", "b"})
	if err != nil || len(rows) != 2 || rows[1][0] != "b" {
		t.Fatalf("%v and %v", rows, err)
	}
	for j, law := range laws {
		for k, want := range []float64{law.Mu, law.Sigma, law.Quantile(0.05), law.Mu, law.Quantile(0.95)} {
			text, _, _ := strings.Cut(rows[j][k+1].(string), " ± ")
			// A 5% quantile of 400 independent draws has this standard error.
			if got, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(got-want) > 0.1*law.Sigma {
				t.Errorf("cell %d of %v should be about %v", k+1, rows[j], want)
			}
		}
	}
	for cause, c := range map[string]struct {
		bayes.Posterior
		names []string
	}{"has 3 names": {p, []string{"a", "b", "c"}}, "has 0 names": {p, nil}, "no posterior": {bayes.Posterior{}, []string{"a"}}} {
		if _, err := summarise(c.Posterior, c.names); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v; want one with %q", err, cause)
		}
	}
}

func TestSummaryShowsTheDigitsThatMatter(t *testing.T) {
	t.Parallel()
	for want, c := range map[string][3]float64{
		"4.41 ± 0.12":         {4.4123, 0.123, 10},
		"4.41":                {4.4123, 1e-9, 10},
		"0.00":                {-1e-9, 1e-9, 10},
		"61230 ± 450":         {61234, 448, 20000},
		"1.230e-09 ± 4.5e-11": {1.23e-9, 4.5e-11, 1e-9},
		"unresolved":          {4.4, math.Inf(1), 10},
	} {
		if got := rounded(dppmc.Result{Value: c[0], StdErr: c[1]}, c[2]); got != want {
			t.Errorf("%v is shown as %q, want %q", c, got, want)
		}
	}
}
