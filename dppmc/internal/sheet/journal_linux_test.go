package sheet

import (
	"errors"
	"os"
	"syscall"
	"testing"
)

func TestJournalOnAFullDisk(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	path := fileWith(t, nil)
	j, _, err := OpenJournal(path, plane)
	check(t, err)
	// The disk takes the start of a row, and then has room again.
	file := j.file
	must(file.WriteString("1,2,3,4.5"))
	j.file = full
	err = j.Append(planeNodes[:2], planeValues[:2])
	if assertMentions(t, err, "no space left"); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("%v does not wrap ENOSPC", err)
	}
	j.file = file
	check(t, j.Append(planeNodes[:2], planeValues[:2]))
	check(t, j.Close())
	if _, values := appendRows(t, path, plane, nil, nil); !same(values, planeValues[:2]) {
		t.Errorf("the values are %v", values)
	}
}

func TestJournalGoesOnWhereItCannotLockOrSync(t *testing.T) {
	null := must(os.OpenFile(os.DevNull, os.O_WRONLY, 0))
	if err := null.Sync(); !errors.Is(err, syscall.EINVAL) {
		t.Fatalf("fsync of the null device gives %v", err)
	}
	check(t, (&Journal{file: null}).Close())
	for errno, tolerated := range map[syscall.Errno]bool{524: true, syscall.ENOSYS: true, syscall.EIO: false, syscall.ENOSPC: false} {
		if err := unlessUnsupported(os.NewSyscallError("flock", errno)); (err == nil) != tolerated {
			t.Errorf("errno %d gives %v", errno, err)
		}
	}
}
