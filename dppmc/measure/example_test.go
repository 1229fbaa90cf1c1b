package measure_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
)

// The mean stress in a rod, whose load and radius are uncertain.
func ExampleDistribution() {
	m := dppmc.Measure{
		dppmc.Distribution(distuv.GumbelRight{Mu: 1000, Beta: 100}), // load in N
		dppmc.Distribution(distuv.NewTriangle(4.8, 5.3, 5, nil)),    // radius in mm
	}
	stress := func(x []float64) float64 { return x[0] / (math.Pi * x[1] * x[1]) }
	result, err := dppmc.Integrate(context.Background(), stress, m, dppmc.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f MPa\n", result.Value)
	// Output: 13.3061 MPa
}

// The probability that two correlated variables are both positive.
func ExampleGaussian() {
	m, err := dppmc.Gaussian([]float64{1, 1}, mat.NewSymDense(2, []float64{1, 0.5, 0.5, 1}))
	if err != nil {
		log.Fatal(err)
	}
	bothPositive := func(x []float64) float64 {
		if x[0] > 0 && x[1] > 0 {
			return 1
		}
		return 0
	}
	result, err := dppmc.Integrate(context.Background(), bothPositive, m, dppmc.Settings{Evals: 16384})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.Value)
	// Output: 0.75
}

// exp(x+y) over the triangle 0 < y < x < 1.
func ExampleLimits() {
	triangle := dppmc.Measure{
		dppmc.Lebesgue{Min: 0, Max: 1},
		dppmc.Limits(func(x []float64) (lo, hi float64) { return 0, x[0] }),
	}
	f := func(x []float64) float64 { return math.Exp(x[0] + x[1]) }
	result, err := dppmc.Integrate(context.Background(), f, triangle, dppmc.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f\n%.10f\n", result.Value, (math.E-1)*(math.E-1)/2)
	// Output:
	// 1.4762462210
	// 1.4762462210
}
