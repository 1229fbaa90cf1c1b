package render

import (
	"image/color"
	"regexp"
	"slices"
	"strings"
)

type shape int

const (
	circle shape = iota
	square
	diamond
	triangle
	triangleDown // kept for points moved to an edge
)

// A look is how a series is told from the others.
type look struct {
	color color.NRGBA
	shape shape
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

var (
	white     = rgb(0xFFFFFF)
	ink       = rgb(0x222222)
	faintInk  = rgb(0x5A5A5A)
	axisColor = rgb(0x999999)
	gridColor = rgb(0xE8E8E8)
)

// The estimators take their colours from Okabe and Ito's palette and other
// series from Paul Tol's muted one; both are made for colour-blind readers.
var (
	estimatorName  = regexp.MustCompile(`(?i)\b(BH|EZ|Monte Carlo|oversampled|Integrate|Sobol)\b`)
	estimatorLooks = map[string]look{
		"bh":          {rgb(0x0072B2), circle},
		"ez":          {rgb(0xD55E00), square},
		"monte carlo": {rgb(0x777777), triangle},
		"oversampled": {rgb(0xCC79A7), diamond},
		"integrate":   {rgb(0x009E73), circle},
		"sobol":       {rgb(0xE69F00), diamond},
	}
	otherColors = []color.NRGBA{rgb(0x882255), rgb(0x44AA99), rgb(0x332288), rgb(0x999933), rgb(0x88CCEE), rgb(0xCC6677), rgb(0x117733)}
)

// NormalLaw names the diagonal of a quantile-quantile plot, which is black as densities are.
const NormalLaw = "standard normal"

// A palette hands out the looks of one figure, so that they agree across panels.
type palette struct {
	families []string
}

// look returns the look of the first estimator that name mentions. Other names
// share a look if they are the same up to their first comma.
func (p *palette) look(name string) look {
	if l, ok := estimatorLooks[strings.ToLower(estimatorName.FindString(name))]; ok {
		return l
	}
	if name == NormalLaw {
		return look{color: ink}
	}
	family, _, _ := strings.Cut(name, ",")
	i := slices.Index(p.families, family)
	if i < 0 {
		i = len(p.families)
		p.families = append(p.families, family)
	}
	return look{otherColors[i%len(otherColors)], (diamond + shape(i)) % triangleDown}
}
