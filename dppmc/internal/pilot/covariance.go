package pilot

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/dense"
	"github.com/dppmc/dppmc/dppmc/internal/team"
)

// tables holds, for each axis, φ_k(x_i) in row i and column k.
type tables []dense.Matrix

func tabulate(axes []Axis, points dense.Matrix) tables {
	t := make(tables, len(axes))
	for j, axis := range axes {
		t[j] = dense.New(points.Rows, axis.Count)
		for i := range points.Rows {
			axis.values(t[j].Row(i), points.At(i, j))
		}
	}
	return t
}

// A covariance is ∏_j Σ_k λ_jk·φ_k(x_j)·φ_k(y_j), for x and y in two sets.
type covariance struct {
	left  tables
	right []dense.Matrix // λ_jk·φ_k(y_i) in row k and column i
}

func (p Prior) covariance(left, right tables) covariance {
	c := covariance{left, make([]dense.Matrix, len(right))}
	for j, table := range right {
		c.right[j] = dense.New(table.Cols, table.Rows)
		dense.Copy(c.right[j], table.T())
		for k := range table.Cols {
			// The floor keeps products clear of subnormal numbers, which are slow.
			dense.ScaleTo(c.right[j].Row(k), math.Exp(max(-200, p.logVariance(j, k))), c.right[j].Row(k))
		}
	}
	return c
}

// factor fills dst with one axis's factor, from row first and column 0.
func (c covariance) factor(dst dense.Matrix, first, axis int) {
	depth := c.left[axis].Cols
	dense.Mul(nil, dense.Set, dst, c.left[axis].Slice(first, first+dst.Rows, 0, depth), c.right[axis].Slice(0, depth, 0, dst.Cols))
}

// fill does the same with the product over the axes.
func (c covariance) fill(dst, scratch dense.Matrix, first int) {
	c.factor(dst, first, 0)
	for j := 1; j < len(c.left); j++ {
		c.factor(scratch, first, j)
		floats.Mul(dst.Data, scratch.Data)
	}
}

// rowMeans returns, for each x, the mean over y.
func (c covariance) rowMeans() []float64 {
	rows, cols := c.left[0].Rows, c.right[0].Cols
	whole, means := dense.New(rows, cols), make([]float64, rows)
	c.fill(whole, dense.New(rows, cols), 0)
	for i := range means {
		means[i] = floats.Sum(whole.Row(i)) / float64(cols)
	}
	return means
}

// A band is a few rows of the pilot's own covariance, which is symmetric, up to
// the diagonal. Working by bands halves the cost and stays in the cache.
type band struct {
	first                        int
	signal, sensitivity, scratch dense.Matrix
	slopes                       [][]float64 // the band's share of ∂loss/∂λ_jk
}

func newBands(t tables) []band {
	var bands []band
	n := t[0].Rows
	for first := 0; first < n; first += dense.PanelCols {
		rows := min(dense.PanelCols, n-first)
		b := band{first, dense.New(rows, first+rows), dense.New(rows, first+rows), dense.New(rows, first+rows), nil}
		for _, table := range t {
			b.slopes = append(b.slopes, make([]float64, table.Cols))
		}
		bands = append(bands, b)
	}
	return bands
}

// eachBand visits the bands in parallel, the widest first.
func (m *Model) eachBand(t *team.Team, visit func(b *band)) {
	t.Run(len(m.bands), func(_, task int) { visit(&m.bands[len(m.bands)-1-task]) })
}
