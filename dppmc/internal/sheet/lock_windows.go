package sheet

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// unsupported reports whether a share has no locks, or no way to sync. Journals are needed there too.
func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, windows.ERROR_NOT_SUPPORTED) || errors.Is(err, windows.ERROR_INVALID_FUNCTION)
}

// lockedByte lies far past the end, since Windows bars readers from what is locked.
func lockedByte() *windows.Overlapped { return &windows.Overlapped{OffsetHigh: 1 << 30} }

// lock takes a lock that the system drops when the process ends.
func lock(file *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, lockedByte())
	if err == windows.ERROR_LOCK_VIOLATION {
		return errLocked
	}
	return unlessUnsupported(os.NewSyscallError("LockFileEx", err))
}

func unlock(file *os.File) error {
	err := windows.UnlockFileEx(windows.Handle(file.Fd()), 0, 1, 0, lockedByte())
	return unlessUnsupported(os.NewSyscallError("UnlockFileEx", err))
}
