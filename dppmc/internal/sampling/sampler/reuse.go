package sampler

import (
	"sync"
	"weak"
)

// Fresh memory costs as much as a small sample, and a second large workspace
// beside an uncollected one would double the peak. So idle samplers are reused
// until the collector takes them. A sync.Pool would keep gigabytes alive longer,
// and can miss one that another core put back.
var idle struct {
	sync.Mutex
	samplers []weak.Pointer[sampler]
}

func takeSampler() *sampler {
	idle.Lock()
	defer idle.Unlock()
	for last := len(idle.samplers) - 1; last >= 0; last-- {
		s := idle.samplers[last].Value()
		idle.samplers = idle.samplers[:last]
		if s != nil {
			return s
		}
	}
	return new(sampler)
}

func releaseSampler(s *sampler) {
	idle.Lock()
	defer idle.Unlock()
	idle.samplers = append(idle.samplers, weak.Make(s))
}
