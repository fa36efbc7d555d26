package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/progress"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
)

// Check reads a study's config and inputs, and reports all their problems at once. It downloads and
// solves nothing, and leaves nothing behind. With no error it returns a summary, which lists any warnings.
func Check(ctx context.Context, options Options) (summary string, err error) {
	s, faults := open(options)
	if s.Config == nil {
		return "", faults
	}
	told := announcer{log: s.Log}
	defer s.Log.Clear()
	scratch, err := os.MkdirTemp("", "crslp-check-")
	if err != nil {
		return "", errors.Join(faults, err)
	}
	defer func() { _ = os.RemoveAll(scratch) }() // it is the system's to clear otherwise
	s.Dir = workdir.Dir{Root: scratch, Log: progress.New(nil)}
	variants := variantsOf(s)
	for i := range variants {
		if err := checkTables(ctx, &variants[i], faults); err != nil {
			told.announce(variants[i].Tables.Notices)
			return "", prepare.Within(variants[i].Config, err)
		}
	}
	family, err := familyOf(ctx, variants)
	if err != nil {
		told.announce(variants[0].Tables.Notices)
		return "", err
	}
	// The summary has the warnings.
	told.announce(slices.DeleteFunc(family.Account().Notices, func(n notice.Notice) bool { return n.Warning }))
	return summarise(ctx, family)
}

// checkTables reads a variant's, and returns their faults with the config's.
func checkTables(ctx context.Context, v *prepare.Variant, faults error) (err error) {
	c := v.Config
	faults = errors.Join(faults, c.NeedTrips())
	var absent []string
	for _, file := range c.Files() {
		if v.Data.Lacks(file) && !slices.Contains(absent, file.Name) {
			absent = append(absent, file.Name)
		}
	}
	if len(absent) > 0 {
		return errors.Join(faults, fmt.Errorf("cannot check the inputs: %v are not in %s yet; run the fetch stage, or name their folder with --data-dir", absent, v.Data))
	}
	hasTrips := c.Trips.Given() && len(c.Vehicles()) > 0
	v.Tables, err = inputs.Read(c, v.Data, inputs.Wanted{Trips: hasTrips || c.OnlyCorridors(), Published: true})
	faults = errors.Join(faults, err)
	// The sites can be placed on a map whatever else is wrong.
	if tables := v.Tables; faults != nil && c.Roads.OSM != nil && tables.Sites != nil && len(tables.Sites.List) > 0 {
		tables.Trips = nil
		_, err = v.Route(ctx, tables)
		faults = errors.Join(faults, err)
	}
	return faults
}

func summarise(ctx context.Context, family prepare.Family) (string, error) {
	warnings, count := family.Account().Notices.Warnings(), 0
	for _, in := range family {
		foreseen, err := cells.Foresee(ctx, in)
		if err != nil {
			return "", err
		}
		warnings.Add(foreseen...)
		count += len(in.Config.Cells())
	}
	in := family[0]
	size := fmt.Sprintf("%d cells, %d sites, %d trips", count, len(in.Sites.List), len(in.Trips.List))
	if len(warnings) == 0 {
		return fmt.Sprintf("%s has no problems: %s", in.Config.Path, size), nil
	}
	var summary strings.Builder
	log := progress.New(&summary)
	(&announcer{log: log}).announce(warnings)
	log.Line(fmt.Sprintf("%s can run, but see the warnings (%d): %s", in.Config.Path, len(warnings), size))
	return strings.TrimSpace(summary.String()), nil
}
