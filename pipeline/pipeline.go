// Package pipeline runs a study from its config file: it orders the stages,
// reuses finished work, and spreads the grid of cells over cores.
package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"crslp/internal/progress"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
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

// study is one run. Each stage's product is made once, on first need.
type study struct {
	Options
	config *config.Config
	log    *progress.Log
	reader inputs.Reader
	files  files
	routed routed
	// readOnly makes a stage fail with errStale rather than do its work.
	readOnly bool

	sites    *inputs.Sites
	trips    []inputs.Trip
	networks networks
}

func open(options Options) (*study, error) {
	switch {
	case options.Out == "":
		return nil, errors.New("the output folder is empty; name one with --out")
	case options.Jobs < 0 || options.Jobs > 4096:
		return nil, fmt.Errorf("--jobs is %d; it must be from 1 to 4096, or 0 for all cores", options.Jobs)
	case options.Shards != 0 && (options.Shard < 1 || options.Shard > options.Shards):
		return nil, fmt.Errorf("--shard is %d/%d; write i/n with i from 1 to n", options.Shard, options.Shards)
	}
	c, err := config.Load(options.Config, options.Set)
	if c == nil {
		return nil, err
	}
	s := &study{Options: options, config: c, log: progress.New(options.Log)}
	s.reader = inputs.Reader{Locate: s.locate, Note: s.log.Line}
	return s, err
}

// Run runs a stage. When ctx ends during a cell, it stores the best plan and
// the bound, writes the results so far, and returns ctx's error.
func Run(ctx context.Context, stage Stage, options Options) error {
	return within(ctx, stage, options, func(s *study) error { return s.run(ctx, stage) })
}

// within opens a study, makes it ready for a stage, and hands it to use.
func within(ctx context.Context, stage Stage, options Options, use func(*study) error) error {
	s, err := open(options)
	if err != nil {
		return err
	}
	defer s.log.Clear()
	unlock, err := s.begin(ctx, stage)
	if err != nil {
		return err
	}
	defer unlock()
	return use(s)
}

func (s *study) run(ctx context.Context, stage Stage) error {
	switch stage {
	case Fetch:
		s.log.Line("fetch: all inputs are present")
		return nil
	case Filter:
		_, err := s.filter(ctx)
		return err
	case Route:
		return s.exclusively(ctx, func() error { return s.route(ctx) })
	case Expand:
		return s.exclusively(ctx, func() error {
			// Trips that a recipe makes are part of the instance, though the networks do not need them.
			if s.config.Trips.Sample != nil || s.config.Trips.AllPairs != nil {
				return s.prepare(ctx)
			}
			return s.expand(ctx)
		})
	}
	return s.solveAndReport(ctx, stage == Report)
}

// begin checks the keys, takes the output folder, gets the inputs, and reads
// the small ones, so that a slip in a table shows before an hour of routing.
func (s *study) begin(ctx context.Context, stage Stage) (unlock func(), err error) {
	c := s.config
	need, ok := map[Stage]func() error{
		Fetch: func() error { return nil }, Filter: c.NeedRoads, Route: c.NeedSites, Expand: c.NeedVehicle, Solve: c.NeedTrips, Report: c.NeedTrips,
	}[stage]
	if !ok {
		return nil, fmt.Errorf("there is no stage %q", stage)
	}
	if err := need(); err != nil {
		return nil, err
	}
	if unlock, err = s.lockFolder(); err != nil {
		return nil, err
	}
	err = s.exclusively(ctx, func() error { return s.fetch(ctx, stage) })
	if err == nil && stage != Fetch && stage != Filter {
		err = s.readTables(stage == Solve || stage == Report)
	}
	if err == nil && stage == Report {
		_, err = s.published()
	}
	if err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

func (s *study) solveAndReport(ctx context.Context, report bool) error {
	err := s.exclusively(ctx, func() error {
		if err := s.prepare(ctx); err != nil {
			return err
		}
		return s.writeProvenance()
	})
	if err != nil {
		return err
	}
	g, err := s.solveGrid(ctx)
	if g == nil || !report || s.Shards > 0 || len(g.results()) == 0 {
		return err
	}
	if ctx.Err() != nil {
		s.log.Line("interrupted: results.csv has the cells so far; run the same command to go on, or `report --stored-only` to report on them")
		return err
	}
	return errors.Join(err, s.report(ctx, g))
}

// prepare makes all that the cells share.
func (s *study) prepare(ctx context.Context) error {
	if err := s.expand(ctx); err != nil {
		return err
	}
	return s.generateTrips()
}

func since(start time.Time) string { return fmt.Sprintf("%.1f s", time.Since(start).Seconds()) }
