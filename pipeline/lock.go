package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// stateDir holds what only later runs need.
const stateDir = ".state"

func (s *study) out(elem ...string) string { return filepath.Join(append([]string{s.Out}, elem...)...) }

// tryLock takes a lock that the system drops when the process dies, however it dies.
func (s *study) tryLock(name string, how int) (unlock func(), err error) {
	var file *os.File
	if err = os.MkdirAll(s.out(stateDir), 0o755); err == nil {
		file, err = os.OpenFile(s.out(stateDir, name), os.O_RDWR|os.O_CREATE, 0o644)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to the output folder %s (%w); make it writable, or choose another --out", s.Out, err)
	}
	unlock = func() { _ = file.Close() }
	// Some cluster file systems have no locks; whole-file writes keep those runs right.
	if err := syscall.Flock(int(file.Fd()), how|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		unlock()
		return nil, err
	}
	return unlock, nil
}

// lockFolder keeps other runs out. Shards share the folder with each other.
func (s *study) lockFolder() (unlock func(), err error) {
	how := syscall.LOCK_EX
	if s.Shards > 0 {
		how = syscall.LOCK_SH
	}
	if unlock, err = s.tryLock("run.lock", how); errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, fmt.Errorf("another run is using the output folder %s; wait for it, or choose another --out", s.Out)
	}
	if err == nil && s.Shards == 0 {
		s.sweep()
	}
	return unlock, err
}

// sweep removes the temporary files of a run that was killed.
func (s *study) sweep() {
	for _, dir := range []string{".", stateDir, "inputs", "network", "plans", "report", "mps"} {
		_ = filepath.WalkDir(s.out(dir), func(path string, entry fs.DirEntry, _ error) error { // litter does no harm
			switch {
			case entry == nil:
			case entry.IsDir() && dir == "." && path != s.out(dir):
				return fs.SkipDir
			case temporary(entry.Name()):
				_ = os.Remove(path)
			}
			return nil
		})
	}
}

func temporary(name string) bool {
	return strings.HasPrefix(name, ".") && strings.HasSuffix(name, ".crslp-tmp")
}

// exclusively runs work on what shards share, waiting for its turn.
func (s *study) exclusively(ctx context.Context, work func() error) error {
	for {
		unlock, err := s.tryLock("shared.lock", syscall.LOCK_EX)
		if err == nil {
			defer unlock()
			return work()
		} else if !errors.Is(err, syscall.EWOULDBLOCK) {
			return err
		}
		s.log.Live("waiting for another shard")
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
}
