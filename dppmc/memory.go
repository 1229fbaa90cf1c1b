package dppmc

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// ErrMemoryLimit is wrapped by the error for a size that needs more memory than
// [SetMemoryLimit] allows.
var ErrMemoryLimit = errors.New("over the memory limit")

var memoryLimit = sync.OnceValue(func() *atomic.Int64 {
	limit := new(atomic.Int64)
	limit.Store(4 << 30)
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		// A missing file, or the word "max", means that there is no cap.
		text, _ := os.ReadFile(path)
		if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && bytes > 0 {
			limit.Store(min(limit.Load(), bytes))
		}
	}
	return limit
})

// SetMemoryLimit sets the most memory that one call may need, and returns the
// previous limit. A call that would need more is refused before it allocates.
// If bytes is not positive, the limit stays as it is.
//
// The limit starts at 4 GiB, or at a Linux container's memory cap if that is
// lower. An ensemble of N points needs up to 24·N² bytes, unless it has a single
// polynomial axis.
func SetMemoryLimit(bytes int64) (previous int64) {
	if bytes <= 0 {
		return memoryLimit().Load()
	}
	return memoryLimit().Swap(bytes)
}

// reserve refuses a task that needs too many float64s. The count is a float so
// that the product of large sizes cannot wrap around.
func reserve(what string, floats float64) error {
	const gib = 1 << 30
	if limit := float64(memoryLimit().Load()); 8*floats > limit {
		return fmt.Errorf("dppmc: %s needs %.3g GiB, %w of %.3g GiB; SetMemoryLimit raises it",
			what, 8*floats/gib, ErrMemoryLimit, limit/gib)
	}
	return nil
}
