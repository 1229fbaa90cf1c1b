// Command posteriors prints how often bayes.Infer solves the models of package posteriors.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dppmc/dppmc/bench/posteriors"
)

var (
	data       = flag.String("data", "", "a JSON file of posteriordb's data and moments; five models need it")
	setNames   = flag.String("sets", "posteriordb,relatives,shapes,groups", "sets of models, or all, which adds held-out")
	pattern    = flag.String("models", "", "a regular expression for the names of the models to run")
	budgetList = flag.String("budgets", "1024", "evaluations of the likelihood in a run, with commas between")
	seeds      = flag.Int("seeds", 10, "runs of each model at each budget")
	firstSeed  = flag.Uint64("seed", 1, "of the first run")
	verbose    = flag.Bool("v", false, "print a line for each run")
	references = flag.Bool("references", false, "sample the references afresh, and print them as references.jsonl has them")
)

func main() {
	log.SetFlags(0)
	if flag.Parse(); *seeds < 1 || flag.NArg() > 0 {
		log.Fatal("posteriors takes only flags, and -seeds must be positive")
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	sets, err := posteriors.Sets(*data)
	if err != nil {
		return err
	}
	if *references {
		return printReferences(sets)
	}
	var budgets []int
	for word := range strings.SplitSeq(*budgetList, ",") {
		evals, err := strconv.Atoi(word)
		if err != nil || evals < 1 {
			return fmt.Errorf("-budgets has %q, which is no positive integer", word)
		}
		budgets = append(budgets, evals)
	}
	if sets, err = choose(sets); err != nil {
		return err
	}
	return printTable(sets, budgets)
}

// choose keeps the sets and models that the flags name.
func choose(all []posteriors.Set) (chosen []posteriors.Set, err error) {
	wanted, err := regexp.Compile(*pattern)
	if err != nil {
		return nil, fmt.Errorf("-models: %w", err)
	}
	var known []string
	for _, set := range all {
		known = append(known, set.Name)
	}
	names := strings.Split(*setNames, ",")
	if *setNames == "all" {
		names = known
	}
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("there is no set %q; choose from %s", name, strings.Join(known, ", "))
		}
		models := slices.DeleteFunc(slices.Clone(all[i].Models), func(m posteriors.Model) bool { return !wanted.MatchString(m.Name) })
		if len(models) > 0 {
			chosen = append(chosen, posteriors.Set{Name: name, Models: models})
		}
	}
	if len(chosen) == 0 {
		return nil, errors.New("no model of those sets matches -models; some need -data")
	}
	return chosen, nil
}

func printReferences(sets []posteriors.Set) error {
	for _, set := range sets {
		for _, m := range set.Models {
			if err := m.WriteReference(os.Stdout); err != nil {
				return err
			}
		}
	}
	return nil
}
