package pipeline

import (
	"context"
	"fmt"

	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/export"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

// Verify checks the plan whose stations.csv and routes.csv are in dir against
// the study's inputs. It returns a summary, or an error that lists the faults.
func Verify(ctx context.Context, options Options, dir string) (summary string, err error) {
	err = prepared(ctx, Solve, options, func(in *prepare.Instance) (err error) {
		summary, err = cells.Verify(ctx, in, dir)
		return err
	})
	return summary, err
}

// Evaluate builds just the stations that a table lists, and the existing ones, and serves the most that they can in each cell
// of the grid. It writes results.csv and the plans as the solve stage does, each with the outages of its stations.
func Evaluate(ctx context.Context, options Options, stations string) error {
	return prepared(ctx, Solve, options, func(in *prepare.Instance) error {
		reader := new(inputs.Reader)
		shortlist, err := reader.Stations(stations, in.Sites, in.Config.Sizes.Menu)
		if announce(in.Log, reader.Notices); err == nil {
			in, err = in.Shortlisted(shortlist)
		}
		if err != nil {
			return err
		}
		return solveAndReport(ctx, in, options, false)
	})
}

// ExportMPS writes each cell of the grid under Out/mps as a compact
// mixed-integer program, with a table of the station behind each x column.
func ExportMPS(ctx context.Context, options Options) error {
	return prepared(ctx, Solve, options, func(in *prepare.Instance) error { return export.MPS(ctx, in) })
}

// ExportGeoJSON writes stations.geojson and routes.geojson beside each stored plan of the grid.
func ExportGeoJSON(ctx context.Context, options Options) error {
	return prepared(ctx, Solve, options, func(in *prepare.Instance) error {
		if !in.Geographic() {
			return fmt.Errorf("%s: GeoJSON needs sites with lat and lon", options.Config)
		}
		options.StoredOnly = true
		grid, err := openGrid(in, options)
		if err != nil {
			return err
		}
		if missing := grid.Missing(); missing != nil {
			return fmt.Errorf("the cell %s has no result in %s yet; run the solve stage first", missing[0], options.Out)
		}
		if err := export.GeoJSON(ctx, in, grid.Results()); err != nil {
			return err
		}
		in.Log.Line("export: wrote stations.geojson and routes.geojson beside each plan in " + in.Path("plans"))
		return nil
	})
}
