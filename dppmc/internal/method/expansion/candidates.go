package expansion

import (
	"cmp"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

const (
	// maxCandidates bounds the memory and time of a round. The weakest are dropped.
	maxCandidates = 1024
	// partners is how many axes a new term is tried with, so that time does not grow with the dimension.
	partners = 32
	// A parent that gained trust times what a useless term would halves the doubt in its child.
	trust = 30.0
	// skipShare discounts a parent two degrees down. It counts at all since an even or odd f has no other.
	skipShare = 0.1
	// maxOrphans is on how many of its axes a neighbour may lack a parent among the terms taken.
	maxOrphans = 1
)

// A candidate is a term that a fit may take, or has taken.
type candidate struct {
	term term
	// parents are the terms one and two degrees lower, for each factor.
	parents [][2]*candidate
	offered bool
	// column is nil unless the term is waiting in the pool. square is its squared length.
	column []float64
	square float64
	// prior, from 0 to 1, discounts what the term seems to gain.
	prior, score float64
	// gain is by how much the term lowered the squared residuals, once it is taken.
	gain float64
}

// A pool holds the neighbours of the terms taken so far.
type pool struct {
	table
	known   map[term]*candidate
	waiting []*candidate
	// gains sums the gains of each axis's terms.
	gains []float64
}

func (p *pool) find(t term) *candidate {
	c := p.known[t]
	if c == nil {
		c = &candidate{term: t}
		p.known[t] = c
	}
	return c
}

// link returns the candidate for a term, with its parents.
func (p *pool) link(t term) *candidate {
	c := p.find(t)
	if c.parents == nil {
		for j, k := range t.factors() {
			c.parents = append(c.parents, [2]*candidate{p.find(t.with(j, k-1)), p.find(t.with(j, max(0, k-2)))})
		}
	}
	return c
}

// orphaned reports whether no parent has been taken on more than maxOrphans of the term's axes.
func (c *candidate) orphaned() bool {
	orphans := 0
	for _, parents := range c.parents {
		if parents[0].gain+parents[1].gain == 0 {
			orphans++
		}
	}
	return orphans > maxOrphans
}

// raise offers the terms that are one and two degrees above t on an axis.
func (p *pool) raise(t term, axis int) {
	degree := t.degree(axis)
	for k := degree + 1; k <= degree+2 && k < p.functions[axis].Rows; k++ {
		if c := p.link(t.with(axis, k)); !c.orphaned() {
			p.offer(c)
		}
	}
}

func (p *pool) offer(c *candidate) {
	if !c.offered {
		c.offered, c.column = true, p.column(c.term)
		c.square = dense.Dot(c.column, c.column)
		p.waiting = append(p.waiting, c)
	}
}

// offerNeighbours raises each term on its own axes, and on those that have gained most.
func (p *pool) offerNeighbours(terms []term) {
	leading := make([]int, len(p.gains))
	for j := range leading {
		leading[j] = j
	}
	slices.SortStableFunc(leading, func(i, j int) int { return cmp.Compare(p.gains[j], p.gains[i]) })
	for _, t := range terms {
		for j := range t.factors() {
			p.raise(t, j)
		}
		for _, j := range leading[:min(len(leading), partners)] {
			p.raise(t, j)
		}
	}
}

// rank sorts the waiting terms by how much they resemble the residuals. Among hundreds,
// some do so by chance, gaining about noise each. A term is seldom larger than its
// parents, so one with a weak parent is discounted.
func (p *pool) rank(residuals []float64, noise float64) {
	for _, c := range p.waiting {
		c.prior = 1
		for _, parents := range c.parents {
			gain := max(parents[0].gain, skipShare*parents[1].gain, noise)
			c.prior = min(c.prior, gain/(gain+trust*noise))
		}
		dot := dense.Dot(c.column, residuals)
		c.score = c.prior * dot * dot / c.square
	}
	slices.SortFunc(p.waiting, func(a, b *candidate) int { return cmp.Compare(b.score, a.score) })
	keep := min(len(p.waiting), maxCandidates+2*len(p.gains))
	for _, c := range p.waiting[keep:] {
		c.offered, c.column = false, nil
	}
	p.waiting = p.waiting[:keep]
}
