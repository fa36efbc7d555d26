package prepare

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"crslp/internal/parallel"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/download"
)

// Fetch downloads those of the files that are URLs and not yet in the data folder.
func (s Study) Fetch(ctx context.Context, files []config.File) error {
	var absent []download.Item
	var names []string
	urls := map[string]string{}
	for _, file := range files {
		if other, ok := urls[file.Name]; ok && file.URL != "" && other != file.URL {
			return fmt.Errorf("%s: %s and %s would both be stored as %s; download one yourself and name the file", s.Config.Path, other, file.URL, file.Name)
		} else if ok || file.URL == "" {
			continue
		}
		if urls[file.Name] = file.URL; s.Data.Lacks(file) {
			absent, names = append(absent, download.Item{URL: file.URL, Path: s.Data.Path(file), SHA256: file.SHA256}), append(names, "  "+file.Name+"  from "+file.URL)
		}
	}
	if len(absent) == 0 {
		return nil
	}
	s.Log.Line(fmt.Sprintf("fetch: downloading %d files to %s", len(absent), s.Data))
	client := download.New(s.Log.Line, func(name string, done, total int64) {
		s.Log.Live(fmt.Sprintf("fetch: %s, %d of %d MB", name, done>>20, total>>20))
	})
	if err := client.Get(ctx, absent); err != nil {
		return fmt.Errorf("%w\nTo work offline, put these files in a folder and name it with --data-dir (now %s):\n%s", err, s.Data, strings.Join(names, "\n"))
	}
	return nil
}

// Describe hashes the files, and checks those that are pinned.
func (s Study) Describe(ctx context.Context, files []config.File) ([]store.Input, error) {
	described, faults := make([]store.Input, len(files)), make([]error, len(files))
	err := parallel.For(ctx, s.Jobs, len(files), func(_, i int) error {
		described[i], faults[i] = s.Data.Describe(files[i])
		return nil
	})
	return described, errors.Join(append(faults, err)...)
}
