package nbhelpers_test

import nb "github.com/dppmc/dppmc/nbhelpers"

func ExampleSeries_PowerLaw() {
	variance := nb.Series{Name: "BH", Style: nb.Fit}
	for _, n := range []float64{10, 100, 1000} {
		variance.Add(n, 3/(n*n))
	}
	slope, r2 := variance.PowerLaw()
	nb.Table([]string{"estimator", "slope", "R²"}, nb.Row{variance.Name, slope, r2})
	// Output:
	// estimator  slope  R²
	// BH            -2   1
}
