package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// negligible is the largest share of the integral that may be left out because f
// is not finite there. A Normal axis has as much beyond 5.2 standard deviations.
const negligible = 1e-7

// remote reports whether a non-finite value at u might not matter, so that the
// decision can wait until the values on the way there are known.
func (s *space) remote(u []float64) bool {
	if s.chart != nil && s.number == 0 {
		return true // nothing is known yet of where f lives
	}
	// An infinite range may hold nothing from two standard deviations on.
	for j, z := range s.gauge().Coordinates(u) {
		if math.Abs(z) > 4.5 || z > 2 && math.IsInf(s.axes[j].Max, 1) || z < -2 && math.IsInf(s.axes[j].Min, -1) {
			return true
		}
	}
	return s.gauge().LogBeyond(u) < math.Log(negligible)
}

// A place is a sample, on the scales of the gauge.
type place struct {
	sample int
	z      []float64
	beyond float64
}

func (s *space) place(i int) place {
	return place{i, s.gauge().Coordinates(s.node(i)), math.Exp(s.gauge().LogBeyond(s.node(i)))}
}

// leftOut bounds the part of the integral, whose size is given, where f was not
// finite. It goes by the nearest values on the way there, and is an error unless
// they make that part negligible. With lenient, one small value among them will
// do, since few may be known yet.
func (p *planner) leftOut(v scaled, size float64, lenient bool) (bound float64, err error) {
	s := p.space
	var failures, others []place
	for i, row := range s.rows {
		if s.Failure(row) != nil {
			failures = append(failures, s.place(i))
		}
	}
	if failures == nil {
		return 0, nil
	}
	for _, i := range thinned(len(s.rows), 1<<14) {
		if s.Failure(s.rows[i]) == nil {
			others = append(others, s.place(i))
		}
	}
	// The innermost failures settle it.
	slices.SortStableFunc(failures, func(a, b place) int { return cmp.Compare(b.beyond, a.beyond) })
	for _, failure := range failures[:min(len(failures), 16)] {
		own := math.Inf(1)
		for rank, neighbour := range nearestInside(failure, others) {
			value := math.Abs(v.values[neighbour.sample])
			mass := value * failure.beyond
			// A value this large, where it still counts, may be growing faster than the density falls.
			if value > 100*size && value*neighbour.beyond > 1e-3*size {
				mass = math.Inf(1)
			}
			if rank == 0 || mass < own == lenient {
				own = mass
			}
		}
		if !(own <= negligible*size) {
			p.failed = true
			return 0, s.Failure(s.rows[failure.sample])
		}
		bound = max(bound, own)
	}
	return bound, nil
}

// nearestInside returns the two places nearest to one that are less far out.
func nearestInside(to place, places []place) []place {
	var nearest []place
	for _, at := range places {
		if at.beyond >= to.beyond {
			nearest = append(nearest, at)
			slices.SortStableFunc(nearest, func(a, b place) int {
				return cmp.Compare(floats.Distance(a.z, to.z, 2), floats.Distance(b.z, to.z, 2))
			})
			nearest = nearest[:min(2, len(nearest))]
		}
	}
	return nearest
}

// checkFailures stops early at a failure among the samples that plainly matters.
func (p *planner) checkFailures(samples []int) error {
	s := p.space
	if !slices.ContainsFunc(samples, func(i int) bool { return s.Failure(s.rows[i]) != nil }) {
		return nil
	}
	for _, o := range p.live() {
		v := s.values(output(o))
		if _, err := p.leftOut(v, s.check(v).Size(), true); err != nil {
			return err
		}
	}
	return nil
}

// omission describes the values that were not finite, where at most that share of
// the integral lies.
func (p *planner) omission(share float64) string {
	count, example := 0, 0
	for row := p.Len() - 1; row >= 0; row-- {
		if p.Failure(row) != nil {
			count, example = count+1, row
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("left out %d where f was not finite, as at x = %.4g, far out where under %.0e of the integral lies",
		count, p.Point(example), max(10*share, 1e-15))
}
