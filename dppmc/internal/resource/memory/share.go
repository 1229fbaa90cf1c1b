package memory

import "sync"

var shared struct {
	sync.Mutex
	held int64 // bytes, by the tasks under way
	// extra counts the goroutines that running Repeats have added to their callers.
	extra, waiting int
}

var changed = sync.NewCond(&shared)

// Share counts n more goroutines among those that share the limit, or fewer if n is negative.
func Share(n int) {
	shared.Lock()
	defer shared.Unlock()
	shared.extra += n
	changed.Broadcast()
}

// Hold is [Check] for a task's working memory, which counts as in use until release
// is called.
//
// A task waits until it fits beside those under way, unless all the other goroutines
// that share the limit are waiting. So one always runs, however Repeats are nested,
// and outside a Repeat nothing waits.
func Hold(what string, floats float64) (release func(), err error) {
	if err := Check(what, floats); err != nil {
		return nil, err
	}
	bytes := int64(8 * floats)
	shared.Lock()
	defer shared.Unlock()
	for shared.held > 0 && shared.held > limit().Load()-bytes && shared.waiting < shared.extra {
		shared.waiting++
		changed.Wait()
		shared.waiting--
	}
	shared.held += bytes
	return func() {
		shared.Lock()
		defer shared.Unlock()
		shared.held -= bytes
		changed.Broadcast()
	}, nil
}
