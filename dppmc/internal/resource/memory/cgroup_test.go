package memory

import (
	"testing"
	"testing/fstest"
)

func TestDefaultLimitIsHalfTheLowestCap(t *testing.T) {
	const self, v1, v2 = "proc/self/cgroup", "sys/fs/cgroup/memory/", "sys/fs/cgroup/"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"not Linux":      {nil, 4 << 30},
		"no cap":         {map[string]string{self: "0::/a\n", v2 + "a/memory.max": "max\n"}, 4 << 30},
		"no cap in v1":   {map[string]string{self: "4:memory:/\n", v1 + "memory.limit_in_bytes": "9223372036854771712\n"}, 4 << 30},
		"a container":    {map[string]string{self: "0::/\n", v2 + "memory.max": "2000\n"}, 1000},
		"no /proc":       {map[string]string{v2 + "memory.max": "2000\n"}, 1000},
		"a host's path":  {map[string]string{self: "4:memory:/docker/abc\n", v1 + "memory.limit_in_bytes": "2000\n"}, 1000},
		"outside a view": {map[string]string{self: "0::/../../a\n", v2 + "memory.max": "2000\n"}, 1000},
		"Slurm caps the job, not the task": {map[string]string{
			self: "0::/job/step/task\n", v2 + "job/step/task/memory.max": "max\n", v2 + "job/step/memory.max": "9000\n",
			v2 + "job/memory.max": "3000\n", v2 + "other/memory.max": "10\n"}, 1500},
		"Slurm on v1": {map[string]string{
			self: "5:cpu:/other\n4:blkio,memory:/slurm/job\n0::/\n", v1 + "slurm/job/memory.limit_in_bytes": "3000\n",
			v1 + "other/memory.limit_in_bytes": "10\n"}, 1500},
		"systemd's MemoryHigh": {map[string]string{
			self: "0::/a:b.scope\n", v2 + "a:b.scope/memory.max": "8000\n", v2 + "a:b.scope/memory.high": "4000\n"}, 2000},
		"nonsense": {map[string]string{self: "what\n::\n", v2 + "memory.max": "-1", v2 + "memory.high": ""}, 4 << 30},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := defaultLimit(root); got != c.want {
			t.Errorf("%s: the limit is %d, want %d", name, got, c.want)
		}
	}
}
