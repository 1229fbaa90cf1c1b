package dense

import (
	"sync"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// A strip of a over blockDepth columns stays in the first-level cache while it
// meets a packed blockDepth × blockCols block of b in the second.
const (
	blockDepth = 168
	blockCols  = 7 * PanelCols
	// maxTaskRows keeps a task short enough to cancel promptly.
	maxTaskRows = 1024
	// minSharedWork is the least product, in multiply-adds, worth splitting.
	minSharedWork = 1 << 16
)

// Packed is a right-hand factor laid out for Tile: its zero-padded panels, one
// after another.
type Packed struct {
	data       []float64
	rows, cols int
}

// Resize gives p a shape, and leaves its content unspecified.
func (p *Packed) Resize(rows, cols int) {
	p.rows, p.cols = rows, cols
	p.data = Grow(&p.data, rows*RoundUp(cols, PanelCols))
}

// Panel returns the panel that starts at column j.
func (p *Packed) Panel(j int) []float64 { return p.data[j*p.rows:][:p.rows*PanelCols] }

// Pack makes p a copy of b.
func (p *Packed) Pack(b Matrix) {
	p.Resize(b.Rows, b.Cols)
	for j := 0; j < b.Cols; j += PanelCols {
		packPanel(p.Panel(j), b.Slice(0, b.Rows, j, min(b.Cols, j+PanelCols)))
	}
}

func packPanel(dst []float64, b Matrix) Matrix {
	panel := View(dst, b.Rows, PanelCols)
	if b.Cols < PanelCols {
		clear(panel.Data)
	}
	Copy(panel.Slice(0, b.Rows, 0, b.Cols), b)
	return panel
}

// MulPacked stores a·b in c by mode, on the calling goroutine. c may include
// b's padding, which is faster. The sum stops where either factor does.
func MulPacked(mode Mode, c, a Matrix, b *Packed) {
	var left, out Strip
	inner := min(a.Cols, b.rows)
	for from := 0; from < inner; from += blockDepth {
		depth := min(blockDepth, inner-from)
		panels := b.data[from*PanelCols:]
		for first := 0; first < b.cols; first += blockCols {
			for i := 0; i < c.Rows; i += StripRows {
				left.RowsOf(&a, i)
				out.RowsOf(&c, i)
				for j, end := first, min(b.cols, first+blockCols); j < end; j += PanelCols {
					if j+PanelCols >= end {
						left.lookAhead(&a) // any sooner, and the next strip would crowd this one out
					}
					if j+PanelCols <= c.Cols {
						Tile(mode, &out, j, &left, from, panels[j*b.rows:], depth, nil)
					} else {
						edgeTile(mode, c.Slice(i, i+out.rows, j, b.cols), &left, from, panels[j*b.rows:], depth)
					}
				}
			}
		}
		mode = mode.continued()
	}
}

// continued is the mode for the later terms of a sum.
func (m Mode) continued() Mode { return max(m, Add) }

// edgeTile is Tile for a destination narrower than a panel.
func edgeTile(mode Mode, c Matrix, a *Strip, aCol int, b []float64, k int) {
	var block Block
	// Cover would move the block to the heap.
	out := Strip{data: block[:], step: 1, rows: c.Rows, highest: (StripRows - 1) * PanelCols}
	for i := range out.start {
		out.start[i] = i * PanelCols
	}
	part := View(block[:], StripRows, PanelCols).Slice(0, c.Rows, 0, c.Cols)
	if mode != Set {
		Copy(part, c)
	}
	Tile(mode, &out, 0, a, aCol, b, k, nil)
	Copy(c, part)
}

var packs = sync.Pool{New: func() any { return new(Packed) }}

// Mul stores a·b in c by mode. c has contiguous rows and overlaps neither
// factor, and the inner dimension is positive. c may be padded to whole panels,
// which is faster; b then counts as padded with zeros.
func Mul(t *team.Team, mode Mode, c, a, b Matrix) {
	if a.Rows != c.Rows || a.Cols != b.Rows || b.Cols != c.Cols && RoundUp(b.Cols, PanelCols) != c.Cols {
		panic("dense: shapes do not match")
	}
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	rows, cols := taskShape(t.Size(), c.Rows, c.Cols, a.Cols)
	if rows >= c.Rows && cols >= c.Cols {
		mulPiece(t, mode, c, a, b) // and spare a small product the allocations of a loop
		return
	}
	across := (c.Cols + cols - 1) / cols
	t.Run((c.Rows+rows-1)/rows*across, func(_, task int) {
		i, j := task/across*rows, task%across*cols
		k, l := min(c.Rows, i+rows), min(c.Cols, j+cols)
		mulPiece(t, mode, c.Slice(i, k, j, l), a.Slice(i, k, 0, a.Cols), b.Slice(0, b.Rows, j, min(l, b.Cols)))
	})
}

func mulPiece(t *team.Team, mode Mode, c, a, b Matrix) {
	packed := packs.Get().(*Packed)
	defer packs.Put(packed)
	for from := 0; from < a.Cols && t.Err() == nil; from, mode = from+blockDepth, mode.continued() {
		to := min(a.Cols, from+blockDepth)
		packed.Pack(b.Slice(from, to, 0, b.Cols))
		MulPacked(mode, c, a.Slice(0, a.Rows, from, to), packed)
	}
}

// taskShape cuts a product into equal pieces, a multiple of workers in number
// where it can. Each piece packs its own columns of b, so tall pieces are best.
func taskShape(workers, m, n, k int) (rows, cols int) {
	across := (n + blockCols - 1) / blockCols
	down := (m + maxTaskRows - 1) / maxTaskRows
	if float64(m)*float64(n)*float64(k) >= minSharedWork {
		if m < 8*StripRows*workers {
			across = RoundUp(across, workers)
		}
		for across*down%workers != 0 && across*down < 4*workers {
			down++
		}
	}
	return RoundUp((m+down-1)/down, StripRows), RoundUp((n+across-1)/across, PanelCols)
}
