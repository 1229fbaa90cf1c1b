package dppmc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc"
)

// One sample gives both estimators. EZ is exact here, as f is in the span.
func Example() {
	square := dppmc.Measure{dppmc.Jacobi{}, dppmc.Jacobi{}}
	ensemble, err := dppmc.NewEnsemble(square, 1000)
	if err != nil {
		log.Fatal(err)
	}
	nodes, err := ensemble.Sample(context.Background(), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	bh, err := ensemble.BH(nodes)
	if err != nil {
		log.Fatal(err)
	}
	ez, err := ensemble.EZ(nodes)
	if err != nil {
		log.Fatal(err)
	}

	values, err := bh.Values(func(x []float64) float64 { return (1 - x[0]*x[0]) * (1 - x[1]*x[1]) })
	if err != nil {
		log.Fatal(err)
	}
	rough, _ := bh.Apply(values)
	exact, _ := ez.Apply(values)
	fmt.Printf("BH %.1f, EZ %.9f\n", rough, exact)
	// Output: BH 1.8, EZ 1.777777778
}

func ExampleNewEnsemble() {
	m := dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1}, dppmc.Normal{Mu: 0, Sigma: 1}}
	for _, opts := range [][]dppmc.Option{nil, {dppmc.TotalDegree()}, {dppmc.HyperbolicCross(), dppmc.AxisWeights(3, 1)}} {
		ensemble, err := dppmc.NewEnsemble(m, 6, opts...)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(ensemble.Indices())
	}
	// Output:
	// [[0 0] [0 1] [1 0] [1 1] [0 2] [1 2]]
	// [[0 0] [0 1] [1 0] [0 2] [1 1] [2 0]]
	// [[0 0] [0 1] [0 2] [0 3] [1 0] [0 4]]
}

// On one Jacobi axis the features are the orthonormal Jacobi polynomials.
func ExampleEnsemble_Features() {
	legendre, err := dppmc.NewEnsemble(dppmc.Measure{dppmc.Jacobi{}}, 3)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{1}
	fmt.Printf("%.4f %.4f\n", legendre.Features(nil, x), legendre.Kernel(x, x))
	// Output: [0.7071 1.2247 1.5811] 4.5000
}

func ExampleEnsemble_Interpolate() {
	ensemble, err := dppmc.NewEnsemble(dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 1}}, 3)
	if err != nil {
		log.Fatal(err)
	}
	nodes, err := ensemble.Sample(context.Background(), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	values := make([]float64, ensemble.Len())
	for i := range values {
		x := nodes.At(i, 0)
		values[i] = x * (x + 2)
	}
	fit, err := ensemble.Interpolate(nodes, values)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", fit.Coefficients, fit.At([]float64{3}))
	// Output: [1.0000 2.0000 1.4142] 15.0000
}

func ExampleGauss() {
	rule, err := dppmc.Gauss(dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: math.Pi}}, 8)
	if err != nil {
		log.Fatal(err)
	}
	integral, err := rule.Integrate(func(x []float64) float64 { return math.Sin(x[0]) })
	fmt.Printf("%.10f %v\n", integral, err)
	// Output: 2.0000000000 <nil>
}

// The spread of BH over repeats, beside its exact value.
func ExampleRepeat() {
	ctx := context.Background()
	ensemble, err := dppmc.NewEnsemble(dppmc.Measure{dppmc.Jacobi{A: 0.3, B: -0.2}}, 10)
	if err != nil {
		log.Fatal(err)
	}
	f := func(x []float64) float64 { return math.Cos(3 * x[0]) }
	estimates, err := dppmc.Repeat(ctx, 4000, 1, nil, func(ctx context.Context, src rand.Source) (float64, error) {
		nodes, err := ensemble.Sample(ctx, src)
		if err != nil {
			return 0, err
		}
		rule, err := ensemble.BH(nodes)
		if err != nil {
			return 0, err
		}
		return rule.Integrate(f)
	})
	if err != nil {
		log.Fatal(err)
	}
	variance, err := ensemble.VarianceBH(ctx, f, 100)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("measured over exact: %.1f\n", stat.StdDev(estimates, nil)/math.Sqrt(variance))
	// Output: measured over exact: 1.0
}

// cosines is dx on [0, 1] with the functions 1, √2·cos πx, √2·cos 2πx, …
type cosines struct{}

func (cosines) Basis(int) (dppmc.Basis, error) {
	// The measure is Lebesgue's, so only the functions and their draws are new.
	b, err := dppmc.Lebesgue{Min: 0, Max: 1}.Basis(1)
	b.Gauss = nil
	b.Eval = func(dst []float64, x float64) int {
		for k := range dst {
			dst[k] = math.Sqrt2 * math.Cos(math.Pi*float64(k)*x)
		}
		dst[0] = 1
		return 0
	}
	b.Draw = func(k int, rng *rand.Rand) float64 {
		for {
			x := b.Quantile(rng.Float64())
			if c := math.Cos(math.Pi * float64(k) * x); rng.Float64() < c*c {
				return x
			}
		}
	}
	return b, err
}

func ExampleAxis() {
	ensemble, err := dppmc.NewEnsemble(dppmc.Measure{cosines{}}, 5)
	if err != nil {
		log.Fatal(err)
	}
	nodes, err := ensemble.Sample(context.Background(), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	rule, err := ensemble.EZ(nodes)
	if err != nil {
		log.Fatal(err)
	}
	integral, err := rule.Integrate(func(x []float64) float64 { return math.Pow(math.Sin(math.Pi*x[0]), 4) })
	fmt.Printf("%.8f %v\n", integral, err)
	// Output: 0.37500000 <nil>
}
