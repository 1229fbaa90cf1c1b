// Package design lays out nodes without looking at any integrand, and turns
// values at them into an estimate.
//
// The layout is frozen: someone's simulator may be running on a seed's nodes.
// That covers its constants, its use of the random source and, since rounding
// breaks ties in the ranking and the lattice search, the order of its arithmetic.
package design

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/design/lattice"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/oversampled"
)

const (
	// maxTerms caps the basis, and maxFitRows the nodes of an oversampled
	// rule. Past them cost grows linearly.
	maxTerms   = 1200
	maxFitRows = 4 * maxTerms
	// maxUnboundedCount keeps the nodes on a Normal axis within about 30
	// standard deviations, where f is still likely to be finite.
	maxUnboundedCount = 200
	// Fewer lattices would be more accurate, and their error bar less so.
	latticeCount = 6
)

// A Plan is oversampled rules, then lattices, one after another in Nodes. The
// last rule or the lattices give the estimate. It is read-only.
type Plan struct {
	Nodes dense.Matrix
	axes  []axis.Axis
	fits  []fit
	sizes []int // of the lattices
}

type fit struct {
	*oversampled.Rule
	terms series.Terms
}

func checkFit(terms, rows, dim int) error {
	return memory.Check(fmt.Sprintf("a fit of %d functions to %d nodes", terms, rows), oversampled.Floats(terms, rows, dim))
}

// Functions returns how many functions [Draw] wants of an axis of that length.
func Functions(evals, dim int, length float64) int {
	// No one axis of many takes the whole basis.
	count := min(evals, max(32, 2*maxTerms/(dim+1)))
	if math.IsInf(length, 0) {
		return min(count, maxUnboundedCount)
	}
	return count
}

// Draw lays out evals nodes, or one fewer.
func Draw(ctx context.Context, axes []axis.Axis, evals int, rng *rand.Rand) (*Plan, error) {
	p := &Plan{Nodes: dense.View(make([]float64, 0, evals*len(axes)), 0, len(axes)), axes: axes}
	ranking := newRanking(axes)
	for left := evals; left > 0; left = evals - p.Nodes.Rows {
		// Past the cap, one small fit is the lattices' control variate.
		rows := left
		if left > maxFitRows {
			rows = 2 * maxTerms
		}
		if rows < left && len(p.fits) > 0 || !favoursFit(len(axes), rows) {
			return p, p.drawLattices(ctx, left, ranking.weights(), rng)
		}
		terms := ranking.termsFor(rows)
		if err := checkFit(terms.Len(), rows, len(axes)); err != nil {
			return nil, err
		}
		rule, err := oversampled.Draw(ctx, axes, terms.Indices(), rows, rng)
		if err != nil {
			return nil, err
		}
		p.fits = append(p.fits, fit{rule, terms})
		copy(p.grow(rows).Data, rule.Nodes.Data)
	}
	return p, nil
}

// favoursFit holds if there are two nodes for each cubic, or if the lattices
// would be so tiny as to be no better than independent points.
func favoursFit(dim, rows int) bool {
	d := float64(dim)
	return rows < latticeCount*latticeCount || (d+1)*(d+2)*(d+3)/6 <= float64(rows)/2
}

// grow adds rows to the nodes, and returns those.
func (p *Plan) grow(rows int) dense.Matrix {
	p.Nodes = dense.View(p.Nodes.Data, p.Nodes.Rows+rows, p.Nodes.Cols)
	return p.rows(p.Nodes.Rows-rows, rows)
}

func (p *Plan) rows(first, count int) dense.Matrix {
	return dense.View(p.Nodes.Data[first*p.Nodes.Cols:], count, p.Nodes.Cols)
}

// drawLattices maps lattices that suit the weights through the axes' quantiles.
func (p *Plan) drawLattices(ctx context.Context, rows int, weights []float64, rng *rand.Rand) error {
	for j, weight := range weights {
		// The root hedges against an axis that matters more than was supposed.
		weights[j] = min(max(math.Sqrt(weight), 1e-3), 1) / 2
	}
	p.sizes = lattice.Sizes(rows, latticeCount)
	nodes, sources := make([]dense.Matrix, latticeCount), make([]*rand.Rand, latticeCount)
	for r, size := range p.sizes {
		nodes[r], sources[r] = p.grow(size), rand.New(rand.NewPCG(rng.Uint64(), rng.Uint64()))
	}
	t := team.New(ctx, 1000*float64(rows)*float64(len(p.axes)))
	defer t.Close()
	t.Run(latticeCount, func(_, r int) {
		points := lattice.New(t, p.sizes[r], weights, sources[r])
		for i := 0; i < p.sizes[r] && t.Err() == nil; i++ {
			for j := range p.axes {
				// Folding removes the jump between an axis's ends.
				nodes[r].Row(i)[j] = p.axes[j].At(points.At(i, j, !p.axes[j].Periodic), sources[r])
			}
		}
	})
	if err := t.Err(); err != nil {
		return err
	}
	return axis.CheckSupport(p.axes, p.Nodes.Data)
}
