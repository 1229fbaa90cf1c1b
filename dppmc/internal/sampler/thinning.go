package sampler

import "github.com/dppmc/dppmc/dppmc/internal/dense"

// thinningStage judges proposals by their coordinates in an orthonormal basis
// of the complement. One product thins a batch, Householder reflections judge
// the survivors in order, and the complement then shrinks to about half.
type thinningStage struct {
	packed                   dense.Packed // the basis
	reflectors               dense.Reflectors
	reduced, rotation, spare []float64
	// narrow is the transposed basis, once it has at most narrowRank columns.
	narrow     dense.Matrix
	narrowData []float64
}

// narrowRank is the most columns for which inner products beat a padded panel.
// More than a third of all proposals go to these last points.
const narrowRank = 8

func (s *sampler) runThinning() error {
	t := &s.thinning
	// With nothing accepted the basis is the identity, which is never formed.
	whole := s.accepted == 0
	if !whole {
		s.adoptBasis()
	}
	propose := func(w *worker, features []float64, slot int) {
		s.propose(w, slot, w.table)
		w.Features(features, w.table)
	}
	rank := s.remaining()
	t.reflectors.Reset(rank)
	for s.remaining() > 0 {
		reduced := dense.Padded(&t.reduced, s.thinningBatch(), rank)
		s.beginBatch(reduced.Rows)
		if whole {
			for slot := range reduced.Rows {
				propose(s.workers[0], reduced.Row(slot), slot)
			}
		} else if rank <= narrowRank {
			s.reduceNarrow(reduced, propose)
		} else {
			s.reduce(reduced, propose)
		}
		for slot := 0; slot < reduced.Rows && s.remaining() > 0; slot++ {
			row, threshold := reduced.Data[slot*reduced.RowStep:][:rank], s.thresholds[slot]
			if dense.Dot(row, row) > threshold && s.team.Err() == nil && t.reflectors.AddIfFar(row, threshold) {
				s.accept(slot)
			}
		}
		if err := s.check(); err != nil {
			return err
		}
		// Shrinking pays once it drops a whole panel, or halves a narrow basis.
		left := s.remaining()
		if left > 0 && (dense.RoundUp(left, panelCols) < reduced.Cols || left <= min(narrowRank, rank/2)) {
			s.shrink(whole, rank)
			whole, rank = false, left
			t.reflectors.Reset(rank)
		}
	}
	return nil
}

// shrink removes from a basis of that rank what the reflectors have accepted.
func (s *sampler) shrink(whole bool, rank int) {
	t, c, n := &s.thinning, &s.complement, s.basis.Len()
	smaller := dense.Padded(&t.spare, n, s.remaining())
	if whole {
		t.reflectors.Complement(s.team, smaller)
	} else {
		rotation := dense.Padded(&t.rotation, rank, s.remaining())
		t.reflectors.Complement(s.team, rotation)
		dense.Mul(s.team, dense.Set, smaller, c.basis, rotation)
	}
	c.basis, c.data, t.spare = smaller.Slice(0, n, 0, s.remaining()), t.spare, c.data
	s.adoptBasis()
}

// adoptBasis lays the basis out for reduce or reduceNarrow.
func (s *sampler) adoptBasis() {
	t, basis := &s.thinning, s.complement.basis
	if basis.Cols > narrowRank {
		t.packed.Pack(basis)
		return
	}
	t.narrow = dense.Spaced(&t.narrowData, basis.Cols, basis.Rows)
	dense.Copy(t.narrow, basis.T())
}

// thinningBatch aims to halve the panels. For the last points it stays short,
// as whatever follows the last acceptance is wasted.
func (s *sampler) thinningBatch() int {
	panels := dense.RoundUp(s.remaining(), panelCols) / panelCols
	if panels == 1 {
		return dense.RoundUp(s.basis.Len()/5+1, 2*dense.StripRows)
	}
	return dense.RoundUp(s.proposalsToReach((panels+1)/2*panelCols-3), dense.StripRows)
}

// reduce sets row i of dst to the packed basis's coordinates of the features
// that fill gives for i. The features never leave the cache.
func (s *sampler) reduce(dst dense.Matrix, fill func(w *worker, features []float64, i int)) {
	// A large basis comes from far away, so more rows share each visit.
	rows := 2 * dense.StripRows * min(4, 1+s.basis.Len()*dst.Cols>>16)
	s.team.Ranges(dst.Rows, rows, func(id, from, to int) {
		w := s.workers[id]
		features := dense.Spaced(&w.features, to-from, s.basis.Len())
		for i := from; i < to; i++ {
			fill(w, features.Row(i-from), i)
		}
		dense.MulPacked(dense.Set, dst.Slice(from, to, 0, dst.Cols), features, &s.thinning.packed)
	})
}

func (s *sampler) reduceNarrow(dst dense.Matrix, fill func(w *worker, features []float64, i int)) {
	s.team.Ranges(dst.Rows, 16, func(id, from, to int) {
		w := s.workers[id]
		features := dense.Grow(&w.features, s.basis.Len())
		for i := from; i < to; i++ {
			fill(w, features, i)
			dense.MulVec(dst.Data[i*dst.RowStep:], s.thinning.narrow, features)
		}
	})
}
