package sampler

import (
	"encoding/binary"
	"math/rand/v2"
)

// A Stream is a family of independent generators, one for each use and number.
// Any worker can draw any proposal, so the points do not depend on the workers.
type Stream [2]uint64

// NewStream takes its key from src.
func NewStream(src rand.Source) Stream { return Stream{src.Uint64(), src.Uint64()} }

type use uint64

const (
	proposals use = iota
	idleDraws
	complementStarts
	serialDraws
	uses
)

func (s Stream) seed(source *rand.PCG, u use, i int) {
	const golden = 0x9e3779b97f4a7c15
	counter := (uint64(i)*uint64(uses) + uint64(u) + 1) * golden
	high := mix(s[0] + counter)
	source.Seed(high, mix(s[1]+high+golden))
}

// mix is the output function of SplitMix64.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Serial returns a generator for a sampler that needs only one. Unlike the
// caller's source, it cannot be so degenerate as to stall a rejection loop.
func (s Stream) Serial() *rand.Rand {
	source := new(rand.PCG)
	s.seed(source, serialDraws, 0)
	return rand.New(source)
}

func (w *worker) seek(s Stream, u use, i int) *rand.Rand {
	s.seed(&w.source, u, i)
	return w.rng
}

// Source returns stream i of a seed. A cipher keeps neighbours unrelated.
func Source(seed uint64, i int) rand.Source {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(i))
	return rand.NewChaCha8(key)
}
