package reference

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

const (
	batches = 32
	// acceptance is the best rate for a random walk in many dimensions.
	acceptance = 0.234
	// rounds is how often the walk's steps are refitted to the chain.
	rounds = 10
)

var errCollapsed = errors.New("reference: the Metropolis chain does not move in every direction")

// A Target is a posterior in coordinates z that range over all of ℝᵈ.
type Target struct {
	// LogDensity is the log of the likelihood times the prior's density in z.
	LogDensity func(z []float64) float64
	Quantities func(z []float64) []float64
	// Start lies in the basin of the mode that matters.
	Start []float64
}

// Sample is importance sampling from Student laws, fitted to an adaptive Metropolis chain
// whose last round has so many steps. Its errors are standard errors from batches.
func Sample(t Target, steps, draws int, seed uint64) (Summary, error) {
	src := rand.NewPCG(seed, 0)
	chain, err := t.explore(steps, src)
	if err != nil {
		return Summary{}, err
	}
	q, err := fitProposal(chain, src)
	if err != nil {
		return Summary{}, err
	}
	parts, z, size := make([]Summary, batches), make([]float64, len(t.Start)), draws/batches
	for b := range parts {
		var batch Mixture
		for range size {
			q.draw(z)
			batch.Add(t.LogDensity(z)-q.logDensity(z)-math.Log(float64(size)), At(t.Quantities(z)...))
		}
		parts[b] = batch.Summary()
	}
	s := pool(parts)
	s.Method = fmt.Sprintf("importance sampling with %d draws", size*batches)
	return s, nil
}

// pool averages batches of one size, and takes the errors from their scatter.
func pool(parts []Summary) Summary {
	var all Mixture
	n := float64(len(parts))
	for _, p := range parts {
		all.Add(p.LogEvidence-math.Log(n), p.Moments)
	}
	s := all.Summary()
	for _, p := range parts {
		ratio, root := math.Exp(p.LogEvidence-s.LogEvidence), math.Sqrt(n*(n-1))
		s.EvidenceError = math.Hypot(s.EvidenceError, (ratio-1)/root)
		for j, m := range s.Moments {
			s.Moments[j].Error = math.Hypot(m.Error, ratio*(p.Moments[j].Mean-m.Mean)/root)
		}
	}
	return s
}

// explore returns the last round of a chain whose steps are shaped like the round before.
func (t Target) explore(steps int, src rand.Source) (chain *mat.Dense, err error) {
	z, dim := slices.Clone(t.Start), len(t.Start)
	spread := mat.NewSymDense(dim, nil)
	for j, v := range z {
		spread.SetSym(j, j, math.Pow(0.01*(math.Abs(v)+0.01), 2))
	}
	for round := range rounds {
		step, ok := distmv.NewNormal(make([]float64, dim), spread, src)
		if !ok {
			return nil, errCollapsed
		}
		length := steps / 4
		if round == rounds-1 {
			length = steps
		}
		chain = t.walk(z, step, length, rand.New(src))
		stat.CovarianceMatrix(spread, chain, nil)
	}
	return chain, nil
}

// walk moves z by Metropolis steps, whose length it tunes ever more gently, and returns the states.
func (t Target) walk(z []float64, step *distmv.Normal, length int, rng *rand.Rand) *mat.Dense {
	chain, next := mat.NewDense(length, len(z), nil), make([]float64, len(z))
	here, scale := t.LogDensity(z), 2.38/math.Sqrt(float64(len(z)))
	for i := range length {
		floats.AddScaledTo(next, z, scale, step.Rand(next))
		moved := 0.0
		if there := t.LogDensity(next); there-here > -rng.ExpFloat64() {
			copy(z, next)
			here, moved = there, 1
		}
		scale *= math.Exp((moved - acceptance) / math.Sqrt(float64(i+1)))
		chain.SetRow(i, z)
	}
	return chain
}
