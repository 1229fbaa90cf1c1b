package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"github.com/dppmc/dppmc/bench/posteriors"
)

func printTable(sets []posteriors.Set, budgets []int) error {
	fmt.Printf("%d runs of each model at each budget. Errors are medians, and a mean's is the worst quantity's, in posterior standard deviations.\n\n", *seeds)
	fmt.Println("| Model | d | Budget | Solved | Unresolved | Errors | Covered | Far misses | Log evidence | Mean |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, set := range sets {
		totals := make([][]posteriors.Score, len(budgets))
		for _, m := range set.Models {
			for b, evals := range budgets {
				scores, err := measure(m, evals)
				if err != nil {
					return err
				}
				printRow(m.Name, fmt.Sprint(len(m.Prior)), evals, scores)
				totals[b] = append(totals[b], scores...)
			}
		}
		for b, evals := range budgets {
			printRow("**"+set.Name+"**", "", evals, totals[b])
		}
	}
	return nil
}

// measure scores a run for each seed, on all cores.
func measure(m posteriors.Model, evals int) ([]posteriors.Score, error) {
	want, err := m.Reference()
	if err != nil {
		return nil, err
	}
	answers, cores := make([]posteriors.Answer, *seeds), make(chan struct{}, runtime.GOMAXPROCS(0))
	var group sync.WaitGroup
	for i := range answers {
		cores <- struct{}{}
		group.Go(func() {
			answers[i] = m.Infer(context.Background(), evals, *firstSeed+uint64(i))
			<-cores
		})
	}
	group.Wait()
	scores := make([]posteriors.Score, len(answers))
	for i, a := range answers {
		if scores[i] = a.Score(want); *verbose {
			fmt.Printf("  %s at %d, seed %d: log evidence %.4f ± %.2g for %.4f; %s\n", m.Name, evals, *firstSeed+uint64(i),
				a.LogEvidence.Value, a.LogEvidence.HalfWidth, want.LogEvidence, verdict(a, scores[i]))
		}
	}
	return scores, nil
}

func verdict(a posteriors.Answer, s posteriors.Score) string {
	means := fmt.Sprintf("worst mean off by %.2g sd, widest half-width %.2g sd, %d far misses", s.MeanError, s.MeanHalfWidth, s.FarMisses)
	switch {
	case s.Failed:
		return "error: " + a.Err.Error()
	case s.Solved:
		return means + "; solved"
	case s.Unresolved:
		return fmt.Sprintf("%d far misses; unresolved: %s", s.FarMisses, a.Note)
	}
	return means + "; not solved"
}

func printRow(name, dim string, evals int, scores []posteriors.Score) {
	t := posteriors.Count(scores)
	fmt.Printf("| %s | %s | %d | %s | %s | %d | %s | %d | %s | %s |\n", name, dim, evals, percent(t.Solved, t.Runs),
		percent(t.Unresolved, t.Runs), t.Failed, percent(t.Covered, t.Finite), t.FarMisses, figure(t.EvidenceError), figure(t.MeanError))
}

func percent(part, whole int) string {
	if whole == 0 {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100*float64(part)/float64(whole))
}

func figure(v float64) string {
	if math.IsNaN(v) {
		return "-"
	}
	return fmt.Sprintf("%.2g", v)
}
