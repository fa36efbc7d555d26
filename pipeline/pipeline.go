// Package pipeline runs a study from its config file: it orders the stages,
// reuses finished work, and spreads the grid of cells over cores.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"crslp/internal/notice"
	"crslp/internal/progress"
	"crslp/internal/store"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/export"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/report"
)

// Stage is a step of the pipeline. Each first runs the earlier ones that it needs.
type Stage string

// The stages, in order.
const (
	Fetch  Stage = "fetch"
	Filter Stage = "filter"
	Route  Stage = "route"
	Expand Stage = "expand"
	Solve  Stage = "solve"
	Report Stage = "report"
)

// Options say which study to run, and where.
type Options struct {
	// Config is the path of the YAML file, and Set holds KEY=VALUE changes to it.
	Config string
	Set    []string
	// Out is the output folder. DataDir holds the inputs given as URLs; by default Out/data.
	Out, DataDir string
	// Jobs is how many cores to use, and lets that many cells run side by side.
	// With 0, cells run one at a time on all cores.
	Jobs int
	// Shard, when Shards is above 0, solves only every Shards-th cell, starting with number Shard, from 1.
	Shard, Shards int
	// StoredOnly reports on the cells that have results, and solves none.
	StoredOnly bool
	// Log takes progress. It may be nil.
	Log io.Writer
	// Worker is a command that calls ServeWorker. If set, each cell runs in such a
	// process, so that a crash in the LP library costs only that cell.
	Worker []string
	// Program names the release in the report.
	Program string
}

// open reads the config. With an error it still returns a study, if the config could be parsed.
func open(options Options) (prepare.Study, error) {
	switch {
	case options.Out == "":
		return prepare.Study{}, errors.New("the output folder is empty; name one with --out")
	case options.Jobs < 0 || options.Jobs > 4096:
		return prepare.Study{}, fmt.Errorf("--jobs is %d; it must be from 1 to 4096, or 0 for all cores", options.Jobs)
	case options.Shards != 0 && (options.Shard < 1 || options.Shard > options.Shards):
		return prepare.Study{}, fmt.Errorf("--shard is %d/%d; write i/n with i from 1 to n", options.Shard, options.Shards)
	}
	c, err := config.Load(options.Config, options.Set)
	dir := workdir.Dir{Root: options.Out, Log: progress.New(options.Log)}
	return prepare.Study{Config: c, Dir: dir, Data: inputs.Folder(cmp.Or(options.DataDir, dir.Path("data"))), Jobs: options.Jobs, AsStored: options.StoredOnly}, err
}

// needs checks a stage's keys, and says which inputs it and the stages before it read.
func needs(c *config.Config, stage Stage) (files []config.File, wanted inputs.Wanted, err error) {
	part := *c
	switch stage {
	case Fetch:
		return c.Files(), wanted, nil
	case Filter:
		return c.Roads.OSM, wanted, c.NeedRoads()
	case Route:
		part.Trips, part.Report, err = config.Trips{}, config.Report{}, c.NeedSites()
	case Expand:
		part.Trips, part.Report, err = config.Trips{}, config.Report{}, c.NeedVehicle()
	case Solve:
		part.Report, wanted.Trips, err = config.Report{}, true, c.NeedTrips()
	case Report:
		wanted, err = inputs.Wanted{Trips: true, Published: true}, c.NeedTrips()
	default:
		err = fmt.Errorf("there is no stage %q", stage)
	}
	return part.Files(), wanted, err
}

// within opens a study, takes its output folder, gets a stage's inputs, and hands it to use.
// It reads the tables first, so that a slip in one shows before an hour of routing.
func within(ctx context.Context, stage Stage, options Options, use func(prepare.Study, inputs.Tables) error) error {
	s, err := open(options)
	if err != nil {
		return err
	}
	defer s.Log.Clear()
	files, wanted, err := needs(s.Config, stage)
	if err != nil {
		return err
	}
	unlock, err := s.Lock(options.Shards > 0)
	if err != nil {
		return err
	}
	defer unlock()
	var tables inputs.Tables
	if err = s.Exclusively(ctx, func() error { return s.Fetch(ctx, files) }); err == nil && stage != Fetch && stage != Filter {
		tables, err = inputs.Read(s.Config, s.Data, wanted)
	}
	if err == nil && tables.Sites != nil && !wanted.Trips && s.Config.Trips.Given() && !s.Config.Roads.AllLegs(len(tables.Sites.List)) {
		// The trips then say which legs to keep.
		if err = s.Exclusively(ctx, func() error { return s.Fetch(ctx, s.Config.Files()) }); err == nil {
			tables, err = inputs.Read(s.Config, s.Data, inputs.Wanted{Trips: true})
		}
	}
	if announce(s.Log, tables.Notices); err != nil {
		return err
	}
	return use(s, tables)
}

func announce(log *progress.Log, notices notice.List) {
	for _, n := range notices {
		log.Line(n.String())
	}
}

// prepared runs the stages before solving, and hands their product to use.
func prepared(ctx context.Context, stage Stage, options Options, use func(*prepare.Instance) error) error {
	return within(ctx, stage, options, func(s prepare.Study, tables inputs.Tables) (err error) {
		var in *prepare.Instance
		err = s.Exclusively(ctx, func() error {
			in, err = s.Instance(ctx, tables)
			return err
		})
		if err != nil {
			return err
		}
		announce(s.Log, in.Notices[len(tables.Notices):])
		return use(in)
	})
}

// Run runs a stage. When ctx ends during a cell, it stores the best plan and
// the bound, writes the results so far, and returns ctx's error.
func Run(ctx context.Context, stage Stage, options Options) error {
	if stage == Solve || stage == Report {
		return prepared(ctx, stage, options, func(in *prepare.Instance) error { return solveAndReport(ctx, in, options, stage == Report) })
	}
	return within(ctx, stage, options, func(s prepare.Study, tables inputs.Tables) error {
		return s.Exclusively(ctx, func() error { return runEarly(ctx, stage, s, tables) })
	})
}

// runEarly runs a stage before solving.
func runEarly(ctx context.Context, stage Stage, s prepare.Study, tables inputs.Tables) (err error) {
	switch {
	case stage == Fetch:
		if _, err = s.Describe(ctx, slices.DeleteFunc(s.Config.Files(), func(file config.File) bool { return file.URL == "" })); err == nil {
			s.Log.Line("fetch: all inputs are present")
		}
	case stage == Filter && s.Config.Roads.OSM == nil:
		s.Log.Line("filter: nothing to do, as the roads do not come from OpenStreetMap")
	case stage == Filter:
		_, err = s.Filter(ctx)
	case stage == Expand && s.Config.Trips.Recipe(): // such trips are part of the instance, though the networks do not need them
		_, err = s.Instance(ctx, tables)
	default:
		var routed *prepare.Routed
		if routed, err = s.Route(ctx, tables); err != nil {
			return err
		}
		if announce(s.Log, routed.Notices[len(tables.Notices):]); stage == Expand {
			_, err = s.Expand(ctx, routed)
		}
	}
	return err
}

func openGrid(in *prepare.Instance, options Options) (*cells.Grid, error) {
	return cells.Open(in, cells.Settings{
		Shard: options.Shard, Shards: options.Shards, StoredOnly: options.StoredOnly, Worker: options.Worker,
		Saved: func(cell *store.Cell, reused bool) error { return export.PlanTables(in, cell, reused) },
	})
}

func solveAndReport(ctx context.Context, in *prepare.Instance, options Options, reporting bool) error {
	if err := in.Exclusively(ctx, func() error { return export.Provenance(in) }); err != nil {
		return err
	}
	grid, err := openGrid(in, options)
	if err != nil {
		return err
	}
	crashes, err := grid.Solve(ctx)
	if err == nil && ctx.Err() == nil {
		err = warnOfSeasons(ctx, in, grid)
	}
	switch {
	case err != nil || !reporting || options.Shards > 0 || len(grid.Results()) == 0:
	case ctx.Err() != nil:
		in.Log.Line("interrupted: results.csv has the cells so far; run the same command to go on, or `report --stored-only` to report on them")
	default:
		err = writeReport(ctx, in, grid, options.Program)
	}
	return errors.Join(crashes, cmp.Or(err, ctx.Err()))
}

func warnOfSeasons(ctx context.Context, in *prepare.Instance, grid *cells.Grid) error {
	warnings, err := export.Seasonal(ctx, in, grid.Results())
	if err != nil || warnings == nil {
		return err
	}
	announce(in.Log, warnings)
	in.Notices = slices.Concat(in.Notices, warnings)
	return in.Exclusively(ctx, func() error { return export.Provenance(in) })
}

// maxAutomaticRoutes is how many routes, over all plans, the report stage draws along the roads unasked.
const maxAutomaticRoutes = 10_000

func writeReport(ctx context.Context, in *prepare.Instance, grid *cells.Grid, program string) error {
	start := time.Now()
	in.Log.Live("report: measuring the networks")
	err := export.Study(ctx, in, grid, program)
	switch {
	case err != nil || !in.Geographic():
	case len(grid.Results())*len(in.Trips.List) <= maxAutomaticRoutes:
		err = export.GeoJSON(ctx, in, grid.Results())
	default:
		in.Log.Line("report: too many routes to write as GeoJSON unasked; `crslp-pipeline export geojson` writes those of the cells you choose")
	}
	if err != nil {
		return err
	}
	in.Log.Live("report: drawing")
	if err := report.Write(ctx, in.Root); err != nil {
		return err
	}
	in.Log.Line(fmt.Sprintf("report: wrote %s in %.1f s", in.Path("report", "index.html"), time.Since(start).Seconds()))
	return nil
}

// ServeWorker solves one cell for Run, which starts it through Options.Worker.
// It stops early when its standard input ends, and so never outlives its parent.
func ServeWorker() error { return cells.ServeWorker() }
