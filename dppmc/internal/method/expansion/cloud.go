package expansion

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/design/lattice"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

const (
	// A cloud has cloudExcess/Unexplained points, so that its own error is small beside the fit's.
	cloudExcess, minCloud, maxCloud = 64, 1 << 14, 1 << 19
	// cloudWork is the most coordinates of a large cloud. They take about half a second.
	cloudWork = 1 << 22
	// thinning is how many values are kept for each standard error of their level.
	thinning = 16
	// leastIndex keeps the lattice from neglecting an axis altogether.
	leastIndex = 1e-4
	// cloudChunk is how many points a core takes at a time.
	cloudChunk = 4096
)

// A cloud is the expansion's distribution, from its values at size points.
type cloud struct {
	distribution
	size float64
}

// drawCloud evaluates the expansion on a lattice that leans to the ends.
func (f *Fit) drawCloud() cloud {
	all := f.series.Terms.Axes
	var places []int // of the axes that the expansion has
	var axes []axis.Axis
	var importance []float64
	_, total := f.whole.indices(len(all))
	for j, index := range total {
		if index > 0 {
			places, axes, importance = append(places, j), append(axes, all[j]), append(importance, max(index, leastIndex)/2)
		}
	}
	if axes == nil {
		return cloud{distribution{{f.series.Mean(), 1}}, 1}
	}
	// An odd size has more generators to choose from.
	size := int(max(minCloud, min(cloudExcess/f.Unexplained.Value, maxCloud, float64(cloudWork/len(axes))))) | 1
	t := team.New(context.Background(), float64(size*maxTerms))
	defer t.Close()
	// The first weight stands for the design's seed, which a file does not hold.
	seed := math.Float64bits(f.weights[0])
	points := lattice.New(t, size, importance, rand.New(rand.NewPCG(seed, 0)))
	values, weights := make([]float64, size), make([]float64, size)
	t.Ranges(size, cloudChunk, func(_, from, to int) {
		features, rng := f.series.Terms.Evaluator(), rand.New(rand.NewPCG(seed, uint64(to)))
		cube, node, x := make([]float64, len(axes)), make([]float64, len(axes)), make([]float64, len(all))
		for i := from; i < to; i++ {
			for j := range cube {
				cube[j] = points.At(i, j, false) // The weights vanish at the ends, so there is no need to fold.
			}
			weights[i] = place(axes, node, cube, rng)
			for j, at := range places {
				x[at] = node[j]
			}
			values[i] = floats.Dot(f.series.Coefficients, features(x))
		}
	})
	return thinned(newDistribution(values, weights))
}

// thinned keeps about 50√size of the values, so that many outputs can each keep a cloud.
func thinned(all distribution) cloud {
	c := cloud{distribution{all[0]}, float64(len(all))}
	for _, a := range all[1:] {
		gap := a.cumulative - c.distribution[len(c.distribution)-1].cumulative
		if thinning*gap >= math.Sqrt(a.cumulative*(1-a.cumulative)/c.size) {
			c.distribution = append(c.distribution, a)
		}
	}
	return c
}
