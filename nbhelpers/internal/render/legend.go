package render

import "slices"

const (
	legendIcon   = 22 // the width of a legend entry's sample
	legendGap    = 5  // between the sample and the name
	legendMargin = 12
)

// samples returns the marks that illustrate a chart's legend.
func (c *chart) samples() []mark {
	var samples []mark
	for _, fr := range c.frames() {
		for _, m := range fr.marks {
			if m.name != "" && !slices.ContainsFunc(samples, func(s mark) bool { return s.name == m.name && s.detail == m.detail }) {
				samples = append(samples, m)
			}
		}
	}
	return samples
}

func (m mark) looksLike(other mark) bool {
	return m.name == other.name && m.kind == other.kind && m.color == other.color && m.shape == other.shape
}

// sharedSamples returns the samples that two or more charts have in common.
func (f *Figure) sharedSamples() []mark {
	var shared []mark
	own := make([][]mark, len(f.charts))
	for i := range f.charts {
		own[i] = f.charts[i].samples()
	}
	for i, samples := range own {
		later := slices.Concat(own[i+1:]...)
		for _, m := range samples {
			if slices.ContainsFunc(later, m.looksLike) && !slices.ContainsFunc(shared, m.looksLike) {
				m.detail = ""
				shared = append(shared, m)
			}
		}
	}
	return shared
}

// legendEntries words the legend of a panel of the given width. Of a sample that
// is in the shared legend, only the detail is left to say.
func legendEntries(samples, shared []mark, width float64) []legendEntry {
	width -= 2*legendMargin + legendIcon + legendGap
	var entries []legendEntry
	for _, m := range samples {
		var lines []string
		if !slices.ContainsFunc(shared, m.looksLike) {
			lines = labelStyle.wrap(m.name, width)
		}
		switch last := len(lines) - 1; {
		case m.detail == "":
		case last >= 0 && labelStyle.width(lines[last]+": "+m.detail) <= width:
			lines[last] += ": " + m.detail
		default:
			lines = append(lines, m.detail)
		}
		if lines != nil {
			entries = append(entries, legendEntry{sample: m, lines: lines})
		}
	}
	return entries
}

// addLegend sets a legend in a panel's column from y down, as near to centre as
// fits, in as many columns as fit. It returns where the legend ends.
func (f *Figure) addLegend(entries []legendEntry, left, width, centre, y float64) float64 {
	const spacing = 14
	if len(entries) == 0 {
		return y
	}
	left, width = left+legendMargin, width-2*legendMargin
	widths := make([]float64, len(entries))
	for i, e := range entries {
		for _, line := range e.lines {
			widths[i] = max(widths[i], legendIcon+legendGap+labelStyle.width(line)+spacing)
		}
	}
	var starts []float64
	var total float64
	for columns := len(entries); columns >= 1; columns-- {
		starts = make([]float64, columns+1)
		for i, w := range widths {
			starts[i%columns+1] = max(starts[i%columns+1], w)
		}
		for i := range columns {
			starts[i+1] += starts[i]
		}
		if total = starts[columns] - spacing; total <= width {
			break
		}
	}
	left = max(left, min(centre-total/2, left+width-total))
	for row := range slices.Chunk(entries, len(starts)-1) {
		lines := 0
		for i, e := range row {
			e.x, e.y = left+starts[i], y+labelStyle.lineHeight()/2
			f.legend = append(f.legend, e)
			lines = max(lines, len(e.lines))
		}
		y += float64(lines) * labelStyle.lineHeight()
	}
	return y
}
