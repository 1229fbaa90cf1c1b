package render

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"maps"
	"slices"
	"strings"

	xdraw "golang.org/x/image/draw"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// pixelRatio is the number of PNG pixels to a CSS pixel: two stays crisp on
// high-density screens.
const pixelRatio = 2

// Encode draws the figure in the format that a file extension names.
func (f *Figure) Encode(extension string) ([]byte, error) {
	if f.hasEChartsPanel() {
		return nil, fmt.Errorf("nbhelpers: figure %q: only a browser can draw a go-echarts chart; use Show, or the chart's Render", f.title)
	}
	width, height := vg.Length(f.width), vg.Length(f.height)
	var b bytes.Buffer
	var err error
	switch strings.ToLower(extension) {
	case ".png":
		return encodePNG(f.picture())
	case ".pdf":
		canvas := vgpdf.New(width, height)
		f.paint(outlinedText{canvas})
		_, err = canvas.WriteTo(&b)
	case ".svg":
		canvas := vgsvg.New(width, height)
		f.paint(outlinedText{canvas})
		_, err = canvas.WriteTo(&b)
	default:
		err = fmt.Errorf("nbhelpers: the file extension is %q; it must be .png, .pdf or .svg", extension)
	}
	return b.Bytes(), err
}

func (f *Figure) picture() *image.RGBA {
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(f.width), vg.Length(f.height)), vgimg.UseDPI(pixelRatio*int(vg.Inch)))
	f.paint(canvas)
	return canvas.Image().(*image.RGBA)
}

// cropped copies a part of a figure's picture.
func cropped(picture *image.RGBA, part box) *image.RGBA {
	result := image.NewRGBA(image.Rect(0, 0, int(pixelRatio*part.width), int(pixelRatio*part.height)))
	xdraw.Draw(result, result.Rect, picture, image.Pt(int(pixelRatio*part.left), int(pixelRatio*part.top)), xdraw.Src)
	return result
}

func halved(picture *image.RGBA) *image.RGBA {
	result := image.NewRGBA(image.Rectangle{Max: picture.Rect.Max.Div(2)})
	xdraw.ApproxBiLinear.Scale(result, result.Rect, picture, picture.Rect, xdraw.Src, nil)
	return result
}

func encodePNG(picture *image.RGBA) ([]byte, error) {
	var b bytes.Buffer
	err := png.Encode(&b, paletted(picture))
	return b.Bytes(), err
}

// paletted reduces a picture to 256 colours, which makes its PNG about a third
// of the size. Frequent colours are kept exactly.
func paletted(picture *image.RGBA) *image.Paletted {
	pixel := func(i int) uint32 {
		p := picture.Pix[4*i:]
		return uint32(p[0])<<16 | uint32(p[1])<<8 | uint32(p[2])
	}
	result := image.NewPaletted(picture.Rect, nil)
	// Both passes go by runs of equal pixels, to spare the maps.
	eachRun := func(visit func(c uint32, run []uint8)) {
		for start, end := 0, 0; start < len(result.Pix); start = end {
			c := pixel(start)
			for end < len(result.Pix) && pixel(end) == c {
				end++
			}
			visit(c, result.Pix[start:end])
		}
	}
	counts := map[uint32]int{}
	eachRun(func(c uint32, run []uint8) { counts[c] += len(run) })
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	for spacing := 5; result.Palette == nil; spacing += spacing / 2 {
		result.Palette = spreadColors(colors, spacing)
	}
	index := make(map[uint32]uint8, len(colors))
	for _, c := range colors {
		index[c] = uint8(result.Palette.Index(rgb(c)))
	}
	eachRun(func(c uint32, run []uint8) {
		nearest := index[c]
		for i := range run {
			run[i] = nearest
		}
	})
	return result
}

// spreadColors keeps each colour that differs from all those kept before it by
// at least spacing in some channel. It returns nil if more than 256 remain.
func spreadColors(colors []uint32, spacing int) color.Palette {
	near := func(a, b uint8) bool { return int(max(a, b)-min(a, b)) < spacing }
	var kept color.Palette
	for _, hex := range colors {
		c := rgb(hex)
		if slices.ContainsFunc(kept, func(other color.Color) bool {
			k := other.(color.NRGBA)
			return near(c.R, k.R) && near(c.G, k.G) && near(c.B, k.B)
		}) {
			continue
		}
		if kept = append(kept, c); len(kept) > 256 {
			return nil
		}
	}
	return kept
}

// outlinedText draws text as shapes. vgpdf's own text is limited to Western
// European letters, and an SVG's would depend on the reader's fonts.
type outlinedText struct{ vg.Canvas }

func (c outlinedText) FillString(face font.Face, at vg.Point, text string) {
	const em = 1000
	var buffer sfnt.Buffer
	var path vg.Path
	scale := face.Font.Size / em / 64
	for i, r := range text {
		origin := at.Add(vg.Point{X: face.Width(text[:i+len(string(r))]) - face.Width(string(r))})
		// A character that the font lacks has index 0, the empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, fixed.I(em), nil)
		var pen vg.Point
		for _, s := range segments {
			var p [2]vg.Point
			for j := range p {
				p[j] = origin.Add(vg.Point{X: scale * vg.Length(s.Args[j].X), Y: -scale * vg.Length(s.Args[j].Y)})
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
				pen = p[0]
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
				pen = p[0]
			default: // TrueType curves are quadratic; PDF has only cubic ones.
				control := p[0].Scale(2.0 / 3)
				path.CubeTo(control.Add(pen.Scale(1.0/3)), control.Add(p[1].Scale(1.0/3)), p[1])
				pen = p[1]
			}
		}
	}
	c.Fill(path)
}
