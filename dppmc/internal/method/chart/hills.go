package chart

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// pathShares are how far from a suspect to a top the tests lie. None is half-way,
// since the centre between twins may be a pole.
var pathShares = [...]float64{0, 0.2, 0.48, 1}

// sagging returns the suspect on whose way to its nearest top log|f| is furthest
// from concave, as it is where two hills meet. Its t is nil if there is none.
func (s *surveyor) sagging(suspects []spot, nearest []int) (worst spot, err error) {
	var tests [][]float64
	ends := make([]float64, len(suspects))
	for i, suspect := range suspects {
		from, logDensity := s.point(suspect.t)
		ends[i] = suspect.height - logDensity
		for _, share := range pathShares[1:3] {
			x := floats.ScaleTo(make([]float64, len(from)), 1-share, from)
			floats.AddScaled(x, share, s.Hills[nearest[i]].X)
			tests = append(tests, x)
		}
	}
	if tests == nil {
		return spot{}, nil
	}
	logs, err := s.logs(tests)
	for i, deepest := 0, 0.25; err == nil && i < len(suspects); i++ {
		path := [...]float64{ends[i], logs[2*i], logs[2*i+1], s.Hills[nearest[i]].Log}
		ways := pathShares
		if _, distance := s.nearestHill(suspects[i].t); s.improper() {
			// With no density to damp it a power tail is usual, and straight against log distance.
			for at, share := range ways {
				ways[at] = math.Asinh((1 - share) * distance)
			}
		}
		for at := 1; at < 3; at++ {
			share := (ways[at] - ways[at-1]) / (ways[at+1] - ways[at-1])
			if sag := path[at-1] + share*(path[at+1]-path[at-1]) - path[at]; sag > deepest {
				worst, deepest = suspects[i], sag
			}
		}
	}
	return worst, ignoreSpent(err)
}

// sameHill is the number of steps from a top within which no other is looked for.
const sameHill = 2.5

// joined reports whether no valley lies between a top and the first. A climb can stop
// on the first hill's flank, if it is cut short or that is a power tail.
func (s *surveyor) joined(hill Hill) (bool, error) {
	first := s.Hills[0]
	lower, higher := hill, first
	if hill.height > first.height {
		lower, higher = first, hill
	}
	// Beside a much higher hill, the valley is a few steps from the lower top.
	step := 1 / floats.Norm(lower.frame.locate(lower.inverse, higher.frame.centre), 2)
	var ts [][]float64
	for _, share := range []float64{min(1.5*step, 0.1), min(4*step, 0.25), pathShares[2], 0.75} {
		t := floats.ScaleTo(make([]float64, len(s.lines)), 1-share, lower.frame.centre)
		floats.AddScaled(t, share, higher.frame.centre)
		ts = append(ts, t)
	}
	heights, err := s.heights(ts)
	if err != nil {
		return false, ignoreSpent(err)
	}
	path := slices.Concat([]float64{lower.height}, heights, []float64{higher.height})
	for at := 1; at < len(path)-1; at++ {
		if !(path[at] >= min(slices.Max(path[:at]), slices.Max(path[at+1:]))) {
			return false, nil
		}
	}
	return true, nil
}

// images returns the spots where symmetry would put a twin of a hill: across the middle
// of the measure, and at the other end of a range, into which a periodic peak wraps.
func (s *surveyor) images(hill Hill) (images []spot, err error) {
	top, opposite := hill.frame.centre, slices.Clone(hill.frame.centre)
	ts := [][]float64{opposite}
	for k, l := range s.lines {
		if l.kind != halfLine {
			opposite[k] = -top[k]
		}
		if l.kind == interval && math.Abs(top[k]) > 1 && len(top) > 1 {
			t := slices.Clone(top)
			t[k] = -top[k]
			ts = append(ts, t)
		}
	}
	ts = slices.DeleteFunc(ts, func(t []float64) bool { _, distance := s.nearestHill(t); return distance < 2*sameHill })
	if len(ts) == 0 {
		return nil, nil
	}
	heights, err := s.heights(ts)
	for i, height := range heights {
		if height > hill.height-negligibleFall {
			images = append(images, spot{ts[i], height})
		}
	}
	return images, ignoreSpent(err)
}

// negligibleFall is the log of a billion. A hill so much smaller changes nothing.
const negligibleFall = 21

// seekHills climbs from the spots that the hills so far explain worst.
func (s *surveyor) seekHills(spots []spot) error {
	const maxHills = 4
	for len(s.Hills) < maxHills {
		start, err := s.sagging(s.suspects(spots))
		if err != nil || start.t == nil {
			return err
		}
		hill, summit, err := s.climb(start)
		if err != nil {
			return err
		}
		if _, distance := s.nearestHill(hill.frame.centre); distance < sameHill || summit == foundSummit && hill.LogMass < s.Hills[0].LogMass-negligibleFall {
			return nil
		}
		if joined, err := s.joined(hill); joined || err != nil {
			return err
		}
		if s.Hills = append(s.Hills, hill); summit != foundSummit && s.improper() && hill.height < s.Hills[0].height-tailLevel*tailLevel/2 {
			s.Hills = s.Hills[:len(s.Hills)-1] // a ripple in the tail
			return nil
		}
	}
	return nil
}

func ignoreSpent(err error) error {
	if errors.Is(err, errSpent) {
		return nil
	}
	return err
}

// nearestHill returns the hill from which t is fewest steps away.
func (s *surveyor) nearestHill(t []float64) (nearest int, distance float64) {
	distance = math.Inf(1)
	for h, hill := range s.Hills {
		if own := floats.Norm(hill.frame.locate(hill.inverse, t), 2); own < distance {
			nearest, distance = h, own
		}
	}
	return nearest, distance
}

// fall returns how far a spot is below a hill's top, and how many steps from it. A bell
// in an interval is not one in t, so there both are taken in the interval's own terms.
func (s *surveyor) fall(hill Hill, at spot) (drop, distance float64) {
	t, drop := slices.Clone(at.t), hill.height-at.height
	for k := range t {
		if l, centre := &s.lines[k], hill.frame.centre[k]; l.kind == interval && math.Abs(centre) < 2 {
			drop -= logNormal(centre) - logNormal(t[k])
			t[k] = centre + (math.Erf(t[k]/math.Sqrt2)-math.Erf(centre/math.Sqrt2))/2/math.Exp(logNormal(centre))
		}
	}
	return drop, floats.Norm(hill.frame.locate(hill.inverse, t), 2)
}

// suspects returns a few spots that are far higher than a Gaussian about their
// nearest hill would be: the highest, and those with the gentlest fall.
func (s *surveyor) suspects(spots []spot) (suspects []spot, nearest []int) {
	type rival struct {
		spot
		hill           int
		drop, distance float64
	}
	var rivals []rival
	for _, at := range spots[:min(len(spots), 512)] {
		h, _ := s.nearestHill(at.t)
		if drop, distance := s.fall(s.Hills[h], at); distance > 3 && drop < 0.4*distance*distance {
			rivals = append(rivals, rival{at, h, drop, distance})
		}
	}
	for _, power := range []float64{0, 1, 2, 2} {
		if len(rivals) == 0 {
			break
		}
		best := 0
		for i, r := range rivals {
			if r.drop/math.Pow(r.distance, power) < rivals[best].drop/math.Pow(rivals[best].distance, power) {
				best = i
			}
		}
		suspects, nearest = append(suspects, rivals[best].spot), append(nearest, rivals[best].hill)
		rivals = slices.Delete(rivals, best, best+1)
	}
	return suspects, nearest
}

// cover returns a frame that holds every hill within about a step and a half.
func (s *surveyor) cover() frame {
	dim, count := len(s.mapped), float64(len(s.Hills))
	centre, covariance := make([]float64, dim), mat.NewSymDense(dim, nil)
	for _, hill := range s.Hills {
		floats.AddScaled(centre, 1/count, hill.frame.centre)
	}
	for _, hill := range s.Hills {
		covariance.SymRankK(covariance, 1.5/count, hill.frame.steps)
		covariance.SymRankOne(covariance, 0.5/count, mat.NewVecDense(dim, floats.SubTo(make([]float64, dim), hill.frame.centre, centre)))
	}
	return s.aligned(frame{centre, s.Hills[0].frame.steps}, covariance)
}
