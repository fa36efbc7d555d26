package pipeline

import (
	"context"
	"fmt"
	"os"
	"slices"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/export"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
)

// Verify checks the plan whose stations.csv and routes.csv are in dir against
// the study's inputs. It returns a summary, or an error that lists the faults.
func Verify(ctx context.Context, options Options, dir string) (summary string, err error) {
	err = prepared(ctx, Solve, options, func(family prepare.Family) (err error) {
		summary, err = cells.Verify(ctx, family, dir)
		return err
	})
	return summary, err
}

// Evaluate builds just the stations that a table lists, and the existing ones, and serves the most that they can in each cell
// of the grid. It adds those cells, with the outages of their stations, to the study's results and to its report.
func Evaluate(ctx context.Context, options Options, stations string) error {
	return prepared(ctx, Solve, options, func(family prepare.Family) error {
		shortlisted, rows, notices, err := family.Shortlisted(stations)
		(&announcer{log: family[0].Log}).announce(notices)
		if err != nil {
			return err
		}
		if err := table.WriteCSV(shortlistFile(family), rows); err != nil {
			return err
		}
		settings := settingsOf(options)
		settings.Evaluating = true
		return solveAndReport(ctx, slices.Concat(family, shortlisted), settings, true, options.Program)
	})
}

func shortlistFile(family prepare.Family) string {
	return family[0].Path(workdir.State, "shortlist.csv")
}

// withStoredShortlist adds the instances of the last shortlist that was evaluated, or says why it cannot.
func withStoredShortlist(family prepare.Family) prepare.Family {
	path := shortlistFile(family)
	if _, err := os.Stat(path); err != nil {
		return family
	}
	shortlisted, _, _, err := family.Shortlisted(path)
	if err != nil {
		warning := notice.Notice{Warning: true, Text: fmt.Sprintf("the last shortlist no longer fits the study, and is left out until you evaluate another: %v", err)}
		family[0].Log.Line(warning.String())
	}
	return slices.Concat(family, shortlisted)
}

// ExportMPS writes each cell of the grid under Out/mps as a compact
// mixed-integer program, with a table of the station behind each x column.
func ExportMPS(ctx context.Context, options Options) error {
	return prepared(ctx, Solve, options, func(family prepare.Family) error { return export.MPS(ctx, family) })
}

// ExportGeoJSON writes stations.geojson and routes.geojson beside each stored plan of the grid.
func ExportGeoJSON(ctx context.Context, options Options) error {
	return prepared(ctx, Solve, options, func(family prepare.Family) error {
		in := family[0]
		if !in.Geographic() {
			return fmt.Errorf("%s: GeoJSON needs sites with lat and lon", options.Config)
		}
		options.StoredOnly = true
		grid, err := cells.Open(withStoredShortlist(family), settingsOf(options))
		if err != nil {
			return err
		}
		hasShortlist := slices.ContainsFunc(grid.Results(), func(cell *store.Cell) bool { return cell.Method == string(config.Evaluate) })
		if missing := grid.Missing(); missing != nil && !hasShortlist {
			return fmt.Errorf("the cell %s has no result in %s yet; run the solve stage first", missing[0], options.Out)
		}
		if err := writeGeoJSON(ctx, grid); err != nil {
			return err
		}
		in.Log.Line("export: wrote stations.geojson and routes.geojson beside each plan in " + in.Path("plans"))
		return nil
	})
}
