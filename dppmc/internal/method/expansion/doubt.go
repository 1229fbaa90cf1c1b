package expansion

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/method/interval"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

const (
	// constantWithin is how many times their rounding the values of a constant may differ by.
	constantWithin = 32
	// An error bar needs leastCarriers nodes to carry the departures from the median, and leastSquareCarriers their squares.
	leastCarriers, leastSquareCarriers = 5, 2
	// predicted is the unexplained share below which the fit foresaw the values, however few stand out.
	predicted = 0.01
	loneNode  = "one node carries most of the variance, as at a narrow peak or where the variance is infinite"
)

func (s sample) constant() bool {
	return floats.Norm(s.values, math.Inf(1)) <= constantWithin*s.rounding
}

// doubt returns a note for every figure, and whether the nodes fail to vouch for the error bars.
func (f *Fit) doubt() (note string, unresolved bool) {
	departures, squares := make([]float64, len(f.values)), make([]float64, len(f.values))
	for i, v := range f.values {
		departures[i], squares[i] = f.weights[i]*math.Abs(v), f.weights[i]*v*v
	}
	switch surprised := f.Unexplained.Value > predicted; {
	case f.constant():
		// As in Integrate, a constant 0 is likelier to be an event that was missed.
		return verdict.OneValue, f.centre == 0
	case surprised && carriers(departures) < leastCarriers:
		return verdict.FewNodes, true
	case surprised && carriers(squares) < leastSquareCarriers, f.StdDev.Unresolved, math.IsInf(f.StdDev.StdErr(), 1):
		return loneNode, true
	}
	return "", false
}

// withhold takes away the error bars that are in doubt.
func (f *Fit) withhold() {
	figures := []*interval.Estimate{&f.Mean, &f.StdDev, &f.Unexplained}
	for j := range f.First {
		figures = append(figures, &f.First[j], &f.Total[j])
	}
	note, unresolved := f.doubt()
	for _, e := range figures {
		e.Note, e.Unresolved = note, unresolved
	}
}
