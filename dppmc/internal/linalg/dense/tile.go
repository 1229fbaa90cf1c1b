package dense

// Every product is computed in tiles of StripRows × PanelCols.
const (
	StripRows = 8
	PanelCols = 24
)

// A Mode says what a product does to its destination.
type Mode int

const (
	Set Mode = iota
	Add
	Subtract
)

// A PanelRow is one row of a panel, which is a run of such rows.
type PanelRow [PanelCols]float64

// A Block holds one tile, row by row.
type Block [StripRows * PanelCols]float64

// A Strip is up to StripRows rows that start anywhere in one slice. Since the
// rows need not be adjacent, the sampler drops proposals without moving any.
type Strip struct {
	data            []float64
	start           [StripRows]int // slots past rows repeat the last row
	next            [StripRows]int // the starts of rows to prefetch, which need not exist
	step, rows      int
	lowest, highest int
}

// Gather makes s the first StripRows or fewer of the chosen rows of m, which has
// contiguous rows. A product with s prefetches those that follow.
func (s *Strip) Gather(m *Matrix, chosen []int) {
	s.data, s.step, s.rows = m.Data, 1, min(StripRows, len(chosen))
	s.lowest, s.highest = len(m.Data), 0
	for i := range s.start {
		at := chosen[min(i, len(chosen)-1)] * m.RowStep
		s.start[i], s.next[i] = at, chosen[min(i+StripRows, len(chosen)-1)]*m.RowStep
		s.lowest, s.highest = min(s.lowest, at), max(s.highest, at)
	}
}

// Cover makes s the rows of a block.
func (s *Strip) Cover(b *Block) { s.space(b[:], 0, PanelCols, 1, StripRows) }

func (s *Strip) space(data []float64, first, rowStep, step, rows int) {
	s.data, s.step, s.rows = data, step, rows
	for i := range s.start {
		s.start[i] = first + min(i, rows-1)*rowStep
	}
	last := s.start[StripRows-1]
	s.lowest, s.highest = min(first, last), max(first, last)
}

// RowsOf makes s the rows of m from i on.
func (s *Strip) RowsOf(m *Matrix, i int) {
	s.space(m.Data, i*m.RowStep, m.RowStep, m.ColStep, min(StripRows, m.Rows-i))
}

// lookAhead makes a product with s prefetch the following rows of m.
func (s *Strip) lookAhead(m *Matrix) {
	for i := range s.next {
		s.next[i] = s.start[i] + StripRows*m.RowStep
	}
}

// mustHold is the bounds check for the assembly.
func (s *Strip) mustHold(from, count int) {
	first, last := from*s.step, (from+count-1)*s.step
	if s.lowest+min(first, last) < 0 || s.highest+max(first, last) >= len(s.data) {
		panic("dense: strip out of range")
	}
}

// Tile multiplies columns [aCol, aCol+k) of a by the k × PanelCols panel b,
// k ≥ 1. It multiplies the result entrywise by factor unless that is nil, and
// stores it by mode in columns [cCol, cCol+PanelCols) of c.
func Tile(mode Mode, c *Strip, cCol int, a *Strip, aCol int, b []float64, k int, factor *Block) {
	a.mustHold(aCol, k)
	c.mustHold(cCol, PanelCols)
	_ = b[k*PanelCols-1]
	tile(mode, c, cCol, a, aCol, b, k, factor)
}

// SubtractDeep is Tile for a panel of any depth, taken in runs short enough for
// the kernel's passes to share the first-level cache.
func SubtractDeep(c *Strip, cCol int, a *Strip, aCol int, panel []float64) {
	const run = 112
	for from, depth := 0, len(panel)/PanelCols; from < depth; from += run {
		Tile(Subtract, c, cCol, a, aCol+from, panel[from*PanelCols:], min(run, depth-from), nil)
	}
}

// tilePortable works in 2 × 4 pieces, which fit the registers of every target.
func tilePortable(mode Mode, c *Strip, cCol int, a *Strip, aCol int, b []float64, k int, factor *Block) {
	data, step := a.data, a.step
	for i := 0; i < c.rows; i += 2 {
		for j := 0; j < PanelCols; j += 4 {
			var u0, u1, u2, u3, v0, v1, v2, v3 float64
			at, gap := a.start[i]+aCol*step, a.start[i+1]-a.start[i]
			for p := j; p < k*PanelCols; p += PanelCols {
				x, y, row := data[at], data[at+gap], b[p:p+4:p+4]
				u0 += x * row[0]
				v0 += y * row[0]
				u1 += x * row[1]
				v1 += y * row[1]
				u2 += x * row[2]
				v2 += y * row[2]
				u3 += x * row[3]
				v3 += y * row[3]
				at += step
			}
			storeFour(mode, c, i, cCol, j, factor, [4]float64{u0, u1, u2, u3})
			if i+1 < c.rows {
				storeFour(mode, c, i+1, cCol, j, factor, [4]float64{v0, v1, v2, v3})
			}
		}
	}
}

func storeFour(mode Mode, c *Strip, i, cCol, j int, factor *Block, values [4]float64) {
	dst := c.data[c.start[i]+cCol+j:][:4]
	for l, v := range values {
		if factor != nil {
			v *= factor[i*PanelCols+j+l]
		}
		switch mode {
		case Set:
			dst[l] = v
		case Add:
			dst[l] += v
		case Subtract:
			dst[l] -= v
		}
	}
}
