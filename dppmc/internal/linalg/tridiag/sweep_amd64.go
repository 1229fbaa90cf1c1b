//go:build !purego

package tridiag

import "golang.org/x/sys/cpu"

var useSIMD = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func sweep(p *probe, rows []row, used int) {
	if useSIMD {
		sweepAVX2(p, rows, tables)
		return
	}
	sweepPortable(p, rows, used)
}

// sweepTables lets the integer units count signs, as the vector units are full.
// For a mask of four signs, low has the first two 32 bits apart, and high the others.
type sweepTables struct {
	ones      [4]float64
	low, high [16]uint64
}

var tables = func() *sweepTables {
	t := &sweepTables{ones: [4]float64{1, 1, 1, 1}}
	for mask := range uint64(16) {
		t.low[mask], t.high[mask] = mask&1|mask&2<<31, mask&4>>2|mask&8<<29
	}
	return t
}()

//go:noescape
func sweepAVX2(p *probe, rows []row, tables *sweepTables)
