package dense

import (
	"math"

	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// Reflectors is a QR factorisation that grows one vector at a time.
// Reflector j is I − v·vᵀ with ‖v‖² = 2, and v is zero before position j.
type Reflectors struct {
	n, count int
	// The vectors are step apart in data, padded with zeros.
	step               int
	data, gram, solved []float64
}

// reflectUnit divides the padded length, so that reflect has no ragged ends.
const reflectUnit = 8

// Reset empties q, for vectors of length n.
func (q *Reflectors) Reset(n int) {
	q.n, q.count, q.step = n, 0, RoundUp(n, reflectUnit)
	q.data = Grow(&q.data, (n+1)*q.step)
}

// AddIfFar adds x if its squared distance to the span of the vectors added so
// far exceeds threshold, and reports whether it did.
func (q *Reflectors) AddIfFar(x []float64, threshold float64) bool {
	v := q.data[q.count*q.step:][:q.step]
	clear(v[copy(v, x[:q.n]):])
	reflect(v, q.data[:q.count*q.step])
	clear(v[:q.count])
	squared := Dot(v, v)
	if !(squared > threshold) {
		return false
	}
	norm := math.Copysign(math.Sqrt(squared), v[q.count])
	v[q.count] += norm
	ScaleTo(v, 1/math.Sqrt(norm*v[q.count]), v)
	q.count++
	return true
}

// reflectPortable applies to x each reflector in vectors, which are as long.
func reflectPortable(x, vectors []float64) {
	for j := 0; len(vectors) > 0; j, vectors = j+1, vectors[len(x):] {
		v := vectors[j:len(x)]
		addScaledPortable(x[j:], -dotPortable(v, x[j:]), v)
	}
}

// Complement sets the columns of dst to an orthonormal basis of what is
// orthogonal to the vectors added, of which there is at least one. dst may be
// padded to whole panels.
//
// With the reflectors as the rows of V, their product is I − Vᵀ·U⁻¹·V, where U
// is the upper triangle of V·Vᵀ with ones on the diagonal. The basis is the
// trailing columns of that product.
func (q *Reflectors) Complement(t *team.Team, dst Matrix) {
	count, n := q.count, q.n
	v := View(q.data, count, q.step).Slice(0, count, 0, n)
	gram := Padded(&q.gram, count, count)
	Mul(t, Set, gram, v, v.T())
	gram.Cols = count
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
