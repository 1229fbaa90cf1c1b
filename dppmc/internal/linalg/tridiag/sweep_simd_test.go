//go:build (amd64 || arm64) && !purego

package tridiag

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSweepKernel(t *testing.T) {
	if !useSIMD {
		t.Skip("this CPU runs no assembly kernel")
	}
	rng := rand.New(rand.NewPCG(3, 3))
	for n := 1; n <= 70; n++ {
		rows, _ := scaledRows(hermiteModel(n, rng))
		var want probe
		for lane := range lanes {
			want.shift[lane], want.g[lane] = rng.NormFloat64(), 7
		}
		want.shift[n%lanes] = rows[0].diagonal // a zero pivot, which spoils g and h
		guarded := [3]probe{1: want}
		got := &guarded[1]
		sweep(got, rows, lanes)
		sweepPortable(&want, rows, lanes)
		got.g[n%lanes], got.h[n%lanes], want.g[n%lanes], want.h[n%lanes] = 0, 0, 0, 0
		if got.below != want.below || !floats.EqualApprox(got.g[:], want.g[:], 1e-8) || !floats.EqualApprox(got.h[:], want.h[:], 1e-6) {
			t.Fatalf("n=%d: got %v, want %v", n, *got, want)
		}
		if guarded[0] != (probe{}) || guarded[2] != (probe{}) {
			t.Fatalf("n=%d: stray write", n)
		}
	}
}
