package dppmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// minWitnesses is the fewest nodes that can vouch for an error bar.
const minWitnesses = 5

// A record holds the evaluations so far, in the order of their nodes.
type record struct {
	*domain
	coordinates, values []float64
	// shares holds, for the nodes of finished stages, the size of each one's
	// weight over the average in its stage.
	shares []float64
}

func (r *record) add(node []float64, value float64) {
	r.coordinates, r.values = append(r.coordinates, node...), append(r.values, value)
}

func (r *record) finish(s *stage) {
	for i := range s.len() {
		r.shares = append(r.shares, math.Abs(s.weight(i))*float64(s.len()))
	}
}

// attach gives a result the evaluations.
func (r *record) attach(result Result) Result {
	result.Evals, result.Values, result.Nodes = len(r.values), r.values, nil
	if result.Evals > 0 {
		result.Nodes = mat.NewDense(result.Evals, len(r.bases), r.coordinates)
	}
	return result
}

// result turns the last stage's estimate into an integral.
func (r *record) result(e estimate) (Result, error) {
	_, exp := math.Frexp(floats.Norm(r.values, math.Inf(1)))
	values := rescaled(r.values, -exp)
	size := 0.0
	for i, v := range values {
		size += r.shares[i] * math.Abs(v) / float64(len(values))
	}
	// Terms that cancel leave their own rounding.
	rounding := r.massRounding()*math.Abs(e.mean) + epsilon*math.Ldexp(size, exp-e.exp)/4

	mass, massExp := math.Frexp(r.mass)
	result := Result{
		Value:   math.Ldexp(mass*e.mean, massExp+e.exp),
		StdErr:  max(math.Ldexp(mass*math.Hypot(e.stdErr, rounding), massExp+e.exp), math.SmallestNonzeroFloat64),
		Status:  Complete,
		freedom: e.freedom,
	}
	if rounding > e.stdErr {
		result.freedom = 0
	}
	if math.IsInf(result.Value, 0) || math.IsNaN(result.Value+result.StdErr) {
		return noEstimate(), errOverflow
	}
	if !resolved(values, r.shares) {
		result.StdErr, result.Status = math.Inf(1), Unresolved
	}
	return result, nil
}

// massRounding is the typical relative error of a product with the mass.
func (d *domain) massRounding() float64 {
	rounding := 1.5 * epsilon
	for _, b := range d.bases {
		ulps := 1.0
		if b.jacobi != nil {
			// Its gamma functions magnify the rounding of their arguments.
			ulps = 4 + min(math.Abs(b.jacobi.A)+math.Abs(b.jacobi.B), 100) + 2*math.Abs(math.Log(b.Mass))
		}
		rounding = math.Hypot(rounding, ulps*epsilon)
	}
	return rounding
}

func noEstimate() Result { return Result{Value: math.NaN(), StdErr: math.Inf(1)} }

// resolved reports whether f is a non-zero constant, or departs from its median
// at enough nodes: (Σu)²/Σu² counts those that carry the weighted departures u.
func resolved(values, shares []float64) bool {
	if len(values) < 2 {
		return false
	}
	departures := slices.Clone(values)
	slices.Sort(departures)
	median := departures[len(values)/2]
	for i, v := range values {
		departures[i] = shares[i] * max(0, math.Abs(v-median)-64*epsilon*math.Abs(median))
	}
	norm := floats.Norm(departures, 2)
	if norm == 0 {
		return median != 0
	}
	ratio := floats.Sum(departures) / norm
	return ratio*ratio >= min(minWitnesses, 1+float64(len(values))/64)
}
