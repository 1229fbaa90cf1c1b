package nbhelpers

import (
	"math"
	"slices"
)

const (
	outerMargin    = 10
	rightMargin    = 18
	tickLength     = 4
	minLabelsWidth = 30 // leaves room for the labels of a zoomed y axis
	legendIcon     = 22 // the width of a legend entry's sample
	legendGap      = 5  // between the sample and the name
)

// layOut places the panels in a grid. Each has, from top to bottom, its title,
// frames, legend and notes, so nothing can lie over the data.
func (f *figure) layOut() {
	n := len(f.charts)
	columns := min(n, 3)
	if n == 4 || n == 8 {
		columns = 2
	}
	allSquare := !slices.ContainsFunc(f.charts, func(c chart) bool { return !c.square })
	switch {
	case n == 1 && allSquare:
		f.width = 500
	case n == 1:
		f.width = 640
	default:
		f.width = 840
	}
	y := f.addCaptions(f.title, figureTitleStyle, 0, f.width, outerMargin) + 4
	for row := range slices.Chunk(f.charts, columns) {
		y = f.layOutRow(row, f.width/float64(columns), y) + outerMargin
	}
	f.height = math.Ceil(y)
}

// layOutRow places charts side by side from y down, and returns where they end.
func (f *figure) layOutRow(row []chart, cellWidth, y float64) float64 {
	framesTop := y
	for i, c := range row {
		left, right := f.sideMargins(c)
		shift := max(0, left-right) // centres the title over the frames
		framesTop = max(framesTop, f.addCaptions(c.title, panelTitleStyle, float64(i)*cellWidth+shift, cellWidth-shift, y))
	}
	end := framesTop
	for i := range row {
		c, x := &row[i], float64(i)*cellWidth
		left, right := f.sideMargins(*c)
		c.place(box{left: x + left, top: framesTop + 6, width: cellWidth - left - right})
		y := c.main.box.bottom() + tickLength + smallStyle.lineHeight()*float64(c.main.xLabelLines()) + 2
		if c.main.x.label != "" {
			y += labelStyle.lineHeight()
		}
		y = f.addLegend(c, x+2*outerMargin, cellWidth-3*outerMargin, y+2)
		for _, note := range c.notes {
			y = f.addCaptions(note, smallStyle, x, cellWidth, y)
		}
		end = max(end, y)
	}
	return end
}

// sideMargins returns the room for labels beside a chart's frames. The left one
// is the same throughout the figure, so that frames line up.
func (f *figure) sideMargins(c chart) (left, right float64) {
	for _, other := range f.charts {
		margin := outerMargin + max(minLabelsWidth, other.main.yLabelsWidth())
		if other.main.y.label != "" {
			margin += labelStyle.lineHeight() + 2
		}
		left = max(left, margin)
	}
	right = rightMargin
	if c.right != nil && c.right.colorBar {
		right = max(38, c.right.yLabelsWidth()+4)
	}
	return left, right
}

// place divides an area, whose height is yet to be found, among the frames.
func (c *chart) place(area box) {
	const gap = 6
	side := math.Round(0.16 * area.width)
	if c.right != nil && c.right.colorBar {
		side = 9
	}
	if c.right != nil {
		area.width -= side + gap
	}
	area.height = math.Round(min(290, max(180, 0.64*area.width)))
	if c.square {
		area.height = area.width
	}
	if c.top != nil {
		c.top.box = box{area.left, area.top, area.width, side}
		area.top += side + gap
	}
	if c.right != nil {
		c.right.box = box{area.right() + gap, area.top, side, area.height}
	}
	c.main.box = area
}

// addCaptions centres wrapped text in a column from y down, and returns where it
// ends.
func (f *figure) addCaptions(text string, style textStyle, left, width, y float64) float64 {
	for _, line := range style.wrap(text, width-2*outerMargin) {
		f.captions = append(f.captions, caption{line, left + width/2, y + style.lineHeight()/2, 0.5, style})
		y += style.lineHeight()
	}
	return y
}

// addLegend sets a chart's legend in a column from y down, on one line if it
// fits and otherwise as a table. It returns where the legend ends.
func (f *figure) addLegend(c *chart, left, width, y float64) float64 {
	const spacing = 16
	var samples []mark
	var widths []float64
	total := 0.0
	for _, fr := range c.frames() {
		for i := range fr.marks {
			m := &fr.marks[i]
			m.name = labelStyle.shorten(m.name, width-legendIcon-legendGap)
			if m.name != "" && !slices.ContainsFunc(samples, func(s mark) bool { return s.name == m.name }) {
				samples = append(samples, *m)
				widths = append(widths, legendIcon+legendGap+labelStyle.width(m.name)+spacing)
				total += widths[len(widths)-1]
			}
		}
	}
	if len(samples) == 0 {
		return y
	}
	// Take the most columns that fit.
	var starts []float64
	for columns := len(samples); columns >= 1; columns-- {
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
	centre := c.main.box.left + c.main.box.width/2
	left = max(left, min(centre-total/2, left+width-total))
	for line := range slices.Chunk(samples, len(starts)-1) {
		for i, sample := range line {
			f.legend = append(f.legend, legendEntry{sample, left + starts[i], y + labelStyle.lineHeight()/2})
		}
		y += labelStyle.lineHeight()
	}
	return y
}

func (fr *frame) yTicks() []tick { return fr.y.ticks(7) }

// xTicks returns as many ticks as have room for their labels.
func (fr *frame) xTicks() []tick {
	for n := 8; ; n-- {
		ticks := fr.x.ticks(n)
		crowded := false
		for i := 1; i < len(ticks); i++ {
			room := fr.box.width * (fr.x.share(ticks[i].at) - fr.x.share(ticks[i-1].at))
			crowded = crowded || room < (smallStyle.width(ticks[i].label)+smallStyle.width(ticks[i-1].label))/2+10
		}
		if !crowded || n == 2 {
			return ticks
		}
	}
}

// categoryLines breaks a category's name to fit its share of the x axis.
func (fr *frame) categoryLines(name string) []string {
	return smallStyle.wrap(name, fr.box.width/(fr.x.hi-fr.x.lo)-2)
}

func (fr *frame) xLabelLines() int {
	lines := 1
	for _, name := range fr.x.categories {
		lines = max(lines, len(fr.categoryLines(name)))
	}
	return lines
}

// yLabelsWidth returns the room that the y axis's ticks and their labels take.
func (fr *frame) yLabelsWidth() float64 {
	width := 0.0
	for _, t := range fr.yTicks() {
		width = max(width, smallStyle.width(t.label))
	}
	return math.Ceil(width) + tickLength + 3
}
