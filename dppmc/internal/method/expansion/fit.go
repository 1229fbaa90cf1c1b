package expansion

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

const (
	// maxTerms keeps the fits to 1024 nodes to about a second.
	maxTerms = 400
	// termShare is the most terms for each node. Nearer 1, the fit swings between the nodes.
	termShare = 0.7
	// opening is how many terms of low total degree are offered at the start, at least.
	opening = 200
	// Each round adds one term for every growth that there are, so there are few rounds.
	growth = 8
	// shortlist is how many candidates are tried exactly for each one that is taken.
	shortlist = 3
	// patience is how many terms past twice the best number are tried, in case the error falls again.
	patience = 16
	// independence is the least share of a column's square that must be new. Below it,
	// the nodes cannot tell the term from those taken.
	independence = 1e-4
	// exact is the relative squared error at which only rounding is left to fit.
	exact = 1e-29
)

// A search is a weighted least-squares fit that takes the most useful terms first.
type search struct {
	pool
	*leastSquares
	taken []term
	// errors[k] estimates the squared error of the fit with the first k+1 terms.
	errors []float64
}

// fit returns the expansion with the least leave-one-out error that the search meets
// before it ends or ctx is cancelled.
func fit(ctx context.Context, t table, values []float64) expansion {
	rows, dim := len(values), len(t.functions)
	limit := min(maxTerms, int(termShare*float64(rows)))
	s := &search{
		pool:         pool{table: t, known: map[term]*candidate{}, gains: make([]float64, dim)},
		leastSquares: newLeastSquares(floats.MulTo(make([]float64, rows), values, t.roots), limit),
	}
	s.begin()
	best := 1
	for ctx.Err() == nil && len(s.taken) < min(limit, 2*best+patience) && len(s.waiting) > 0 && s.errors[best-1] > exact*s.errors[0] {
		before := len(s.taken)
		s.rank(s.residuals, dense.Dot(s.residuals, s.residuals)/float64(rows-before))
		if !s.round(min(1+before/growth, limit-before)) {
			break
		}
		s.offerNeighbours(s.taken[before:])
		best = 1 + floats.MinIdx(s.errors)
	}
	e := expansion{}
	for k, c := range s.solve(best) {
		e[s.taken[k]] = c
	}
	return e
}

// begin takes the constant, and offers all the terms of low total degree, whether or not
// their parents matter, since some inputs act only together.
func (s *search) begin() {
	constant := s.find("")
	s.take(constant, nil, s.column(""))
	constant.gain = dense.Dot(s.residuals, s.residuals)
	for j := range s.functions {
		s.raise("", j)
	}
	for level := []term{""}; len(level) > 0 && len(s.waiting) < opening; {
		var next []term
		for _, t := range level {
			for j := t.lastAxis(); j < min(len(s.functions), partners); j++ {
				if k := t.degree(j) + 1; k < s.functions[j].Rows {
					next = append(next, t.with(j, k))
				}
			}
		}
		if len(s.waiting)+len(next) > maxCandidates {
			break
		}
		for _, t := range next {
			s.offer(s.link(t))
		}
		level = next
	}
}

// round takes up to count of the leading candidates, each time the one that gains most
// given all those before it. It reports whether the pool has changed.
func (s *search) round(count int) bool {
	short := s.waiting[:min(len(s.waiting), shortlist*(count+2))]
	rests := dense.New(len(short), len(s.residuals))
	for i, c := range short {
		copy(rests.Row(i), c.column)
	}
	parts := s.project(rests, count)
	for range count {
		pick := s.pick(short, rests)
		if pick < 0 {
			break
		}
		q := s.take(short[pick], parts.Row(pick), rests.Row(pick))
		for i, c := range short {
			if c.column != nil {
				part := dense.Dot(q, rests.Row(i))
				parts.Row(i)[len(s.taken)-1] = part
				dense.AddScaled(rests.Row(i), -part, q)
			}
		}
	}
	before := len(s.waiting)
	s.waiting = slices.DeleteFunc(s.waiting, func(c *candidate) bool { return c.column == nil })
	return len(s.waiting) < before
}

// pick returns the candidate that gains most, or −1. Row i of rests is the part of
// candidate i that the fit does not span. Those with next to none leave the pool.
func (s *search) pick(short []*candidate, rests dense.Matrix) int {
	pick, most := -1, 0.0
	for i, c := range short {
		if c.column == nil {
			continue
		}
		rest := rests.Row(i)
		square, dot := dense.Dot(rest, rest), dense.Dot(rest, s.residuals)
		if !(square > independence*c.square) {
			c.column = nil
		} else if gain := c.prior * dot * dot / square; gain > most {
			pick, most = i, gain
		}
	}
	return pick
}

func (s *search) take(c *candidate, parts, rest []float64) (q []float64) {
	q, c.gain = s.add(parts, rest)
	c.column, s.taken = nil, append(s.taken, c.term)
	for j := range c.term.factors() {
		s.gains[j] += c.gain
	}
	// Errors at the nodes understate those between and beyond them, the more so the worse the
	// nodes tell the terms apart. The square allows for the terms having been chosen on these values.
	s.errors = append(s.errors, s.leaveOneOut()*(1+s.inflation)*(1+s.inflation))
	return q
}
