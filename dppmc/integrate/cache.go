package integrate

import "github.com/dppmc/dppmc/dppmc/internal/method/evaluate"

// cached returns the store to run on. If every input is discrete, the stored values
// become a cache of f, and there are no earlier calls to replay.
func (in *integration) cached(store *evaluate.Store) *evaluate.Store {
	if in.discrete {
		in.Config, store = evaluate.Cached(in.Config, store)
		in.outcome.History = nil
	}
	return store
}
