package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"crslp/internal/progress"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
)

// Check reads a study's config and inputs, and reports all their problems at once. It downloads and
// solves nothing, and leaves nothing behind. With no error it returns a summary, which lists any warnings.
func Check(ctx context.Context, options Options) (summary string, err error) {
	s, err := open(options)
	if s.Config == nil {
		return "", err
	}
	log, c := s.Log, s.Config
	defer log.Clear()
	faults := errors.Join(err, c.NeedTrips())
	var absent []string
	for _, file := range c.Files() {
		if s.Data.Lacks(file) && !slices.Contains(absent, file.Name) {
			absent = append(absent, file.Name)
		}
	}
	if len(absent) > 0 {
		return "", errors.Join(faults, fmt.Errorf("cannot check the inputs: %v are not in %s yet; run the fetch stage, or name their folder with --data-dir", absent, s.Data))
	}
	tables, err := inputs.Read(c, s.Data, inputs.Wanted{Trips: c.Trips.Given() && len(c.Vehicles()) > 0, Published: true})
	announce(log, tables.Notices)
	scratch, errScratch := os.MkdirTemp("", "crslp-check-")
	if errScratch != nil {
		return "", errors.Join(faults, err, errScratch)
	}
	defer func() { _ = os.RemoveAll(scratch) }() // it is the system's to clear otherwise
	s.Dir = workdir.Dir{Root: scratch, Log: progress.New(nil)}
	if faults = errors.Join(faults, err); faults != nil {
		// The sites can be placed on a map whatever else is wrong.
		if tables.Trips = nil; c.Roads.OSM != nil && tables.Sites != nil && len(tables.Sites.List) > 0 {
			_, err = s.Route(ctx, tables)
			faults = errors.Join(faults, err)
		}
		return "", faults
	}
	in, err := s.Instance(ctx, tables)
	if err != nil {
		return "", err
	}
	announce(log, in.Notices[len(tables.Notices):])
	return summarise(ctx, in)
}

func summarise(ctx context.Context, in *prepare.Instance) (string, error) {
	foreseen, err := cells.Foresee(ctx, in)
	size := fmt.Sprintf("%d cells, %d sites, %d trips", len(in.Config.Cells()), len(in.Sites.List), len(in.Trips.List))
	warnings := append(in.Notices.Warnings(), foreseen...)
	if len(warnings) == 0 {
		return fmt.Sprintf("%s has no problems: %s", in.Config.Path, size), err
	}
	var summary strings.Builder
	log := progress.New(&summary)
	announce(log, warnings)
	log.Line(fmt.Sprintf("%s can run, but see the warnings (%d): %s", in.Config.Path, len(warnings), size))
	return strings.TrimSpace(summary.String()), err
}
