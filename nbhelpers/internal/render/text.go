package render

import (
	"image/color"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
)

type textStyle struct {
	size  float64
	bold  bool
	color color.NRGBA
}

var (
	figureTitleStyle = textStyle{15, true, ink}
	panelTitleStyle  = textStyle{13, true, ink}
	labelStyle       = textStyle{12, false, ink}
	smallStyle       = textStyle{11, false, faintInk}
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

func (s textStyle) lineHeight() float64 { return s.size + 5 }

// The font lacks some superscripts and subscripts, so all are drawn as small
// ordinary characters off the baseline.
var (
	superscripts, superscriptBases = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᐟⁿᵈᵏᴺ"), []rune("0123456789−+/ndkN")
	subscripts, subscriptBases     = []rune("₀₁₂₃₄₅₆₇₈₉₋₊ₙₖᵢ"), []rune("0123456789−+nki")
)

func superscript(n int) string {
	return strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return superscripts[r-'0']
	}, strconv.Itoa(n))
}

// A run is a stretch of text in one size, raised above the baseline by rise.
type run struct {
	text string
	face font.Face
	rise float64
}

func (s textStyle) runs(text string) []run {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	if s.bold {
		sans.Weight = xfont.WeightBold
	}
	var runs []run
	for _, r := range text {
		size, rise := s.size, 0.0
		if i := slices.Index(superscripts, r); i >= 0 {
			r, size, rise = superscriptBases[i], 0.75*s.size, 0.38*s.size
		} else if i := slices.Index(subscripts, r); i >= 0 {
			r, size, rise = subscriptBases[i], 0.75*s.size, -0.18*s.size
		} else if r < ' ' {
			r = ' '
		}
		if len(runs) == 0 || runs[len(runs)-1].rise != rise {
			runs = append(runs, run{face: fonts().Lookup(sans, font.Length(size)), rise: rise})
		}
		runs[len(runs)-1].text += string(r)
	}
	return runs
}

func (s textStyle) width(text string) float64 {
	width := 0.0
	for _, r := range s.runs(text) {
		width += float64(r.face.Width(r.text))
	}
	return width
}

// shorten cuts text to the given width, ending it with an ellipsis.
func (s textStyle) shorten(text string, width float64) string {
	runes := []rune(text)
	longest := int(max(0, width)) // no character is narrower than a pixel
	if len(runes) <= longest && s.width(text) <= width {
		return text
	}
	runes = runes[:min(len(runes), longest)]
	n := sort.Search(len(runes), func(i int) bool { return s.width(string(runes[:i+1])+"…") > width })
	return string(runes[:n]) + "…"
}

// wrap breaks text at spaces into at most four lines of the given width.
func (s textStyle) wrap(text string, width float64) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if n := len(lines); n == 4 || n > 0 && s.width(lines[n-1]+" "+word) <= width {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i := range lines {
		lines[i] = s.shorten(lines[i], width)
	}
	return lines
}
