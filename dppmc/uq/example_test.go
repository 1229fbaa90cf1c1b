package uq_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/uq"
)

func ExampleStudy() {
	// The stress in MPa of a rod, from its load in N and the two sides of its section in mm.
	stress := func(x []float64) float64 { return x[0] / (x[1] * x[2]) }
	inputs := dppmc.Measure{dppmc.Normal{Mu: 9000, Sigma: 600}, dppmc.Lebesgue{Min: 9, Max: 11}, dppmc.Lebesgue{Min: 4.9, Max: 5.1}}

	model, err := uq.Study(context.Background(), stress, inputs, dppmc.Settings{Evals: 64, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.1f MPa, deviation %.1f MPa\n", model.Mean.Value, model.StdDev.Value)
	_, total, err := model.Sobol()
	if err != nil {
		log.Fatal(err)
	}
	for j, name := range []string{"load", "width", "thickness"} {
		lo, hi := total[j].Interval(0.95)
		fmt.Printf("%s: %.2f to %.2f of the variance\n", name, lo, hi)
	}
	// Output:
	// mean 180.6 MPa, deviation 16.1 MPa
	// load: 0.56 to 0.56 of the variance
	// width: 0.42 to 0.42 of the variance
	// thickness: 0.02 to 0.02 of the variance
}
