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

	"crslp/internal/notice"
	"crslp/internal/progress"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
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
	return prepare.Study{Config: c, Dir: dir, Data: inputs.Folder(cmp.Or(options.DataDir, dir.Path("data"))), Jobs: options.Jobs, AsStored: options.StoredOnly, Shared: &prepare.Shared{}}, err
}

// needs checks a stage's keys, and says which inputs it and the stages before it read.
func needs(c *config.Config, stage Stage) (files []config.File, wanted inputs.Wanted, err error) {
	part := *c
	if stage == Route || stage == Expand {
		part.Sizes, part.Corridors, part.Regions = config.Sizes{}, nil, nil
	}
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

// needsOfAll is needs for each variant.
func needsOfAll(c *config.Config, stage Stage) (files []config.File, wanted inputs.Wanted, err error) {
	for _, variant := range c.Variants() {
		var own []config.File
		own, wanted, err = needs(variant, stage)
		if err != nil {
			return nil, wanted, prepare.Within(variant, err)
		}
		for _, file := range own {
			if !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
	}
	return files, wanted, nil
}

// within opens a study, takes its output folder, gets a stage's inputs, and hands its variants to use.
// It reads the tables first, so that a slip in one shows before an hour of routing.
func within(ctx context.Context, stage Stage, options Options, use func([]prepare.Variant, *announcer) error) error {
	s, err := open(options)
	if err != nil {
		return err
	}
	defer s.Log.Clear()
	files, wanted, err := needsOfAll(s.Config, stage)
	if err != nil {
		return err
	}
	unlock, err := s.Lock(options.Shards > 0)
	if err != nil {
		return err
	}
	defer unlock()
	if err := s.Exclusively(ctx, func() error { return s.Fetch(ctx, files) }); err != nil {
		return err
	}
	variants, told := variantsOf(s), &announcer{log: s.Log}
	for i := 0; i < len(variants) && stage != Fetch && stage != Filter; i++ {
		err := readTables(ctx, &variants[i], wanted)
		told.announce(variants[i].Tables.Notices)
		if err != nil {
			return prepare.Within(variants[i].Config, err)
		}
	}
	return use(variants, told)
}

func variantsOf(s prepare.Study) (variants []prepare.Variant) {
	for _, c := range s.Config.Variants() {
		s.Config = c
		variants = append(variants, prepare.Variant{Study: s})
	}
	return variants
}

func readTables(ctx context.Context, v *prepare.Variant, wanted inputs.Wanted) (err error) {
	c := v.Config
	v.Tables, err = inputs.Read(c, v.Data, wanted)
	if err != nil || v.Tables.Sites == nil || wanted.Trips || !c.Trips.Given() || c.Roads.AllLegs(len(v.Tables.Sites.List)) {
		return err
	}
	// The trips then say which legs to keep.
	if err := v.Exclusively(ctx, func() error { return v.Fetch(ctx, c.Files()) }); err != nil {
		return err
	}
	v.Tables, err = inputs.Read(c, v.Data, inputs.Wanted{Trips: true})
	return err
}

// announcer logs each notice once.
type announcer struct {
	log  *progress.Log
	told notice.List
}

func (a *announcer) announce(notices notice.List) {
	before := len(a.told)
	a.told.Add(notices...)
	for _, n := range a.told[before:] {
		a.log.Line(n.String())
	}
}

// familyOf runs the stages before solving for each variant.
func familyOf(ctx context.Context, variants []prepare.Variant) (prepare.Family, error) {
	family, err := prepare.Prepare(ctx, variants)
	if err != nil {
		return nil, err
	}
	return cells.Contest(ctx, family)
}

// prepared runs the stages before solving, and hands their product to use.
func prepared(ctx context.Context, stage Stage, options Options, use func(prepare.Family) error) error {
	return within(ctx, stage, options, func(variants []prepare.Variant, told *announcer) (err error) {
		var family prepare.Family
		err = variants[0].Exclusively(ctx, func() error {
			family, err = familyOf(ctx, variants)
			return err
		})
		if err != nil {
			return err
		}
		told.announce(family.Account().Notices)
		return use(family)
	})
}

// Run runs a stage. When ctx ends during a cell, it stores the best plan and
// the bound, writes the results so far, and returns ctx's error.
func Run(ctx context.Context, stage Stage, options Options) error {
	if stage == Solve || stage == Report {
		return prepared(ctx, stage, options, func(family prepare.Family) error {
			return solveAndReport(ctx, withStoredShortlist(family), settingsOf(options), stage == Report, options.Program)
		})
	}
	return within(ctx, stage, options, func(variants []prepare.Variant, told *announcer) error {
		for _, v := range variants {
			if err := v.Exclusively(ctx, func() error { return runEarly(ctx, stage, v.Study, v.Tables, told) }); err != nil {
				return prepare.Within(v.Config, err)
			}
		}
		return nil
	})
}

// runEarly runs a stage before solving.
func runEarly(ctx context.Context, stage Stage, s prepare.Study, tables inputs.Tables, told *announcer) (err error) {
	switch {
	case stage == Fetch:
		if _, err = s.Describe(ctx, slices.DeleteFunc(s.Config.Files(), func(file config.File) bool { return file.URL == "" })); err == nil {
			s.Log.Line("fetch: all inputs are present")
		}
	case stage == Filter && s.Config.Roads.OSM == nil:
		s.Log.Line("filter: nothing to do, as the roads do not come from OpenStreetMap")
	case stage == Filter:
		_, err = s.Filter(ctx)
	case stage == Expand && s.Config.Timetable:
		s.Log.Line("expand: nothing to do, as vehicles on a timetable choose no routes")
	case stage == Expand && s.Config.Trips.Recipe(): // such trips are part of the instance, though the networks do not need them
		_, err = s.Instance(ctx, tables)
	default:
		var routed *prepare.Routed
		if routed, err = s.Route(ctx, tables); err != nil {
			return err
		}
		told.announce(routed.Notices)
		if stage == Expand {
			_, err = s.Expand(ctx, routed)
		}
	}
	return err
}

// ServeWorker solves one cell for Run, which starts it through Options.Worker.
// It stops early when its standard input ends, and so never outlives its parent.
func ServeWorker() error { return cells.ServeWorker() }
