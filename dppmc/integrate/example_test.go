package integrate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/dppmc/dppmc/dppmc"
)

// The mean of cos(X·Y) for a standard Gaussian X and a uniform Y.
func ExampleIntegrate() {
	m := dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 1}, dppmc.Lebesgue{Min: 0, Max: 1}}
	f := func(x []float64) float64 { return math.Cos(x[0] * x[1]) }

	result, err := dppmc.Integrate(context.Background(), f, m, dppmc.Settings{Evals: 2000, RelTol: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f, %v\n", result.Value, result.Status)
	// Output: 0.855624, tolerance met
}

// A run that fails can carry on from the evaluations that it made.
func ExampleIntegrate_resume() {
	calls := 0
	simulate := func(x []float64) float64 {
		if calls++; calls == 70 {
			return math.NaN() // a passing fault
		}
		return math.Exp(x[0])
	}
	m, settings := dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1}}, dppmc.Settings{Evals: 80}

	result, err := dppmc.Integrate(context.Background(), simulate, m, settings)
	if err != nil {
		settings.Resume = &result
		result, err = dppmc.Integrate(context.Background(), simulate, m, settings)
	}
	fmt.Printf("%.9f after %d calls, error %v\n", result.Value, calls, err)
	// Output: 1.718281828 after 81 calls, error <nil>
}

// One set of nodes serves several integrands.
func ExampleDesign() {
	m := dppmc.Measure{dppmc.Normal{Mu: 1, Sigma: 2}, dppmc.Normal{Mu: 0, Sigma: 1}}
	design, err := dppmc.NewDesign(context.Background(), m, 100, 1)
	if err != nil {
		log.Fatal(err)
	}
	nodes := design.Nodes()
	rows, _ := nodes.Dims()
	for power := 1.0; power <= 2; power++ {
		values := make([]float64, rows)
		for i := range values {
			values[i] = math.Pow(nodes.At(i, 0)+nodes.At(i, 1), power)
		}
		result, err := design.Estimate(values)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("moment %g: %.6f\n", power, result.Value)
	}
	// Output:
	// moment 1: 1.000000
	// moment 2: 6.000000
}
