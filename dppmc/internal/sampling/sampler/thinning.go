package sampler

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// thinningStage judges proposals by their coordinates in an orthonormal basis
// of the complement. One product thins a batch, Householder reflections judge
// the survivors in order, and the complement then shrinks.
type thinningStage struct {
	basis                          dense.Matrix // as rows
	reflectors                     dense.Reflectors
	data, spare, reduced, rotation []float64
}

func (s *sampler) runThinning() error {
	t, rank := &s.thinning, s.remaining()
	// With nothing accepted the basis is the identity, which is never formed.
	whole := s.accepted == 0
	if !whole {
		t.basis = dense.Spaced(&t.data, rank, s.basis.Len())
		dense.Copy(t.basis, s.complement.basis.T())
	}
	proposals := s.featuresAt(s.propose)
	t.reflectors.Reset(rank)
	for s.remaining() > 0 {
		reduced := dense.Spaced(&t.reduced, s.thinningBatch(whole), rank)
		s.beginBatch(reduced.Rows)
		if whole {
			for slot := 0; slot < reduced.Rows; slot += panelCols {
				dense.Copy(reduced.Slice(slot, slot+panelCols, 0, rank).T(), s.workers[0].featuresFrom(proposals, slot))
			}
		} else {
			s.reduce(reduced.T(), t.basis, proposals)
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
		// Shrinking pays once it takes a third off the product.
		if left := s.remaining(); left > 0 && 3*dense.RoundUp(left, rowUnit) <= 2*dense.RoundUp(rank, rowUnit) {
			s.shrink(whole, rank)
			whole, rank = false, left
			t.reflectors.Reset(rank)
		}
	}
	return nil
}

// shrink removes from a basis of that rank what the reflectors have accepted.
func (s *sampler) shrink(whole bool, rank int) {
	t, n, left := &s.thinning, s.basis.Len(), s.remaining()
	rotation, smaller := dense.Padded(&t.rotation, rank, left), dense.Padded(&t.spare, left, n)
	t.reflectors.Complement(s.team, rotation)
	rotation = rotation.Slice(0, rank, 0, left).T()
	if whole {
		dense.Copy(smaller.Slice(0, left, 0, n), rotation)
	} else {
		dense.Mul(s.team, dense.Set, smaller, rotation, t.basis)
	}
	t.basis, t.data, t.spare = smaller.Slice(0, left, 0, n), t.spare, t.data
}

// thinningBatch balances the cost of shrinking, about N·r² for r points left,
// against that of a stale basis. A batch for the whole space halves it.
func (s *sampler) thinningBatch(whole bool) int {
	n := float64(s.basis.Len())
	if whole {
		return dense.RoundUp(int(0.7*n)+1, panelCols)
	}
	size := int(1.5 * math.Sqrt(n*float64(s.remaining())))
	if n > 256 {
		return dense.RoundUp(size, 2*panelCols) // which two cores share evenly
	}
	return dense.RoundUp(size, panelCols)
}
