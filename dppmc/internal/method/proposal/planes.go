package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

const (
	// The search has two rounds. Each draws searchBatch of the budget, and ends at a further planeShare of it.
	searchRounds, searchBatch, planeShare = 2, 0.07, 0.16
	// With normal scores of firstWidth, 7% of the draws pass a plane at a distance of 4, in any dimension.
	// Once a plane is known, the width is its distance over passing, if that is more, so that a tenth pass one like it.
	firstWidth, passing = 2.7, 1.28
	// widest is for a plane at a distance of 6. Wider draws would ask too much of a simulator.
	widest = 4.7
)

// findPlanes seeks the separate regions of the event before any tempering, which would follow
// only the one whose margin is least. It draws widely. From each run inside the event that no plane
// so far accounts for, it goes to the boundary and takes the tangent plane. It returns the planes'
// feet, which are their points nearest the origin.
func (l *eventLearner) findPlanes() (feet [][]float64, err error) {
	width := firstWidth
	for round := range searchRounds {
		if err := l.draw(Mixture{{Chart: l.bulk, Width: width, Share: 1}}, int(searchBatch*float64(l.Budget))); err != nil {
			return nil, err
		}
		l.allow(float64(round+1) * planeShare)
		for _, z := range l.inside() {
			if accountFor(feet, z) || len(feet) == l.regions || l.left() < len(z)+rayPoints {
				continue
			}
			foot, err := l.tangent(z)
			if err != nil {
				return nil, err
			}
			feet = append(feet, foot)
		}
		if feet != nil {
			width = min(max(firstWidth, floats.Norm(slices.MinFunc(feet, byDistance), 2)/passing), widest)
		}
	}
	return feet, nil
}

func byDistance(a, b []float64) int { return cmp.Compare(dense.Dot(a, a), dense.Dot(b, b)) }

// inside returns the scores of the runs inside the event, the nearest first.
func (l *eventLearner) inside() (scores [][]float64) {
	for row := range l.Len() {
		if l.signed(row) < 0 {
			scores = append(scores, l.scores(row))
		}
	}
	slices.SortStableFunc(scores, byDistance)
	return scores
}

// accountFor reports whether z lies beyond one of the planes.
func accountFor(feet [][]float64, z []float64) bool {
	// A run may fall a little short, since a plane comes from finite differences.
	const short = 0.97
	return slices.ContainsFunc(feet, func(foot []float64) bool { return dense.Dot(z, foot) > short*dense.Dot(foot, foot) })
}

// rayPoints are evaluated at once on the outer half of the ray to a run, to find the boundary.
const rayPoints = 4

// tangent returns the foot of the plane at about where the ray to z enters the event. If the
// margin has no slope there, it returns that point itself.
func (l *eventLearner) tangent(z []float64) (foot []float64, err error) {
	// The step is long enough to see past a simulator's noise, and short beside a boundary's bends.
	const step = 0.1
	// A plane past this distance has no probability that a float64 can hold.
	const farthestPlane = 38
	var points [][]float64
	for k := range rayPoints {
		points = append(points, floats.ScaleTo(make([]float64, len(z)), (1+float64(k)/(rayPoints-1))/2, z))
	}
	margins, err := l.marginsAt(points)
	if err != nil {
		return nil, err
	}
	k := slices.IndexFunc(margins, func(margin float64) bool { return margin < 0 })
	if k < 0 {
		return z, nil
	}
	entry, margin := points[k], margins[k]
	points = nil
	for j := range z {
		points = append(points, slices.Clone(entry))
		points[j][j] += step
	}
	slope, err := l.marginsAt(points)
	if err != nil {
		return nil, err
	}
	floats.AddConst(-margin, slope)
	length := floats.Norm(slope, 2)
	floats.Scale(-1/length, slope)
	if distance := dense.Dot(slope, entry) + step*margin/length; distance > 0 && distance < farthestPlane {
		return floats.ScaleTo(slope, distance, slope), nil
	}
	return entry, nil
}

func (l *eventLearner) marginsAt(scores [][]float64) (margins []float64, err error) {
	nodes := dense.New(len(scores), len(l.Axes))
	for i, z := range scores {
		x, _ := l.target.Point(l.bulk.At(z))
		copy(nodes.Row(i), x)
	}
	rows, err := l.Evaluate(nodes)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		margins = append(margins, l.signed(row))
	}
	return margins, nil
}

// beyondPlanes returns a region for the half-space past each foot.
func beyondPlanes(feet [][]float64) (regions []region) {
	logShares := make([]float64, len(feet))
	for k, foot := range feet {
		logShares[k] = chart.LogAbove(floats.Norm(foot, 2))
	}
	for k, foot := range feet {
		// These are the mean and deviation of a standard normal beyond a distance.
		distance := floats.Norm(foot, 2)
		mean := math.Exp(distuv.UnitNormal.LogProb(distance) - logShares[k])
		width := math.Sqrt(1 - mean*(mean-distance))
		r := movedTo(floats.ScaleTo(make([]float64, len(foot)), mean, unit(foot)))
		r.widths[0], r.share = width, math.Exp(logShares[k]-floats.LogSumExp(logShares))
		r.logHeight = math.Log(r.share / r.widths[0])
		regions = append(regions, r)
	}
	return regions
}
