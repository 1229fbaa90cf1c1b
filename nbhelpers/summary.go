package nbhelpers

import (
	"fmt"
	"math"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
	"github.com/dppmc/dppmc/nbhelpers/internal/output"
	"github.com/dppmc/dppmc/nbhelpers/internal/render"
)

// Summary shows a table of the posterior mean, standard deviation and 5%, 50% and 95%
// quantiles of the first parameters, one for each name. Each number has the standard
// error of its integration, unless that is too small to show. A line under the table
// gives the log evidence and the effective number of draws.
func Summary(p bayes.Posterior, names ...string) {
	rows, err := summarise(p, names)
	failOn(err)
	failOn(render.ShowTable([]string{"parameter", "mean", "standard deviation", "5%", "median", "95%"}, rows))
	line := fmt.Sprintf("log evidence %v; %.0f effective draws", p.LogEvidence, p.EffectiveDraws())
	failOn(output.ShowText("<div>"+output.Escape(line)+"</div>", line))
}

func summarise(p bayes.Posterior, names []string) (rows []Row, err error) {
	if nodes := p.LogEvidence.Nodes; nodes != nil {
		if _, dim := nodes.Dims(); len(names) == 0 || len(names) > dim {
			return nil, fmt.Errorf("nbhelpers: the summary has %d names; the posterior has %d parameters, so give 1 to %[2]d", len(names), dim)
		}
	}
	for j, name := range names {
		results, err := describe(p, func(x []float64) float64 { return x[j] })
		if err != nil {
			return nil, fmt.Errorf("nbhelpers: the summary of %s: %w", name, err)
		}
		// Unlike the standard deviation, the range between the quantiles always exists.
		row, spread := Row{name}, results[4].Value-results[2].Value
		for _, r := range results {
			row = append(row, rounded(r, spread))
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// describe returns the mean, the standard deviation and the three quantiles of g.
func describe(p bayes.Posterior, g dppmc.Func) ([]dppmc.Result, error) {
	mean, err := p.Mean(g)
	if err != nil {
		return nil, err
	}
	deviation, err := p.Mean(func(x []float64) float64 { return math.Pow(g(x)-mean.Value, 2) })
	if err != nil {
		return nil, err
	}
	deviation.Value = math.Sqrt(deviation.Value)
	deviation.StdErr /= 2 * deviation.Value
	results := []dppmc.Result{mean, deviation}
	for _, level := range []float64{0.05, 0.5, 0.95} {
		quantile, err := p.Quantile(g, level)
		if err != nil {
			return nil, err
		}
		results = append(results, quantile)
	}
	return results, nil
}

// rounded writes a result to two digits of its error, but no finer than about a thousandth of spread.
func rounded(r dppmc.Result, spread float64) string {
	// Past so many places before or after the point, an exponent is easier to read.
	const mostPlaces = 7
	if !finite(r.Value) || !finite(r.StdErr) {
		return "unresolved"
	}
	place := math.Floor(math.Log10(max(r.StdErr/10, spread/1000, math.Abs(r.Value)*1e-14, 1e-300)))
	unit := math.Pow(10, place)
	text := func(v float64) string {
		if v = math.Round(v/unit)*unit + 0; math.Abs(place) > mostPlaces && v != 0 {
			return fmt.Sprintf("%.*e", max(0, int(math.Floor(math.Log10(math.Abs(v)))-place)), v)
		}
		return fmt.Sprintf("%.*f", int(min(max(-place, 0), mostPlaces)), v)
	}
	if r.StdErr < unit/2 {
		return text(r.Value)
	}
	return text(r.Value) + " ± " + text(r.StdErr)
}
