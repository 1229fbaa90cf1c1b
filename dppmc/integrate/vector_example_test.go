package integrate_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"github.com/dppmc/dppmc/dppmc"
)

// One run of a simulator gives the range and the height of a throw, whose speed and angle are uncertain.
func ExampleIntegrateVector() {
	m := dppmc.Measure{dppmc.Normal{Mu: 20, Sigma: 1}, dppmc.Normal{Mu: 0.7, Sigma: 0.1}}
	throw := func(out, x []float64) {
		const gravity = 9.81
		forward, up := x[0]*math.Cos(x[1]), x[0]*math.Sin(x[1])
		out[0], out[1] = 2*forward*up/gravity, up*up/(2*gravity)
	}

	results, err := dppmc.IntegrateVector(context.Background(), throw, 2, m, dppmc.Settings{RelTol: 1e-7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("range %.3f m, height %.3f m\n", results[0].Value, results[1].Value)
	// Output: range 39.484 m, height 8.517 m
}

// A complex integrand is two outputs. This is a Gaussian's characteristic function at 1.
func ExampleIntegrateVector_complex() {
	m := dppmc.Measure{dppmc.Normal{Mu: 1, Sigma: 1}}
	f := func(out, x []float64) {
		z := cmplx.Exp(complex(0, x[0]))
		out[0], out[1] = real(z), imag(z)
	}

	parts, err := dppmc.IntegrateVector(context.Background(), f, 2, m, dppmc.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", complex(parts[0].Value, parts[1].Value))
	// Output: (0.327710+0.510378i)
}

// A variance comes from the means of y and y². If y varies little beside its size,
// subtract a typical value from it first, or the difference loses digits.
func ExampleIntegrateVector_variance() {
	m := dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 0.5}}
	f := func(out, x []float64) {
		y := math.Exp(x[0])
		out[0], out[1] = y, y*y
	}

	moments, err := dppmc.IntegrateVector(context.Background(), f, 2, m, dppmc.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	mean := moments[0].Value
	fmt.Printf("mean %.6f, variance %.6f\n", mean, moments[1].Value-mean*mean)
	// Output: mean 1.133148, variance 0.364696
}
