//go:build !purego

package tridiag

// Every arm64 processor has NEON.
const useSIMD = true

func sweep(p *probe, rows []row, used int) {
	for first := 0; first < used; first += 8 {
		sweepNEON(p, rows, first)
	}
}

//go:noescape
func sweepNEON(p *probe, rows []row, first int)
