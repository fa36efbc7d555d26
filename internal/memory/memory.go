// Package memory says how much of it this process may use.
package memory

import (
	"math"
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// reserved is about how much address space the Go runtime and the libraries take without using it.
const reserved = 1 << 30

// Limits returns, in bytes, what the machine and its control groups allow all our processes together, and what the shell allows each. Either may be +Inf.
func Limits() (together, each float64) {
	each = math.Inf(1)
	var shell unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &shell) == nil {
		each = max(0, float64(shell.Cur)-reserved)
	}
	if unix.Getrlimit(unix.RLIMIT_DATA, &shell) == nil {
		each = min(each, float64(shell.Cur))
	}
	return limitIn(os.ReadFile), each
}

func limitIn(read func(path string) ([]byte, error)) float64 {
	limit := math.Inf(1)
	lower := func(file, prefix string, unit float64) {
		text, _ := read(file) // a file that is absent sets no limit
		if _, rest, found := strings.Cut(string(text), prefix); found && len(strings.Fields(rest)) > 0 {
			if value, err := strconv.ParseFloat(strings.Fields(rest)[0], 64); err == nil {
				limit = min(limit, value*unit)
			}
		}
	}
	lower("/proc/meminfo", "MemTotal:", 1024)
	groups, _ := read("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || (fields[1] != "" && fields[1] != "memory") {
			continue
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			lower(path.Join("/sys/fs/cgroup", group, "memory.max"), "", 1)
			lower(path.Join("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"), "", 1)
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// Spare makes the garbage collector keep the heap near what is in use. Large tables hold few pointers, so that costs little time.
func Spare() { debug.SetGCPercent(15) }
