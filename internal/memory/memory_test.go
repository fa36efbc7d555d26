package memory

import (
	"os"
	"testing"
)

func TestTheLeastLimitCounts(t *testing.T) {
	files := map[string]string{"/proc/meminfo": "MemTotal:   8000 kB\nMemFree: 1 kB\n", "/proc/self/cgroup": "0::/job/step\n", "/sys/fs/cgroup/job/step/memory.max": "max\n"}
	read := func(path string) ([]byte, error) {
		if text, ok := files[path]; ok {
			return []byte(text), nil
		}
		return nil, os.ErrNotExist
	}
	if limit := limitIn(read); limit != 8000*1024 {
		t.Errorf("the machine's is read as %g", limit)
	}
	if files["/sys/fs/cgroup/job/memory.max"] = "4000000\n"; limitIn(read) != 4e6 {
		t.Errorf("the job's is read as %g", limitIn(read))
	}
}
