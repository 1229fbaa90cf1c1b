package integrate

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"testing"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// A limit on the size of files tears a row as a full disk does. It binds a whole process.
func TestJournalStopsWhenItsFileCannotGrow(t *testing.T) {
	s := Settings{Evals: 100}
	if request := os.Getenv("DPPMC_VICTIM"); request != "" {
		var size uint64
		Must(fmt.Sscanf(request, "%q %d %d", &s.Journal, &s.Workers, &size))
		var usual syscall.Rlimit
		if err := errors.Join(syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual),
			syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: usual.Max})); err != nil {
			t.Fatal(err)
		}
		r, calls, err := journalCase.integrate(t.Context(), s, nil)
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
			t.Fatal(err)
		}
		if !errors.Is(err, syscall.EFBIG) || r.Evals != calls || calls > s.Evals/2 {
			t.Errorf("%d calls give %v and the error %v", calls, r, err)
		}
		return
	}
	want, paid := journalCase.finish(t, s)
	s.Journal = newJournal(t)
	output, err := startVictim(t, s.Journal, 3, 2000).CombinedOutput()
	if errors.Is(err, syscall.ENOEXEC) {
		t.Skip(err)
	} else if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	got, calls := journalCase.finish(t, s)
	if assertSameResult(t, "with room again", got, want); calls > paid-15 {
		t.Errorf("%d of %d calls were made again", calls, paid)
	}
}
