//go:build !(amd64 || arm64) || purego

package tridiag

func sweep(p *probe, rows []row, used int) { sweepPortable(p, rows, used) }
