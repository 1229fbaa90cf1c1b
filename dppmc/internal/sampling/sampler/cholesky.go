package sampler

import (
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

const panelCols = dense.PanelCols

// choleskyStage factors the kernel matrix of the proposals, skipping each whose
// pivot is under its threshold. A proposal's row of the factor grows one panel
// of accepted points at a time, and is abandoned as soon as it cannot succeed.
type choleskyStage struct {
	flat  bool
	width int // of a table, or of the features if flat
	// Each row of the pool is a proposal's table and then its row of the factor.
	pool      dense.Matrix
	distances []float64 // squared, to the span of the panels applied so far
	panels    []panel

	live                                        []int
	poolData, stagedData, solvedData, groupData []float64
}

// A panel is a few candidates, of which count were accepted, after start others.
type panel struct {
	start, count int
	members      [panelCols]int // the accepted candidates
	// columns holds the candidates' rows of the pool, transposed.
	columns []float64
	// whitening maps Schur complements with the candidates to entries of the
	// factor. Its rows for rejected candidates are zero.
	whitening [panelCols * panelCols]float64
}

// earlier returns the candidates' rows of the factor, up to start, as columns.
func (c *choleskyStage) earlier(p *panel) dense.Matrix {
	return dense.View(p.columns[c.width*panelCols:], p.start, panelCols)
}

func (s *sampler) runCholesky(p plan) error {
	c, n := &s.cholesky, s.basis.Len()
	// Stopping anywhere just under the handover leaves a complement of whole panels.
	least := max(1, p.handover-4)
	c.flat, c.width, c.panels = p.flat, s.basis.Width(), c.panels[:0]
	if c.flat {
		c.width = n
	}
	most := n - least
	c.pool = dense.Spaced(&c.poolData, min(p.pool, s.proposalsToReach(least)), c.width+most+panelCols)
	c.distances = dense.Grow(&c.distances, c.pool.Rows)

	for s.remaining() > p.handover {
		live := s.catchUp(min(c.pool.Rows, s.proposalsToReach(least)))
		for len(live) > 0 && s.team.Err() == nil {
			candidates := live[:min(len(live), panelCols, s.remaining()-least)]
			newest := s.addPanel(candidates)
			if s.remaining() == least {
				// The next stage draws the proposals after these again.
				s.next = s.first + candidates[len(candidates)-1] + 1
				break
			}
			live = live[len(candidates):]
			s.team.Ranges(len(live), s.share(len(live), 2), func(id, from, to int) {
				c.apply(s.workers[id], newest, live[from:to])
			})
			live = s.survivors(live)
		}
		if err := s.check(); err != nil {
			return err
		}
	}
	return nil
}

// catchUp draws a batch, applies every panel, and returns the surviving slots.
func (s *sampler) catchUp(size int) []int {
	c := &s.cholesky
	s.beginBatch(size)
	c.live = slices.Grow(c.live[:0], size)[:size]
	s.team.Ranges(size, min(s.share(size, 1), 512), func(id, from, to int) {
		w := s.workers[id]
		for slot := from; slot < to; slot++ {
			row := c.pool.Row(slot)
			table := row
			if c.flat {
				table = w.table
			}
			if !w.UnitTable(table, s.propose(w, slot)) {
				s.failed.Store(true)
			}
			if c.flat {
				w.Features(row, table)
			}
			c.live[slot], c.distances[slot] = slot, 1
		}
		live := c.live[from:to]
		for i := 0; i < len(c.panels) && s.team.Err() == nil; i++ {
			c.apply(w, &c.panels[i], live)
			live = s.survivors(live)
		}
	})
	if s.team.Err() != nil {
		return nil
	}
	for slot := range c.live {
		c.live[slot] = slot
	}
	return s.survivors(c.live)
}

// survivors filters slots in place.
func (s *sampler) survivors(slots []int) []int {
	kept := 0
	for _, slot := range slots {
		slots[kept] = slot
		if s.cholesky.distances[slot] > s.thresholds[slot] {
			kept++
		}
	}
	return slots[:kept]
}

// apply extends the rows in slots by one panel.
func (c *choleskyStage) apply(w *worker, p *panel, slots []int) {
	var rows dense.Strip
	for strip := range slices.Chunk(slots, dense.StripRows) {
		c.schur(w, &rows, p, slots)
		slots = slots[len(strip):]
		dense.Tile(dense.Set, &rows, c.width+p.start, &w.schurStrip, 0, p.whitening[:], panelCols, nil)
		for _, slot := range strip {
			entries := c.pool.Data[slot*c.pool.RowStep+c.width+p.start:][:p.count]
			c.distances[slot] -= dense.Dot(entries, entries)
		}
	}
}

// schur points rows at the first strip of slots, and sets w.schur to their kernel with
// the panel's candidates, conditioned on the points before the panel.
func (c *choleskyStage) schur(w *worker, rows *dense.Strip, p *panel, slots []int) {
	rows.Gather(&c.pool, slots)
	if c.flat {
		dense.Tile(dense.Set, &w.schurStrip, 0, rows, 0, p.columns, c.width, nil)
	} else {
		w.KernelTile(&w.schurStrip, rows, p.columns)
	}
	dense.SubtractDeep(&w.schurStrip, 0, rows, c.width, c.earlier(p).Data)
}

// addPanel judges the candidates in order.
func (s *sampler) addPanel(candidates []int) *panel {
	c, w := &s.cholesky, s.workers[0]
	p := c.newPanel(s.accepted, candidates)
	// The rows of inverse are those of the inverse of the panel's diagonal block.
	var inverseData [panelCols * panelCols]float64
	inverse := dense.View(inverseData[:], panelCols, panelCols)
	var rows dense.Strip
	var row dense.PanelRow
	for j, slot := range candidates {
		if j%dense.StripRows == 0 {
			c.schur(w, &rows, p, candidates[j:])
		}
		gram := w.schur[j%dense.StripRows*panelCols:][:panelCols]
		entries, earlier := row[:p.count], inverse.Slice(0, p.count, 0, panelCols)
		dense.MulVec(entries, earlier, gram)
		pivot := gram[j] - dense.Dot(entries, entries)
		if !(pivot > s.thresholds[slot]) {
			continue
		}
		added := inverse.Row(p.count)
		dense.MulTransVec(added, earlier, entries)
		added[j] = -1
		dense.ScaleTo(added, -1/math.Sqrt(pivot), added)
		p.members[p.count] = j
		p.count++
		s.accept(slot)
	}
	dense.Copy(dense.View(p.whitening[:], panelCols, panelCols), inverse.T())
	return p
}

func (c *choleskyStage) newPanel(start int, candidates []int) *panel {
	// Growing by hand keeps the buffer of the panel that was here before.
	c.panels = slices.Grow(c.panels, 1)[:len(c.panels)+1]
	p, depth := &c.panels[len(c.panels)-1], c.width+start
	p.start, p.count = start, 0
	if cap(p.columns) < depth*panelCols {
		// The same panel of the next sample starts at about the same place.
		p.columns = make([]float64, (depth+2*panelCols)*panelCols)
	}
	staged := dense.Spaced(&c.stagedData, panelCols, c.pool.Cols).Slice(0, panelCols, 0, depth)
	for j := range panelCols {
		if j < len(candidates) {
			copy(staged.Row(j), c.pool.Row(candidates[j]))
		} else {
			clear(staged.Row(j))
		}
	}
	dense.Copy(dense.View(p.columns, depth, panelCols), staged.T())
	return p
}
