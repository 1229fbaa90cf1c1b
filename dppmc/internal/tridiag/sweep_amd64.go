//go:build !purego

package tridiag

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func sweep(p *probe, rows []row, used int) {
	if useAVX2 {
		sweepAVX2(p, rows, &sweepConstants)
		return
	}
	sweepPortable(p, rows, used)
}

var sweepConstants = [3][4]float64{
	{1, 1, 1, 1},
	{-1, -1, -1, -1},
	{minPivot, minPivot, minPivot, minPivot},
}

//go:noescape
func sweepAVX2(p *probe, rows []row, constants *[3][4]float64)
