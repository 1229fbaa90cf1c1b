package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/method/chart"
)

// localAxes is the most axes in which a point has neighbours close enough for a local quadratic.
const localAxes = 4

// A cloud is the stored nodes that a fit is made to.
type cloud struct {
	*run
	rows  []int
	sites []site
	// middles and widths are the median and interquartile range of each of the gauge's coordinates.
	middles, widths []float64
	lo, hi          []float64 // beyond which an infinite range is taken to be empty
	// bulk is the log density above which points weigh alike.
	bulk float64
}

// A site is a point as a cloud sees it.
type site struct {
	x, t []float64 // t is the gauge's, centred and scaled
	// logWeight is, roughly and up to a constant, the log of the mass that a stored node there stands for.
	logWeight float64
	// near lists the closest stored nodes other than itself, in order. It is empty beyond them all.
	near []int
}

func (r *run) newCloud(rows []int) *cloud {
	c, n := &cloud{run: r, rows: rows}, len(rows)
	places, sorted := make([]chart.Location, n), make([]float64, n)
	for i, row := range rows {
		places[i] = r.gauge.Locate(r.table.Node(row))
		sorted[i] = places[i].LogDensity()
	}
	// Plans put their nodes in proportion to a finite measure in its bulk, and evenly in its tails.
	slices.Sort(sorted)
	c.bulk = sorted[n/2]
	for j, a := range r.Axes {
		for i, at := range places {
			sorted[i] = at.T[j]
		}
		slices.Sort(sorted)
		lo, hi := math.Inf(-1), math.Inf(1)
		if a.Improper() {
			lo, hi, c.bulk = sorted[0], sorted[n-1], math.Inf(1)
		}
		c.middles, c.widths = append(c.middles, sorted[n/2]), append(c.widths, cmp.Or(sorted[n*3/4]-sorted[n/4], 1))
		c.lo, c.hi = append(c.lo, lo), append(c.hi, hi)
	}
	for _, at := range places {
		s, _ := c.siteOf(at)
		c.sites = append(c.sites, s)
	}
	for i, s := range c.sites {
		c.sites[i].near = c.neighbours(s.t, i)
	}
	return c
}

func (c *cloud) locate(node []float64) site {
	s, inside := c.siteOf(c.gauge.Locate(node))
	if inside {
		s.near = c.neighbours(s.t, -1)
	}
	return s
}

func (c *cloud) siteOf(at chart.Location) (s site, inside bool) {
	s, inside = site{x: at.X, t: make([]float64, c.Dim), logWeight: min(at.LogDensity(), c.bulk)}, true
	for j, t := range at.T {
		inside = inside && c.lo[j] <= t && t <= c.hi[j]
		// The gauge leaves the whole line as it is, though nodes far out on it are far apart.
		if s.t[j] = (t - c.middles[j]) / c.widths[j]; c.Axes[j].Improper() && math.IsInf(c.Axes[j].Min, 0) && math.IsInf(c.Axes[j].Max, 0) {
			s.t[j], s.logWeight = math.Asinh(s.t[j]), s.logWeight+math.Log(math.Hypot(1, s.t[j]))
		}
	}
	return s, inside
}

func (c *cloud) neighbours(t []float64, self int) (near []int) {
	// Two for each term of a quadratic.
	count := (c.Dim + 1) * (c.Dim + 2)
	if c.Dim > localAxes {
		count = 1
	}
	distances, bound := []float64{}, math.Inf(1)
	for i, other := range c.sites {
		distance := 0.0
		for j := 0; j < c.Dim && distance < bound; j++ {
			gap := other.t[j] - t[j]
			distance += gap * gap
		}
		if distance < bound && i != self {
			k, _ := slices.BinarySearch(distances, distance)
			if distances, near = slices.Insert(distances, k, distance), slices.Insert(near, k, i); len(distances) > count {
				distances, near, bound = distances[:count], near[:count], distances[count-1]
			}
		}
	}
	return near
}
