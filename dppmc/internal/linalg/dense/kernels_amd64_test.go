//go:build !purego

package dense

import "testing"

// The other tests take the widest kernel that this CPU has.
func TestAVX2TileBesideAVX512(t *testing.T) {
	if !useAVX512 {
		t.Skip("this CPU has no AVX-512")
	}
	useAVX512 = false
	defer func() { useAVX512 = true }()
	TestTileKernels(t)
}
