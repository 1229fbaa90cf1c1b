// Command uq runs uq.Study on one of the benchmark's models, for bench/integrate.py. It
// prints a line of JSON for each seed.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"os"
	"slices"
	"time"

	"github.com/dppmc/dppmc/bench/problems"
	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/uq"
)

// levels are those of bench/sensitivity/reference.py.
var levels = []float64{0.01, 0.5, 0.99}

// An estimate has the ends of its 95% interval, unless it is unresolved.
type estimate struct {
	Value float64
	Ends  []float64
}

type run struct {
	Figures map[string][]estimate
	// Seconds holds the time of Study, and that of the quantiles.
	Seconds [2]float64
}

func main() {
	name := flag.String("model", "", "the model's name")
	evals := flag.Int("evals", 256, "the budget")
	seed := flag.Uint64("seed", 0, "the first seed")
	runs := flag.Uint64("runs", 1, "the number of seeds")
	flag.Parse()
	models := slices.Concat(problems.Field(), problems.Tuning(), problems.Further())
	at := slices.IndexFunc(models, func(p problems.Problem) bool { return p.Name == *name })
	if at < 0 {
		log.Fatalf("there is no model %q", *name)
	}
	for k := range *runs {
		r, err := study(models[at], dppmc.Settings{Evals: *evals, Seed: *seed + k})
		if err = errors.Join(err, json.NewEncoder(os.Stdout).Encode(r)); err != nil {
			log.Fatal(err)
		}
	}
}

func study(p problems.Problem, s dppmc.Settings) (r run, err error) {
	start := time.Now()
	model, err := uq.Study(context.Background(), p.F, p.Measure, s)
	if err != nil {
		return r, err
	}
	r.Seconds[0] = time.Since(start).Seconds()
	quantiles := make([]dppmc.Result, len(levels))
	for i, level := range levels {
		if quantiles[i], err = model.Quantile(level); err != nil {
			return r, err
		}
	}
	r.Seconds[1] = time.Since(start).Seconds() - r.Seconds[0]
	first, total, err := model.Sobol()
	r.Figures = map[string][]estimate{
		"mean": estimates(model.Mean), "deviation": estimates(model.StdDev),
		"quantiles": estimates(quantiles...), "first": estimates(first...), "total": estimates(total...),
	}
	return r, err
}

func estimates(results ...dppmc.Result) (all []estimate) {
	for _, r := range results {
		e := estimate{Value: r.Value}
		if lo, hi := r.Interval(0.95); r.Status != dppmc.Unresolved {
			e.Ends = []float64{lo, hi}
		}
		all = append(all, e)
	}
	return all
}
