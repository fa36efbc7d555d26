package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/export"
	"crslp/pipeline/internal/prepare"
	"crslp/report"
)

func settingsOf(options Options) cells.Settings {
	return cells.Settings{Shard: options.Shard, Shards: options.Shards, StoredOnly: options.StoredOnly, Worker: options.Worker, Saved: export.PlanTables}
}

// solveAndReport is told which release to name in the report.
func solveAndReport(ctx context.Context, family prepare.Family, settings cells.Settings, reporting bool, program string) error {
	if err := family[0].Exclusively(ctx, func() error { return export.Provenance(family) }); err != nil {
		return err
	}
	grid, err := cells.Open(family, settings)
	if err != nil {
		return err
	}
	crashes, err := grid.Solve(ctx)
	if err == nil {
		err = grid.Exclusively(context.WithoutCancel(ctx), func() error { return export.Cash(grid) })
	}
	if err == nil && ctx.Err() == nil {
		err = warnOfSeasons(ctx, grid)
	}
	switch {
	case err != nil || !reporting || settings.Shards > 0:
	case len(grid.Results()) == 0:
		grid.Log.Line("report: no cell has a result yet, so there is nothing to report; run the solve stage")
	case ctx.Err() != nil:
		grid.Log.Line("interrupted: results.csv has the cells so far; run the same command to go on, or `report --stored-only` to report on them")
	default:
		err = writeReport(ctx, grid, program)
	}
	return errors.Join(crashes, cmp.Or(err, ctx.Err()))
}

func warnOfSeasons(ctx context.Context, grid *cells.Grid) error {
	told := announcer{log: grid.Log}
	for _, in := range grid.Family {
		warnings, err := export.Seasonal(ctx, in, grid.ResultsOf(in))
		if err != nil {
			return err
		}
		told.announce(warnings)
		in.Notices = slices.Concat(in.Notices, warnings)
	}
	return grid.Exclusively(ctx, func() error { return export.Provenance(grid.Family) })
}

// maxAutomaticRoutes is how many routes, over all plans, the report stage draws along the roads unasked.
const maxAutomaticRoutes = 10_000

func writeReport(ctx context.Context, grid *cells.Grid, program string) error {
	start, in := time.Now(), grid.Family[0]
	grid.Log.Live("report: measuring the networks")
	err := export.Study(ctx, grid, program)
	switch {
	case err != nil || !in.Geographic():
	case len(grid.Results())*len(in.Trips.List) <= maxAutomaticRoutes:
		err = writeGeoJSON(ctx, grid)
	default:
		grid.Log.Line("report: too many routes to write as GeoJSON unasked; `crslp-pipeline export geojson` writes those of the cells you choose")
	}
	if err != nil {
		return err
	}
	grid.Log.Live("report: drawing")
	if err := report.Write(ctx, grid.Root); err != nil {
		return err
	}
	grid.Log.Line(fmt.Sprintf("report: wrote %s in %.1f s", grid.Path("report", "index.html"), time.Since(start).Seconds()))
	return nil
}

func writeGeoJSON(ctx context.Context, grid *cells.Grid) error {
	for _, in := range grid.Family {
		if err := export.GeoJSON(ctx, in, grid.ResultsOf(in)); err != nil {
			return err
		}
	}
	return nil
}
