//go:build !windows && (!unix || aix || solaris)

package sheet

import (
	"errors"
	"os"
	"syscall"
)

// These systems have no flock, so a journal goes unlocked.

func lock(*os.File) error   { return nil }
func unlock(*os.File) error { return nil }

// unsupported reports whether a file system has no way to sync.
func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL)
}
