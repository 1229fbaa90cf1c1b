// Command genz runs Integrate on random Genz integrands, and prints a line of
// JSON for each. bench/genz.py sets the rivals the same integrands.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/genz"
)

type trial struct {
	genz.Integrand
	Exact, Value, Low, High, Seconds float64
	// Probe and AtProbe let the reader check its copy of the integrand.
	Probe   []float64
	AtProbe float64
}

func main() {
	dim := flag.Int("d", 2, "dimension")
	draws := flag.Int("draws", 1, "integrands from each family")
	evals := flag.Int("evals", 1024, "budget")
	seed := flag.Uint64("seed", 0, "seed")
	flag.Parse()

	cube := slices.Repeat(dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: 1}}, *dim)
	rng, out := rand.New(rand.NewPCG(*seed, uint64(*dim))), json.NewEncoder(os.Stdout)
	for _, family := range genz.Families {
		for range *draws {
			g, start := family.Draw(*dim, rng), time.Now()
			result, err := dppmc.Integrate(context.Background(), g.At, cube, dppmc.Settings{Evals: *evals, Seed: rng.Uint64()})
			if err != nil {
				log.Fatal(err)
			}
			t := trial{Seconds: time.Since(start).Seconds(), Integrand: g, Exact: g.Integral(), Value: result.Value}
			t.Probe, t.AtProbe = result.Nodes.RawRowView(0), result.Values[0]
			// JSON has no infinity.
			t.Low, t.High = result.Interval(0.95)
			t.Low, t.High = max(t.Low, -1e300), min(t.High, 1e300)
			if err := out.Encode(t); err != nil {
				log.Fatal(err)
			}
		}
	}
}
