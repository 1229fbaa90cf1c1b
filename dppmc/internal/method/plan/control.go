package plan

import (
	"context"

	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/method/surrogate"
)

// A control is a surrogate in units of 2^exp.
type control struct {
	series.Series
	exp int
}

// seriesLimit is how many terms a surrogate may have. At 1024 evaluations they take
// under a tenth of a second.
func (s *space) seriesLimit() int {
	return min(32*s.Budget, max(8192, 2*s.Budget), 1<<15) + s.grid.Len()
}

// control returns the surrogate of a column that does best on the scouts.
func (s *space) control(ctx context.Context, c column, fit *fit) control {
	v := s.values(c)
	check := s.check(v)
	// A series that explains less than half adds more noise than it removes.
	best, least := surrogate.Constant(check.Mean()), check.Spread()/2
	if value, share := check.Commonest(); share > 0.5 {
		best = surrogate.Constant(value)
	}
	if s.grid.Len() > 0 {
		if fit == nil || fit.exp != v.exp {
			fit = s.fit(v)
		}
		if own, _ := fit.Series(ctx, s.seriesLimit()); check.Error(own) < least || len(s.scouts) == 0 {
			best, least = own, check.Error(own)
		}
		// The high degrees that chase a kink are harder on a lattice than the kink is.
		for degree := 6; s.rough && degree < 100; degree *= 2 {
			if low := best.UpToDegree(degree); check.Error(low) < 6*least {
				best = low
				break
			}
		}
	}
	// A grid that has taken up the inherited nodes does better with them than a fit.
	if len(s.heirlooms) > 2*s.grid.Len() {
		var samples []int
		for _, at := range thinned(len(s.heirlooms), 2400) {
			samples = append(samples, s.heirlooms[at])
		}
		if own, ok := surrogate.Regress(ctx, s.axes, s.nodesOf(samples), v.at(samples)); ok && (check.Error(own) < least || len(s.scouts) == 0) {
			best = own
		}
	}
	return control{best, v.exp}
}
