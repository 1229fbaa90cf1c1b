package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
)

// A region is a normal law for one part of an event. It has few parameters, so that few draws can fit it in many dimensions.
type region struct {
	centre []float64
	// directions has orthonormal rows, the first across the event's boundary. widths go with them.
	directions *mat.Dense
	widths     []float64
	share      float64
	parameters float64
	logHeight  float64 // of share times the density at the centre, up to a constant
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// movedTo is the measure with another centre.
func movedTo(centre []float64) region {
	return region{centre: centre, directions: reflection(unit(centre)), widths: ones(len(centre)), share: 1}
}

func (r region) logDensity(z []float64) float64 {
	log := r.logHeight
	for k, width := range r.widths {
		along := 0.0
		for j, entry := range r.directions.RawRowView(k) {
			along += entry * (z[j] - r.centre[j])
		}
		log -= along * along / (2 * width * width)
	}
	return log
}

// region fits one to its weights on the draws, and to the part of each run that it owns. It scales the weights.
func (s sample) region(weights, owned []float64) region {
	dim := len(s.draws[0])
	r := region{centre: make([]float64, dim), share: floats.Sum(weights), widths: ones(dim), parameters: float64(dim) + 2}
	floats.Scale(1/r.share, weights)
	size := remainder.EffectiveSize(weights)
	for i, z := range s.draws {
		floats.AddScaled(r.centre, weights[i], z)
	}
	normal := s.slope(owned, r.centre)
	r.directions = reflection(normal)

	covariance, offset := mat.NewSymDense(dim, nil), mat.NewVecDense(dim, nil)
	for i, z := range s.draws {
		if weights[i] > 1.0/mostDraws/mostParts {
			floats.SubTo(offset.RawVector().Data, z, r.centre)
			covariance.SymRankOne(covariance, weights[i], offset)
		}
	}
	var turned mat.Dense
	turned.Product(r.directions, covariance, r.directions.T())
	if r.widths[0] = widthOf(turned.At(0, 0), size); dim > 1 {
		r.fitAlong(mat.NewSymDense(dim, turned.RawMatrix().Data).SliceSym(1, dim), size)
	}

	// The centre's offset along the boundary is shrunk by its noise (James and Stein).
	across := floats.Dot(r.centre, normal)
	floats.AddScaled(r.centre, -across, normal)
	floats.Scale(max(0, 1-floats.Dot(r.widths[1:], r.widths[1:])/size/(floats.Dot(r.centre, r.centre)+math.SmallestNonzeroFloat64)), r.centre)
	floats.AddScaled(r.centre, across, normal)

	r.logHeight = math.Log(r.share)
	for _, width := range r.widths {
		r.logHeight -= math.Log(width)
	}
	return r
}

// widthOf counts the measure as part of a draw, which keeps a width from collapsing.
func widthOf(variance, size float64) float64 {
	const priorSize = 0.3
	return math.Sqrt((priorSize + size*max(0, variance)) / (priorSize + size - 1))
}

// fitAlong gives the directions along the boundary one width, but for those whose variance lies
// outside the range that chance explains (Marchenko and Pastur).
func (r *region) fitAlong(covariance mat.Symmetric, size float64) {
	// That range is stretched by these factors, and more below, since too narrow a law does more harm.
	const wider, narrower = 1.2, 2
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		return
	}
	var vectors, principal mat.Dense
	dim, variances := len(r.centre), eigen.Values(nil)
	eigen.VectorsTo(&vectors)
	along := r.directions.Slice(1, dim, 0, dim).(*mat.Dense)
	principal.Mul(vectors.T(), along)
	along.Copy(&principal)
	common, noise := widthOf(floats.Sum(variances)/float64(dim-1), size), math.Sqrt(float64(dim-1)/size)
	for k, variance := range variances {
		r.widths[k+1] = common
		if ratio := math.Sqrt(max(0, variance)) / common; ratio > 1+wider*noise || ratio < 1-narrower*noise {
			r.widths[k+1] = widthOf(variance, size)
			r.parameters++
		}
	}
}

// slope returns the direction in which the margin falls about a centre, from a plane and one curvature
// fitted to the runs. Margins show it with far less noise than the draws' mean does.
func (s sample) slope(owned, centre []float64) []float64 {
	// Runs with under negligible weight are skipped, and the ridge is that share of the weight of all.
	const negligible = 1e-4
	dim := len(centre)
	gram, moments, row := mat.NewSymDense(dim+2, nil), mat.NewVecDense(dim+2, nil), mat.NewVecDense(dim+2, ones(dim+2))
	for i, z := range s.runs {
		// The margin is no plane further off than the region's own draws lie. Their squared distance is dim, give or take its root.
		offset := floats.SubTo(row.RawVector().Data[:dim], z, centre)
		excess := (dense.Dot(offset, offset) - float64(dim)) / math.Sqrt(float64(dim))
		row.SetVec(dim, excess)
		if weight := owned[i] * math.Exp(-max(0, excess)/2); weight > negligible {
			gram.SymRankOne(gram, weight, row)
			moments.AddScaledVec(moments, -weight*s.margins[i], row)
		}
	}
	for j := range dim + 1 {
		gram.SetSym(j, j, gram.At(j, j)+negligible*gram.At(dim+1, dim+1))
	}
	if row.SolveVec(gram, moments) != nil {
		return unit(centre)
	}
	return unit(row.RawVector().Data[:dim])
}

// unit returns the direction of v, or that of the first axis if it has none.
func unit(v []float64) []float64 {
	direction := make([]float64, len(v))
	if scale := 1 / floats.Norm(v, 2); scale > 0 && scale < math.Inf(1) {
		return floats.ScaleTo(direction, scale, v)
	}
	direction[0] = 1
	return direction
}

// reflection returns an orthogonal matrix whose first row is the direction, or its opposite.
func reflection(direction []float64) *mat.Dense {
	n, v := len(direction), slices.Clone(direction)
	v[0] += math.Copysign(1, v[0])
	h, axis := mat.DenseCopyOf(mat.NewDiagDense(n, ones(n))), mat.NewVecDense(n, v)
	h.RankOne(h, -2/floats.Dot(v, v), axis, axis)
	return h
}
