package expansion

import (
	"maps"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
)

// An expansion gives the coefficient of each of its terms.
type expansion map[term]float64

// terms lists the terms in a fixed order, with the constant first.
func (e expansion) terms() []term { return slices.Sorted(maps.Keys(e)) }

// average returns the mean of the expansions.
func average(all []expansion) expansion {
	mean := expansion{}
	for _, e := range all {
		for t, c := range e {
			mean[t] += c / float64(len(all))
		}
	}
	return mean
}

func (e expansion) variance() (sum float64) {
	for _, t := range e.terms()[1:] {
		sum += e[t] * e[t]
	}
	return sum
}

// jackknife estimates the squared error of the mean of the folds' expansions, from how they differ.
// Unlike a held-out error, it takes in the places where there is no node.
func (e expansion) jackknife(folds []expansion) (square float64) {
	for _, t := range e.terms() {
		for _, g := range folds {
			square += (g[t] - e[t]) * (g[t] - e[t])
		}
	}
	return square * float64(len(folds)-1) / float64(len(folds))
}

// series returns the expansion in the form that is quick to evaluate. That needs the
// leading factors of each term as terms too, and those that are added get 0.
func (e expansion) series(axes []axis.Axis) series.Series {
	s := series.Series{Terms: series.Terms{Axes: axes, List: []series.Term{{}}}, Coefficients: []float64{0}}
	places := map[series.Term]int{}
	for _, t := range e.terms() {
		place := 0
		for j, k := range t.factors() {
			step := series.Term{Base: place, Axis: j, K: k}
			if place = places[step]; place == 0 {
				place, places[step] = s.Terms.Len(), s.Terms.Len()
				s.Terms.List, s.Coefficients = append(s.Terms.List, step), append(s.Coefficients, 0)
			}
		}
		s.Coefficients[place] = e[t]
	}
	return s
}
