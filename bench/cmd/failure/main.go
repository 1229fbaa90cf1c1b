// Command failure prints the errors of uq.Failure on the problems of package reliability.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/bench/reliability"
	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/uq"
)

var (
	setNames  = flag.String("sets", "standard,relatives,held-out,hard", "sets of problems")
	pattern   = flag.String("problems", "", "a regular expression for the names of the problems to run")
	evals     = flag.Int("evals", 1024, "evaluations in a run")
	seeds     = flag.Int("seeds", 40, "runs of each problem")
	firstSeed = flag.Uint64("seed", 1, "of the first run")
	serving   = flag.Bool("serve", false, "list the problems as JSON, and then evaluate margins for another program")
)

func main() {
	log.SetFlags(0)
	if flag.Parse(); *seeds < 1 || flag.NArg() > 0 {
		log.Fatal("failure takes only flags, and -seeds must be positive")
	}
	wanted, err := regexp.Compile(*pattern)
	if err != nil {
		log.Fatal("-problems: ", err)
	}
	all, sets := reliability.Sets(), []reliability.Set{}
	for name := range strings.SplitSeq(*setNames, ",") {
		i := slices.IndexFunc(all, func(s reliability.Set) bool { return s.Name == name })
		if i < 0 {
			log.Fatalf("there is no set %q; choose from %s", name, flag.Lookup("sets").DefValue)
		}
		if kept := slices.DeleteFunc(slices.Clone(all[i].Problems), func(p reliability.Problem) bool { return !wanted.MatchString(p.Name) }); len(kept) > 0 {
			sets = append(sets, reliability.Set{Name: name, Problems: kept})
		}
	}
	run := printTable
	if *serving {
		run = serve
	}
	if err := run(sets); err != nil {
		log.Fatal(err)
	}
}

func median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// printTable gives errors relative to the smaller of the probability and its complement.
func printTable(sets []reliability.Set) error {
	fmt.Println("| Problem | Inputs | Probability | Median error | Largest | Median half-width | Covered | Missed | Unresolved |\n|---|---|---|---|---|---|---|---|---|")
	for _, set := range sets {
		var medians []float64
		var allCovered, allMissed int
		for _, p := range set.Problems {
			var errs, halves []float64
			covered, missed, unit := 0, 0, min(p.Truth, 1-p.Truth)/100
			for seed := range uint64(*seeds) {
				r, err := uq.Failure(context.Background(), p.Margin, p.Measure(), dppmc.Settings{Evals: *evals, Seed: *firstSeed + seed})
				if err != nil {
					return fmt.Errorf("%s: %w", p.Name, err)
				}
				lo, hi := r.Interval(0.95)
				if errs, halves = append(errs, math.Abs(r.Value-p.Truth)/unit), append(halves, (hi-lo)/2/unit); p.Truth < lo || p.Truth > hi {
					missed++
				} else if r.Status == dppmc.Complete {
					covered++
				}
			}
			fmt.Printf("| %s | %d | %.4g | %.1f%% | %.0f%% | %.1f%% | %d | %d | %d |\n",
				p.Name, len(p.Inputs), p.Truth, median(errs), slices.Max(errs), median(halves), covered, missed, *seeds-covered-missed)
			medians, allCovered, allMissed = append(medians, median(errs)), allCovered+covered, allMissed+missed
		}
		fmt.Printf("| **%s**: the median and largest of the medians | | | %.1f%% | %.1f%% | | %d | %d | %d |\n",
			set.Name, median(medians), slices.Max(medians), allCovered, allMissed, *seeds*len(medians)-allCovered-allMissed)
	}
	return nil
}

// serve prints a line that lists the problems. Then it answers each request for a problem's margin at rows of normal scores.
func serve(sets []reliability.Set) error {
	type listed struct {
		Set, Name string
		Dim       int
		Truth     float64
	}
	var list []listed
	byName := map[string]reliability.Problem{}
	for _, set := range sets {
		for _, p := range set.Problems {
			list, byName[p.Name] = append(list, listed{set.Name, p.Name, len(p.Inputs), p.Truth}), p
		}
	}
	in, out := json.NewDecoder(bufio.NewReader(os.Stdin)), json.NewEncoder(os.Stdout)
	for err := out.Encode(list); ; {
		var request struct {
			Name   string
			Scores [][]float64
		}
		if err == nil {
			err = in.Decode(&request)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		p, margins := byName[request.Name], []float64{}
		for _, z := range request.Scores {
			if len(z) != len(p.Inputs) || p.Margin == nil {
				return fmt.Errorf("there is no problem %q with %d inputs", request.Name, len(z))
			}
			margins = append(margins, p.AtScores(z))
		}
		err = out.Encode(margins)
	}
}
