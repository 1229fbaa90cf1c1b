package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// memoryCap returns the lowest cap that Linux's control groups put on this
// process, as a container, Slurm or systemd sets them, or math.MaxInt64.
func memoryCap(root fs.FS) int64 {
	lowest := int64(math.MaxInt64)
	// A group is bound by every ancestor. A container may be told a path of its
	// host's and see only its own group, at the mount point, where the walk ends.
	walk := func(mount, group string, files ...string) {
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			for _, file := range files {
				// A missing file, or the word "max", means that there is no cap.
				text, _ := fs.ReadFile(root, path.Join(mount, group, file))
				if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && bytes > 0 {
					lowest = min(lowest, bytes)
				}
			}
			if group == "/" {
				return
			}
		}
	}
	var v1, v2 string
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.SplitSeq(string(groups), "\n") {
		_, rest, _ := strings.Cut(line, ":")
		controllers, group, ok := strings.Cut(rest, ":")
		if ok && controllers == "" {
			v2 = group
		} else if slices.Contains(strings.Split(controllers, ","), "memory") {
			v1 = group
		}
	}
	walk("sys/fs/cgroup/memory", v1, "memory.limit_in_bytes")
	// Above memory.high a process is slowed almost to a halt.
	walk("sys/fs/cgroup", v2, "memory.max", "memory.high")
	return lowest
}
