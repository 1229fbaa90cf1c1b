//go:build unix && !aix && !solaris

package sheet

import (
	"errors"
	"os"
	"syscall"
)

// enotsupp is the Linux kernel's own "not supported". It has no name in C, but Cray's DVS and NFS return it.
const enotsupp = syscall.Errno(524)

// unsupported reports whether a file system has no locks, or no way to sync. Journals are needed there too.
func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, enotsupp) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, syscall.EINVAL)
}

// lock takes a lock that the system drops when the process ends.
func lock(file *os.File) error { return flock(file, syscall.LOCK_EX|syscall.LOCK_NB) }

// unlock does not wait for a child that is between fork and exec, as closing would.
func unlock(file *os.File) error { return flock(file, syscall.LOCK_UN) }

func flock(file *os.File, how int) error {
	err := syscall.Flock(int(file.Fd()), how)
	if err == syscall.EWOULDBLOCK {
		return errLocked
	}
	return unlessUnsupported(os.NewSyscallError("flock", err))
}
