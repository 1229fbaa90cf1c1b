package dense

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/team"
)

// Reflectors is a QR factorisation that grows one vector at a time.
// Reflector j is I − v·vᵀ with ‖v‖² = 2, and v is zero before position j.
type Reflectors struct {
	vectors            Matrix
	data, gram, solved []float64
}

// Reset empties q, for vectors of length n.
func (q *Reflectors) Reset(n int) {
	q.vectors = View(Grow(&q.data, n*n), n, n)
	q.vectors.Rows = 0
}

// Len is the number of vectors added.
func (q *Reflectors) Len() int { return q.vectors.Rows }

// AddIfFar adds x if its squared distance to the span of the vectors added so
// far exceeds threshold, and reports whether it did. It overwrites x.
func (q *Reflectors) AddIfFar(x []float64, threshold float64) bool {
	count := q.Len()
	for j := range count {
		v := q.vectors.Row(j)[j:]
		AddScaled(x[j:], -Dot(v, x[j:]), v)
	}
	tail := x[count:]
	squared := Dot(tail, tail)
	if !(squared > threshold) {
		return false
	}
	norm := math.Copysign(math.Sqrt(squared), tail[0])
	tail[0] += norm
	q.vectors.Rows++
	v := q.vectors.Row(count)
	clear(v[:count])
	ScaleTo(v[count:], 1/math.Sqrt(norm*tail[0]), tail)
	return true
}

// Complement sets the columns of dst to an orthonormal basis of what is
// orthogonal to the vectors added, of which there is at least one.
//
// With the reflectors as the rows of V, their product is I − Vᵀ·U⁻¹·V, where U
// is the upper triangle of V·Vᵀ with ones on the diagonal. The basis is the
// trailing columns of that product.
func (q *Reflectors) Complement(t *team.Team, dst Matrix) {
	v := q.vectors
	count, n := v.Rows, v.Cols
	gram := View(Grow(&q.gram, count*count), count, count)
	Gram(t, Set, gram, v)
	for i := range count {
		gram.Row(i)[i] = 1
	}
	solved := View(Grow(&q.solved, count*(n-count)), count, n-count)
	Copy(solved, v.Slice(0, count, count, n))
	Solve(t, Upper, gram.T(), solved)
	for i := range n {
		clear(dst.Row(i))
		if i >= count {
			dst.Row(i)[i-count] = 1
		}
	}
	Mul(t, Subtract, dst, v.T(), solved)
}
