//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F
)

// Kernel names the tile kernel in use.
func Kernel() string {
	switch {
	case useAVX512:
		return "AVX-512"
	case useAVX2:
		return "AVX2"
	}
	return "portable"
}

func tile(mode Mode, c *Strip, cCol int, a *Strip, aCol int, b []float64, k int, factor *Block) {
	if !useAVX2 {
		tilePortable(mode, c, cCol, a, aCol, b, k, factor)
		return
	}
	var scale *float64
	if useAVX512 {
		if factor != nil {
			scale = &factor[0]
		}
		tileAVX512(mode, &c.data[cCol], &c.start[0], c.rows, &a.data[0], &a.start[0], aCol*a.step, a.step, &b[0], k, scale)
		return
	}
	// In this order, half the panel is still in cache for its second use.
	for j := 0; j < PanelCols; j += 12 {
		for i := 0; i < c.rows; i += 4 {
			if factor != nil {
				scale = &factor[i*PanelCols+j]
			}
			tileAVX2(mode, &c.data[cCol+j], &c.start[i], c.rows-i, &a.data[0], &a.start[i], aCol*a.step, a.step, &b[j], k, scale)
		}
	}
}

func dot(x, y []float64) float64 {
	if useAVX2 {
		return dotAVX2(x, y)
	}
	return dotPortable(x, y)
}

func addScaled(dst []float64, alpha float64, x []float64) {
	if useAVX2 {
		addScaledAVX2(dst, alpha, x)
		return
	}
	addScaledPortable(dst, alpha, x)
}

func outer(dst, x, y []float64) {
	if useAVX2 {
		outerAVX2(dst, x, y)
		return
	}
	outerPortable(dst, x, y)
}

func reflect(x, vectors []float64) {
	if useAVX2 {
		reflectAVX2(x, vectors)
		return
	}
	reflectPortable(x, vectors)
}

func transpose(dst []float64, dstStep int, src []float64, srcStep, rows, cols int) {
	wholeRows, wholeCols := rows&^3, cols&^3
	if !useAVX2 || wholeRows == 0 || wholeCols == 0 {
		transposePortable(dst, dstStep, src, srcStep, rows, cols)
		return
	}
	_, _ = dst[(cols-1)*dstStep+rows-1], src[(rows-1)*srcStep+cols-1]
	for i := 0; i < wholeRows; i += 4 {
		transposeAVX2(&dst[i], dstStep, &src[i*srcStep], srcStep, wholeCols)
	}
	if wholeCols < cols {
		transposePortable(dst[wholeCols*dstStep:], dstStep, src[wholeCols:], srcStep, wholeRows, cols-wholeCols)
	}
	if wholeRows < rows {
		transposePortable(dst[wholeRows:], dstStep, src[wholeRows*srcStep:], srcStep, rows-wholeRows, cols)
	}
}

//go:noescape
func tileAVX512(mode Mode, c *float64, cStart *int, rows int, a *float64, aStart *int, aOffset, aStep int, b *float64, k int, factor *float64)

//go:noescape
func tileAVX2(mode Mode, c *float64, cStart *int, rows int, a *float64, aStart *int, aOffset, aStep int, b *float64, k int, factor *float64)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func addScaledAVX2(dst []float64, alpha float64, x []float64)

//go:noescape
func outerAVX2(dst, x, y []float64)

//go:noescape
func reflectAVX2(x, vectors []float64)

//go:noescape
func transposeAVX2(dst *float64, dstStep int, src *float64, srcStep, cols int)
