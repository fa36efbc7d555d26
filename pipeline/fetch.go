package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crslp/internal/parallel"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/download"
)

// files remembers each input's digest, by local path.
type files map[string]store.Input

func (s *study) dataDir() string { return cmp.Or(s.DataDir, s.out("data")) }

func (s *study) path(file config.File) string {
	if file.URL == "" {
		return file.Path
	}
	return filepath.Join(s.dataDir(), file.Name)
}

// filesOf lists the inputs that a stage and those before it read.
func (s *study) filesOf(stage Stage) []config.File {
	c := *s.config
	switch stage {
	case Filter:
		return c.Roads.OSM
	case Route, Expand:
		c.Trips, c.Report = config.Trips{}, config.Report{}
	case Solve:
		c.Report = config.Report{}
	}
	return c.Files()
}

// fetch downloads the inputs that are URLs and not yet in the data folder, and checks the pinned ones.
func (s *study) fetch(ctx context.Context, stage Stage) error {
	var absent []download.Item
	var names []string
	urls := map[string]string{}
	for _, file := range s.filesOf(stage) {
		if other, ok := urls[file.Name]; ok && file.URL != "" && other != file.URL {
			return fmt.Errorf("%s: %s and %s would both be stored as %s; download one yourself and name the file", s.Config, other, file.URL, file.Name)
		} else if ok || file.URL == "" {
			continue
		}
		urls[file.Name] = file.URL
		if _, err := os.Stat(s.path(file)); err != nil {
			absent, names = append(absent, download.Item{URL: file.URL, Path: s.path(file), SHA256: file.SHA256}), append(names, "  "+file.Name+"  from "+file.URL)
		}
	}
	if len(absent) > 0 {
		s.log.Line(fmt.Sprintf("fetch: downloading %d files to %s", len(absent), s.dataDir()))
		client := download.New(s.log.Line, func(name string, done, total int64) {
			s.log.Live(fmt.Sprintf("fetch: %s, %d of %d MB", name, done>>20, total>>20))
		})
		if err := client.Get(ctx, absent); err != nil {
			return fmt.Errorf("%w\nTo work offline, put these files in a folder and name it with --data-dir (now %s):\n%s", err, s.dataDir(), strings.Join(names, "\n"))
		}
	}
	if stage != Fetch {
		return nil
	}
	return s.digestAll(ctx, slices.DeleteFunc(s.filesOf(stage), func(file config.File) bool { return file.URL == "" }))
}

func (s *study) describe(file config.File) (store.Input, error) {
	input, known := s.files[s.path(file)]
	if !known {
		if info, err := os.Stat(s.path(file)); err != nil {
			return input, fmt.Errorf("%s: cannot open the file (%w); a relative path starts from the config file's folder", s.path(file), errors.Unwrap(err))
		} else if !info.Mode().IsRegular() {
			return input, fmt.Errorf("%s: this is a folder or a device; name a file", s.path(file))
		}
		var err error
		if input.SHA256, input.Bytes, err = hashFile(s.path(file)); err != nil {
			return input, err
		}
	}
	if input.Name = file.Name; file.SHA256 != "" && file.SHA256 != input.SHA256 {
		return input, fmt.Errorf("%s: wrong checksum: its SHA-256 is %s, but the config pins %s; get the file again, or correct the config", s.path(file), input.SHA256, file.SHA256)
	}
	return input, nil
}

// digestAll hashes the files into s.files, and checks those that are pinned.
func (s *study) digestAll(ctx context.Context, list []config.File) error {
	described, faults := make([]store.Input, len(list)), make([]error, len(list))
	err := parallel.For(ctx, s.Jobs, len(list), func(_, i int) error {
		described[i], faults[i] = s.describe(list[i])
		return nil
	})
	if err := errors.Join(append(faults, err)...); err != nil {
		return err
	}
	if s.files == nil {
		s.files = files{}
	}
	for i, file := range list {
		described[i].Timestamp = s.files[s.path(file)].Timestamp
		s.files[s.path(file)] = described[i]
	}
	return nil
}

// locate returns the path of a table, once it is checked.
func (s *study) locate(file config.File) (string, error) {
	return s.path(file), s.digestAll(context.Background(), []config.File{file})
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
