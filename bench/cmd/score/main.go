// Command score prints Integrate's own errors on the models and on the kinds of hard
// integral, a line for each. bench/ablation.py compares its output between builds.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"regexp"
	"slices"

	"github.com/dppmc/dppmc/bench/problems"
	"github.com/dppmc/dppmc/bench/study"
)

var (
	pattern   = flag.String("only", "", "a regular expression that picks lines by set/name")
	evals     = flag.Int("evals", 1024, "the budget")
	runs      = flag.Int("runs", 8, "runs of each model; each kind gets three times as many draws")
	tolerance = flag.Bool("tolerance", false, "give the kinds their tolerances")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	picked, err := regexp.Compile(*pattern)
	if err != nil || *evals < 1 || *runs < 1 {
		log.Fatal("-only must be a regular expression, and -evals and -runs positive")
	}
	fmt.Println("set/name\terror\truns\twithout interval\tmissed\tbeyond 4\tevaluations")
	score := func(set string, kind problems.Kind, draws int) {
		if picked.MatchString(set + "/" + kind.Name) {
			trials := study.Run(context.Background(), kind, study.Setup{Budgets: []int{*evals}, Tolerance: *tolerance}, 1, draws)
			t := study.Count(trials)
			fmt.Printf("%s/%s\t%.3g\t%d\t%d\t%d\t%d\t%g\n", set, kind.Name, typicalError(trials), t.Trials, t.Trials-t.Finite, t.Missed, t.Gross, t.MedianEvals)
		}
	}
	for _, p := range slices.Concat(problems.Field(), problems.Tuning(), problems.Further()) {
		score(map[bool]string{false: "smooth", true: "hard"}[p.Hard], problems.Only(p), *runs)
	}
	for _, kind := range problems.Kinds {
		score("kind", kind, 3**runs)
	}
}

// typicalError is the geometric mean of the relative errors. A run without an interval
// counts as an error of 1, and none as less than negligible.
func typicalError(trials []study.Trial) float64 {
	const negligible = 1e-12
	sum := 0.0
	for _, t := range trials {
		sum += math.Log(min(max(t.RelativeError(), t.Problem.Accuracy, negligible), 1))
	}
	return math.Exp(sum / float64(len(trials)))
}
