// This program integrates x²y² over [-1, 1]² with EZ, and writes a CPU profile to the file it is given.
package main

import (
	"context"
	"encoding/json"
	"log"
	"math/rand/v2"
	"os"
	"runtime/pprof"

	"github.com/dppmc/dppmc/dppmc"
	"golang.org/x/sys/cpu"
)

func main() {
	profile := must(os.Create(os.Args[1]))
	check(pprof.StartCPUProfile(profile))

	// Enough points for the profiler to catch the matrix products many times over.
	ensemble := must(dppmc.NewEnsemble(dppmc.Measure{dppmc.Jacobi{}, dppmc.Jacobi{}}, 2000))
	nodes := must(ensemble.Sample(context.Background(), rand.NewPCG(1, 2)))
	rule := must(ensemble.EZ(nodes))
	integral := must(rule.Integrate(func(x []float64) float64 { return x[0] * x[0] * x[1] * x[1] }))

	pprof.StopCPUProfile()
	check(profile.Close())
	check(json.NewEncoder(os.Stdout).Encode(map[string]any{
		"Integral":    integral,
		"HasFastPath": cpu.X86.HasAVX2 && cpu.X86.HasFMA,
	}))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
