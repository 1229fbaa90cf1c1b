package surrogate

import (
	"maps"
	"slices"
)

// Clone returns a grid that can grow without changing this one.
func (g *Grid) Clone() *Grid {
	c := *g
	c.terms, c.list, c.logNorms = slices.Clip(g.terms), slices.Clip(g.list), slices.Clip(g.logNorms)
	c.position, c.margin, c.lines = maps.Clone(g.position), slices.Clone(g.margin), slices.Clone(g.lines)
	for j, line := range c.lines {
		c.lines[j] = slices.Clip(line)
	}
	return &c
}
