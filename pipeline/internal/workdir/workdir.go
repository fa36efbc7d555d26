// Package workdir is the output folder: its locks, and the stamps by which finished work is reused.
package workdir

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

	"crslp/internal/progress"
)

// State holds what only later runs need.
const State = ".state"

// Dir is an output folder.
type Dir struct {
	Root string
	Log  *progress.Log
	// ReadOnly makes a step fail with ErrStale rather than do its work.
	ReadOnly bool
}

// Path returns that of a file in the folder.
func (d Dir) Path(elem ...string) string { return filepath.Join(append([]string{d.Root}, elem...)...) }

// tryLock takes a lock that the system drops when the process dies, however it dies.
func (d Dir) tryLock(name string, how int) (unlock func(), err error) {
	var file *os.File
	if err = os.MkdirAll(d.Path(State), 0o755); err == nil {
		file, err = os.OpenFile(d.Path(State, name), os.O_RDWR|os.O_CREATE, 0o644)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to the output folder %s (%w); make it writable, or choose another --out", d.Root, err)
	}
	unlock = func() { _ = file.Close() }
	// Some cluster file systems have no locks; whole-file writes keep those runs right.
	if err := syscall.Flock(int(file.Fd()), how|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		unlock()
		return nil, err
	}
	return unlock, nil
}

// Lock keeps other runs out, but for those that share the folder too, as shards do.
func (d Dir) Lock(shared bool) (unlock func(), err error) {
	how := syscall.LOCK_EX
	if shared {
		how = syscall.LOCK_SH
	}
	if unlock, err = d.tryLock("run.lock", how); errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, fmt.Errorf("another run is using the output folder %s; wait for it, or choose another --out", d.Root)
	}
	if err == nil && !shared {
		d.sweep()
	}
	return unlock, err
}

// sweep removes the temporary files of a run that was killed.
func (d Dir) sweep() {
	for _, dir := range []string{".", State, "inputs", "network", "plans", "report", "mps"} {
		_ = filepath.WalkDir(d.Path(dir), func(path string, entry fs.DirEntry, _ error) error { // litter does no harm
			switch {
			case entry == nil:
			case entry.IsDir() && dir == "." && path != d.Path(dir):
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

// Exclusively runs work on what shards share, waiting for its turn.
func (d Dir) Exclusively(ctx context.Context, work func() error) error {
	for {
		unlock, err := d.tryLock("shared.lock", syscall.LOCK_EX)
		if err == nil {
			defer unlock()
			return work()
		} else if !errors.Is(err, syscall.EWOULDBLOCK) {
			return err
		}
		d.Log.Live("waiting for another shard")
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
}
