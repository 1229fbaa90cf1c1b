//go:build !purego

package dense

// Every arm64 processor has NEON. Tests turn it off, to compare.
var useSIMD = true

// Kernel names the tile kernel in use.
func Kernel() string {
	if useSIMD {
		return "NEON"
	}
	return "portable"
}

func tile(mode Mode, c *Strip, cCol int, a *Strip, aCol int, b []float64, k int, factor *Block) {
	if useSIMD {
		tileInQuarters(mode, c, cCol, a, aCol, b, k, factor)
		return
	}
	tilePortable(mode, c, cCol, a, aCol, b, k, factor)
}
