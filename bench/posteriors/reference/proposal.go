package reference

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

const (
	// freedom gives the proposal heavier tails than the posteriors have.
	freedom = 5
	// tailShare is the part of a chain that counts as one end of a coordinate.
	tailShare = 0.04
)

// A proposal draws half the time from a Student law fitted to a whole chain. The other half goes to
// laws fitted to each end of each coordinate, which follow a ridge as it bends and a funnel as it narrows.
type proposal struct {
	whole *distmv.StudentsT
	tails []*distmv.StudentsT
	rng   *rand.Rand
}

func fitProposal(chain *mat.Dense, src rand.Source) (proposal, error) {
	n, dim := chain.Dims()
	states := make([][]float64, n)
	for i := range states {
		states[i] = chain.RawRowView(i)
	}
	laws, few := []*distmv.StudentsT{fitStudent(states, src)}, int(tailShare*float64(n))
	for j := range dim {
		slices.SortFunc(states, func(a, b []float64) int { return cmp.Compare(a[j], b[j]) })
		laws = append(laws, fitStudent(states[:few], src), fitStudent(states[n-few:], src))
	}
	if slices.Contains(laws, nil) {
		return proposal{}, errCollapsed
	}
	return proposal{laws[0], laws[1:], rand.New(src)}, nil
}

// fitStudent returns nil if the states lie in a plane.
func fitStudent(states [][]float64, src rand.Source) *distmv.StudentsT {
	centre := make([]float64, len(states[0]))
	for _, z := range states {
		floats.AddScaled(centre, 1/float64(len(states)), z)
	}
	var spread mat.SymDense
	stat.CovarianceMatrix(&spread, mat.NewDense(len(states), len(centre), slices.Concat(states...)), nil)
	law, _ := distmv.NewStudentsT(centre, &spread, freedom, src)
	return law
}

func (q proposal) draw(z []float64) {
	if k := q.rng.IntN(2 * len(q.tails)); k < len(q.tails) {
		q.tails[k].Rand(z)
	} else {
		q.whole.Rand(z)
	}
}

func (q proposal) logDensity(z []float64) float64 {
	terms := []float64{q.whole.LogProb(z) + math.Log(float64(len(q.tails)))}
	for _, tail := range q.tails {
		terms = append(terms, tail.LogProb(z))
	}
	return floats.LogSumExp(terms) - math.Log(float64(2*len(q.tails)))
}
