// Package memory refuses a task that would not fit in the memory limit, and shares
// that limit among the goroutines of a Repeat.
package memory

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
)

// ErrLimit is wrapped by the error for a task that does not fit.
var ErrLimit = errors.New("over the memory limit")

var limit = sync.OnceValue(func() *atomic.Int64 {
	bytes := new(atomic.Int64)
	bytes.Store(defaultLimit(os.DirFS("/")))
	return bytes
})

// defaultLimit leaves half of a cap to garbage, to the rest of the program
// and to its neighbours, such as Jupyter.
func defaultLimit(root fs.FS) int64 { return min(4<<30, memoryCap(root)/2) }

// SetLimit sets the limit, unless bytes is not positive, and returns the previous one.
func SetLimit(bytes int64) (previous int64) {
	if bytes <= 0 {
		return limit().Load()
	}
	return limit().Swap(bytes)
}

// Check refuses a task that needs too many float64s. The count is a float so
// that the product of large sizes cannot wrap around.
func Check(what string, floats float64) error {
	const gib = 1 << 30
	if bytes := float64(limit().Load()); 8*floats > bytes {
		return fmt.Errorf("dppmc: %s needs %.3g GiB, %w of %.3g GiB; SetMemoryLimit raises it",
			what, 8*floats/gib, ErrLimit, bytes/gib)
	}
	return nil
}
