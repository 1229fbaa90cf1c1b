// Command study prints how often Integrate's error bar holds on each kind of hard integral.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dppmc/dppmc/bench/problems"
	"github.com/dppmc/dppmc/bench/study"
)

var (
	pattern   = flag.String("kinds", "", "a regular expression that picks kinds by name")
	budgets   = flag.String("budgets", "256,1024,16384", "evaluations; 20+60+100 is one run, resumed with each in turn")
	draws     = flag.String("draws", "30,20,3", "draws of each kind: one number, or one for each budget")
	tolerance = flag.String("tolerance", "both", "without, with or both")
	second    = flag.Bool("second", false, "integrate each as a second output, beside a narrow peak")
	seed      = flag.Uint64("seed", 1, "of the first draw")
	misses    = flag.Float64("misses", math.Inf(1), "list errors, and misses by more than so many half-widths")
	verbose   = flag.Bool("v", false, "list every trial")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	picked, err := regexp.Compile(*pattern)
	if err != nil {
		log.Fatal(err)
	}
	kinds := slices.DeleteFunc(slices.Clone(problems.Kinds), func(k problems.Kind) bool { return !picked.MatchString(k.Name) })
	modes := map[string][]bool{"without": {false}, "with": {true}, "both": {false, true}}[*tolerance]
	evals, counts := strings.Split(*budgets, ","), positives(*draws, ",")
	if len(counts) == 1 {
		counts = slices.Repeat(counts, len(evals))
	}
	switch {
	case len(kinds) == 0:
		log.Fatalf("no kind matches %q", *pattern)
	case modes == nil:
		log.Fatal("-tolerance must be without, with or both")
	case len(counts) != len(evals):
		log.Fatal("-draws must be one number, or one for each of -budgets")
	}

	byKind, next := make([][]study.Trial, len(kinds)), *seed
	for b, budget := range evals {
		for _, tolerant := range modes {
			header(fmt.Sprintf("%s evaluations, %s", budget, map[bool]string{false: "no tolerance", true: "with a tolerance"}[tolerant]))
			var all []study.Trial
			for k, kind := range kinds {
				trials := study.Run(context.Background(), kind, study.Setup{Budgets: positives(budget, "+"), Tolerance: tolerant, Second: *second}, next, counts[b])
				goal := kind.Goal
				if tolerant {
					goal = kind.RelTol
				}
				row(kind.Name, study.Count(trials), goal)
				list(trials)
				byKind[k], all = append(byKind[k], trials...), append(all, trials...)
			}
			row("**all**", study.Count(all), 0)
			next += uint64(counts[b])
		}
	}
	summarise(kinds, byKind)
}

func summarise(kinds []problems.Kind, byKind [][]study.Trial) {
	header("All budgets, with and without a tolerance")
	var short []string
	for k, kind := range kinds {
		tally := study.Count(byKind[k])
		if row(kind.Name, tally, 0); tally.Coverage() < 0.9 {
			short = append(short, kind.Name)
		}
	}
	all := study.Count(slices.Concat(byKind...))
	row("**all**", all, 0)
	fmt.Printf("\nCoverage is %s (goal: 93%%), and %.2f%% miss by more than four half-widths (goal: under 0.5%%).\n",
		percent(all.Finite-all.Missed, all.Finite), 100*float64(all.Gross)/float64(max(all.Finite, 1)))
	fmt.Printf("%d kinds cover less than 90%% of the time: %v\n", len(short), short)
}

func header(title string) {
	fmt.Printf("\n%s\n\n| kind            | trials | coverage | beyond 4 | Unresolved | other ±Inf | errors | median error |  goal | tolerance met | evaluations | over plain |\n|%s\n",
		title, strings.Repeat("---|", 12))
}

func row(name string, t study.Tally, goal float64) {
	wanted := "-"
	if goal > 0 {
		wanted = fmt.Sprintf("%.0e", goal)
	}
	fmt.Printf("| %-15s | %6d | %8s | %8d | %10s | %10s | %6d | %12.1e | %5s | %13s | %11.0f | %10.2g |\n",
		name, t.Trials, percent(t.Finite-t.Missed, t.Finite), t.Gross, percent(t.Unresolved, t.Trials),
		percent(t.Withheld, t.Trials), t.Failed, t.MedianError, wanted, percent(t.ToleranceMet, t.Trials), t.MedianEvals, t.OverPlain)
}

func percent(part, whole int) string {
	if whole == 0 {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(whole))
}

func list(trials []study.Trial) {
	for _, t := range trials {
		if *verbose || !math.IsInf(*misses, 1) && (t.Err != nil || t.Beyond(*misses)) {
			fmt.Fprintln(os.Stderr, "   ", t)
		}
	}
}

func positives(list, separator string) (numbers []int) {
	for word := range strings.SplitSeq(list, separator) {
		n, err := strconv.Atoi(word)
		if err != nil || n < 1 {
			log.Fatalf("%q is not a positive whole number", word)
		}
		numbers = append(numbers, n)
	}
	return numbers
}
