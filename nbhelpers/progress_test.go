package nbhelpers

import (
	"math"
	"sync"
	"testing"
	"time"
)

func TestProgressText(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		share   float64
		elapsed time.Duration
		want    string
	}{
		{0, time.Second, "0%"},
		{0.25, 10 * time.Second, "25%, 30 s left"},
		{0.1, time.Minute, "10%, 9 min left"},
		{1, 1500 * time.Millisecond, "done in 1.5 s"},
	} {
		if got := progressText(c.share, c.elapsed); got != c.want {
			t.Errorf("%v after %v: %q, want %q", c.share, c.elapsed, got, c.want)
		}
	}
}

func TestSweepWeighsItsParts(t *testing.T) {
	t.Parallel()
	s := NewSweep("sweep", 1)
	small := s.Part(0.1)
	small(1, 2)
	small(1, 2)
	if math.Abs(s.done-0.05) > 1e-15 || s.finished {
		t.Fatalf("half of a tenth is %v", s.done)
	}
	small(2, 2)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			part := s.Part(0.3)
			for i := range 7 {
				part(i+1, 7)
			}
		})
	}
	group.Wait()
	if !s.finished {
		t.Errorf("the sweep stopped at %v", s.done)
	}
}
