package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// beyondValleys takes the points that lie farthest from any higher one, and returns those from
// which f falls somewhere on the way there, or to the highest mode (hill-valley clustering; Maree and
// others, 2018). The ways are straight in x, along which the likelihood of a regression has no valley.
func (l *learner) beyondValleys(points []point, modes []mode) (starts []point, err error) {
	// The target is looked at so many times on each way, and the ways number √(budget/waysRatio),
	// or fewer in a small budget.
	const looks, waysRatio, budgetPerWay = 3, 8, 32
	// Starts are sought among so many points, which takes their square in time.
	const candidates = 512
	type way struct {
		from, to point
		length   float64
	}
	points = slices.Clone(points[:min(len(points), candidates)])
	for _, m := range modes {
		points = append(points, m.point)
	}
	slices.SortStableFunc(points, byHeight)
	_, widths := l.target.Bulk(points[0].t)
	ways, gap := make([]way, len(points)-1), make([]float64, len(widths))
	for i, p := range points[1:] {
		ways[i] = way{from: p, length: math.Inf(1)}
		for _, higher := range points[:i+1] {
			floats.Div(floats.SubTo(gap, p.t, higher.t), widths)
			if length := floats.Dot(gap, gap); length <= ways[i].length {
				ways[i].to, ways[i].length = higher, length
			}
		}
	}
	// Far from the mass every point is far from the others, so a way counts by its rank in height too.
	for i := range ways {
		ways[i].length /= float64(i + len(ways)/4 + 1)
	}
	slices.SortStableFunc(ways, func(a, b way) int { return cmp.Compare(b.length, a.length) })
	ways = ways[:min(len(ways), int(math.Sqrt(float64(l.Budget)/waysRatio)), max(0, l.Budget-Cost(len(widths)))/budgetPerWay)]
	for _, w := range ways {
		if w.to.row != points[0].row {
			ways = append(ways, way{from: w.from, to: points[0]})
		}
	}
	nodes := dense.New(looks*len(ways), len(widths))
	for i := range nodes.Rows {
		from, to := l.Node(ways[i/looks].from.row), l.Node(ways[i/looks].to.row)
		floats.AddScaledTo(nodes.Row(i), from, float64(i%looks+1)/(looks+1), floats.SubTo(gap, to, from))
	}
	if l.allow(learningShare); nodes.Rows == 0 {
		return nil, nil
	}
	if _, err := l.Logs(nodes); err != nil {
		return nil, ignoreSpent(err)
	}
	for i, w := range ways {
		top := w.from
		for _, row := range l.latest[i*looks:][:looks] {
			if l.log(row) < min(l.log(top.row), l.log(w.to.row))-1 {
				starts = append(starts, top)
				break
			} else if p := l.pointOf(row); p.height > top.height {
				top = p
			}
		}
	}
	slices.SortStableFunc(starts, byHeight)
	return slices.CompactFunc(starts, func(a, b point) bool { return a.row == b.row }), nil
}
