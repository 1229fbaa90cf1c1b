package orthopoly

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/dppmc/dppmc/dppmc/internal/basis/piecewise"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// On a cell with at most maxZeros zeros of φ_k, φ_k² is a polynomial of degree 47
// to rounding. The density has degree 16, so cellNodes Gauss nodes integrate both.
const (
	cellNodes = 32
	maxZeros  = 4
)

var legendreNodes, legendreWeights = func() (nodes, weights [cellNodes]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

// Tabulated is the first few orthonormal polynomials of a tabulated density.
type Tabulated struct {
	steps []step
	cells []piecewise.Piece
	// Row k of cumulative has the mass of φ_k²·ω up to the end of each cell.
	cumulative dense.Matrix
}

// Tabulate finds n polynomials by Stieltjes's procedure, in O(n²) time and memory.
// It returns nil if rounding spoils them, as it does beside a lone narrow spike.
func Tabulate(table *piecewise.Table, n int) *Tabulated {
	cells := table.Pieces()
	// Zeros of high degree tend to the arcsine law, which makes a first guess.
	lo, hi := cells[0].Lo, cells[len(cells)-1].Hi
	angle := func(s float64) float64 { return math.Acos(1 - 2*(s-lo)/(hi-lo)) }
	zeros := make([]int, len(cells))
	for i, c := range cells {
		zeros[i] = int(1.5 * float64(n) * (angle(c.Hi) - angle(c.Lo)) / math.Pi)
	}
	for range 12 {
		t := &Tabulated{cells: split(cells, zeros)}
		var overlap float64
		if zeros, overlap = t.stieltjes(n); slices.Max(zeros) > maxZeros {
			cells = t.cells
			continue
		}
		if overlap < 1e-9 {
			return t
		}
		break
	}
	return nil
}

// split cuts the cells with too many zeros, finest at their ends, where zeros crowd.
func split(cells []piecewise.Piece, zeros []int) (finer []piecewise.Piece) {
	for i, c := range cells {
		part := c
		if zeros[i] > maxZeros {
			for j, parts := 1, zeros[i]/2; j < parts; j++ {
				part.Hi = c.Lo + (c.Hi-c.Lo)*(1-math.Cos(math.Pi*float64(j)/float64(parts)))/2
				finer = append(finer, part)
				part.Lo, part.Hi = part.Hi, c.Hi
			}
		}
		finer = append(finer, part)
	}
	return finer
}

// stieltjes runs the recurrence on √weight·φ_k at the cells' nodes. It returns the
// zeros of φ_n in each cell, and the largest inner product with φ_0.
func (t *Tabulated) stieltjes(n int) (zeros []int, overlap float64) {
	var nodes, roots []float64
	for _, c := range t.cells {
		for i, share := range legendreNodes {
			width := c.Hi - c.Lo
			nodes, roots = append(nodes, c.Lo+width*share), append(roots, math.Sqrt(width*legendreWeights[i]*c.Density(width*share)))
		}
	}
	t.steps, t.cumulative = make([]step, n), dense.New(n, len(t.cells))
	previous, current := make([]float64, len(nodes)), slices.Clone(roots)
	var link float64
	for k := range t.steps {
		var mass, diagonal float64
		for c := range t.cells {
			var part, moment float64
			for i := c * cellNodes; i < (c+1)*cellNodes; i++ {
				square := current[i] * current[i]
				part, moment = part+square, moment+square*nodes[i]
			}
			mass, diagonal = mass+part, diagonal+moment
			t.cumulative.Row(k)[c] = mass
		}
		diagonal /= mass
		for i, s := range nodes {
			previous[i] = (s-diagonal)*current[i] - link*previous[i]
		}
		next := math.Sqrt(dense.Dot(previous, previous) / mass)
		dense.ScaleTo(previous, 1/next, previous)
		t.steps[k] = step{diagonal, 1 / next, link / next}
		previous, current, link = current, previous, next
		overlap = max(overlap, math.Abs(dense.Dot(current, roots)))
	}
	zeros = make([]int, len(t.cells))
	for i := 1; i < len(current); i++ {
		if i%cellNodes != 0 && (current[i] < 0) != (current[i-1] < 0) && current[i] != 0 && current[i-1] != 0 {
			zeros[i/cellNodes]++
		}
	}
	return zeros, overlap
}

// Eval sets dst so that φ_k(s) = dst[k]·2^exp.
func (t *Tabulated) Eval(dst []float64, s float64) (exp int) { return evaluate(dst, t.steps, s) }

// Draw returns a point with density φ_k²·ω, by inversion.
func (t *Tabulated) Draw(k int, rng *rand.Rand) float64 {
	cumulative := t.cumulative.Row(k)
	level := openUniform(rng) * cumulative[len(cumulative)-1]
	i, _ := slices.BinarySearch(cumulative, level)
	c, before := t.cells[i], 0.0
	if i > 0 {
		before = cumulative[i-1]
	}
	mass := cumulative[i] - before
	return piecewise.Invert(c.Lo, c.Hi, (level-before)/mass, func(end float64) (cdf, density float64) {
		// The last node is the end itself. Starting from √ω keeps every value finite.
		var nodes, previous, current [cellNodes + 1]float64
		for j, share := range legendreNodes {
			nodes[j] = c.Lo + (end-c.Lo)*share
		}
		nodes[cellNodes] = end
		for j, s := range nodes {
			current[j] = math.Sqrt(c.Density(s-c.Lo) / mass)
		}
		for _, st := range t.steps[:k] {
			for j, s := range &nodes {
				previous[j], current[j] = current[j], (s-st.diagonal)*st.slope*current[j]-st.damping*previous[j]
			}
		}
		for j, weight := range legendreWeights {
			cdf += weight * current[j] * current[j]
		}
		return cdf * (end - c.Lo), current[cellNodes] * current[cellNodes]
	})
}

// Gauss returns the Gauss rule of an order up to the number of polynomials.
func (t *Tabulated) Gauss(workers *team.Team, order int) (nodes, weights []float64) {
	return gaussRule(workers, t.steps[:order])
}
