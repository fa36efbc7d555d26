package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	docs "github.com/urfave/cli-docs/v3"
	"github.com/urfave/cli/v3"

	"crslp/internal/suggest"
	"crslp/pipeline"
)

const workerCommand = "cell-worker"

func newApp() *cli.Command {
	app := &cli.Command{
		Name: "crslp-pipeline", Version: programVersion(), EnableShellCompletion: true,
		Usage: "decide where to build refuelling and charging stations, and prove how good the plan is",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Value: "out", Usage: "write everything under `DIR`", TakesFile: true},
			&cli.StringFlag{Name: "data-dir", Usage: "look in `DIR` for inputs given as URLs, and download them there", DefaultText: "OUT/data", TakesFile: true},
			&cli.StringSliceFlag{Name: "set", Usage: "change a config key, as in `KEY=VALUE` with a YAML value"},
			&cli.IntFlag{Name: "jobs", Usage: "use `N` cores, and solve up to N cells side by side", DefaultText: "all cores, one cell at a time"},
		},
		Commands: []*cli.Command{
			stage("run", pipeline.Report, "run every stage", shardFlag(), storedOnlyFlag()),
			stage("fetch", pipeline.Fetch, "download the inputs given as URLs"),
			stage("filter", pipeline.Filter, "keep the main roads of the OpenStreetMap files"),
			stage("route", pipeline.Route, "find the fastest legs between all sites"),
			stage("expand", pipeline.Expand, "write each vehicle's network of legs within range"),
			stage("solve", pipeline.Solve, "solve the grid of cells", shardFlag()),
			stage("report", pipeline.Report, "write the tables, the figures and index.html", storedOnlyFlag()),
			command("demo", "", "run the built-in Delaware study", demo,
				&cli.BoolFlag{Name: "inputs-only", Usage: "write the samples to OUT/demo-inputs, and run nothing"}),
			command("init", "DIR", "write a commented config and sample tables", initialize,
				&cli.StringFlag{Name: "gtfs", Usage: "write a study of the buses in the GTFS archive `FEED` instead", TakesFile: true}),
			command("check", "CONFIG", "report all problems in the input, and solve nothing", check),
			command("verify", "CONFIG PLAN_DIR", "check a plan's stations.csv, and its routes.csv or charging.csv, against the input", verify),
			command("evaluate", "CONFIG STATIONS", "find what a table of stations serves, and what each one's outage loses", evaluate),
			{Name: "export", Usage: "write the grid's cells for other tools", Action: unknownCommand, Commands: []*cli.Command{
				command("mps", "CONFIG", "as compact models for HiGHS, SCIP, Gurobi or CBC", simply(pipeline.ExportMPS)),
				command("geojson", "CONFIG", "as stations and routes for a GIS", simply(pipeline.ExportGeoJSON)),
			}},
			command("slurm", "CONFIG", "submit what the study still lacks to Slurm", slurm,
				&cli.StringFlag{Name: "memory", Value: "4G", Usage: "request `SIZE` for each job"},
				&cli.DurationFlag{Name: "prepare-time", Value: 2 * time.Hour, Usage: "time limit of the preparation and of the report"},
				&cli.StringSliceFlag{Name: "sbatch", Usage: "pass `OPTION` to sbatch, as in --sbatch=--partition=long"},
				&cli.IntFlag{Name: "max-array", Value: 1000, Usage: "use at most `N` tasks, where the cluster's MaxArraySize is lower than usual"},
				&cli.BoolFlag{Name: "dry-run", Usage: "write the scripts and show the commands, but submit nothing"}),
			command("schema", "", "print a JSON Schema of the config, for editors", schema),
			{Name: "manual-page", Hidden: true, Action: manualPage},
			{Name: workerCommand, Hidden: true, Action: func(context.Context, *cli.Command) error { return pipeline.ServeWorker() }},
		},
		Action:         unknownCommand,
		ExitErrHandler: func(context.Context, *cli.Command, error) {},
		ConfigureShellCompletionCommand: func(c *cli.Command) {
			c.Hidden, c.Usage = false, "print the completion script for bash, zsh, fish or pwsh"
		},
	}
	tune(app)
	return app
}

func tune(c *cli.Command) {
	c.DisableSliceFlagSeparator = true // a comma belongs to the YAML value
	c.OnUsageError = func(_ context.Context, c *cli.Command, err error, _ bool) error {
		return fmt.Errorf("%w; see `%s --help`", err, c.FullName())
	}
	for _, child := range c.Commands {
		tune(child)
	}
}

func unknownCommand(_ context.Context, c *cli.Command) error {
	var names []string
	for _, child := range c.VisibleCommands() {
		names = append(names, child.Name)
	}
	if !c.Args().Present() {
		return fmt.Errorf("name one of the commands %s; see `%s --help`", strings.Join(names, ", "), c.FullName())
	}
	return fmt.Errorf("unknown command %q; %s", c.Args().First(), suggest.Among(c.Args().First(), names))
}

func shardFlag() cli.Flag {
	return &cli.StringFlag{Name: "shard", Usage: "solve only part `I/N` of the cells, with I from 1 to N"}
}

func storedOnlyFlag() cli.Flag {
	return &cli.BoolFlag{Name: "stored-only", Usage: "report on the cells that have results, and solve none"}
}

type action func(ctx context.Context, c *cli.Command, options pipeline.Options) error

func command(name, arguments, usage string, run action, flags ...cli.Flag) *cli.Command {
	return &cli.Command{Name: name, ArgsUsage: arguments, Usage: usage, Flags: flags, Action: func(ctx context.Context, c *cli.Command) error {
		if want := len(strings.Fields(arguments)); c.NArg() != want {
			return fmt.Errorf("expected %d arguments but got %q; usage: %s %s [options]", want, c.Args().Slice(), c.FullName(), arguments)
		}
		options, err := optionsOf(c)
		if err != nil {
			return err
		}
		return run(ctx, c, options)
	}}
}

func optionsOf(c *cli.Command) (pipeline.Options, error) {
	options := pipeline.Options{
		Config: c.Args().First(), Set: c.StringSlice("set"), Out: c.String("out"), DataDir: c.String("data-dir"), Jobs: c.Int("jobs"),
		StoredOnly: c.Bool("stored-only"), Log: os.Stderr, Program: "crslp-pipeline " + programVersion(),
	}
	if self, err := os.Executable(); err == nil {
		options.Worker = []string{self, workerCommand}
	}
	if c.IsSet("shard") {
		part, whole, _ := strings.Cut(c.String("shard"), "/")
		var errPart, errWhole error
		options.Shard, errPart = strconv.Atoi(part)
		if options.Shards, errWhole = strconv.Atoi(whole); errPart != nil || errWhole != nil || options.Shards < 1 {
			return options, fmt.Errorf("--shard is %q; write i/n with i from 1 to n, such as 2/8", c.String("shard"))
		}
	}
	return options, nil
}

func simply(run func(context.Context, pipeline.Options) error) action {
	return func(ctx context.Context, _ *cli.Command, options pipeline.Options) error { return run(ctx, options) }
}

func stage(name string, stage pipeline.Stage, usage string, flags ...cli.Flag) *cli.Command {
	return command(name, "CONFIG", usage, simply(func(ctx context.Context, options pipeline.Options) error {
		return pipeline.Run(ctx, stage, options)
	}), flags...)
}

func say(c *cli.Command, text string, err error) error {
	if err == nil {
		_, err = fmt.Fprintln(c.Root().Writer, text)
	}
	return err
}

func demo(ctx context.Context, c *cli.Command, options pipeline.Options) error {
	if c.Bool("inputs-only") {
		dir, err := pipeline.DemoInputs(options.Out)
		return say(c, "Wrote "+dir+".", err)
	}
	return say(c, "Open "+options.Out+"/report/index.html in a browser.", pipeline.Demo(ctx, options))
}

func initialize(_ context.Context, c *cli.Command, _ pipeline.Options) error {
	if c.IsSet("gtfs") {
		path, err := pipeline.InitFromFeed(c.String("gtfs"), c.Args().First())
		return say(c, "Wrote "+path+". Its bus and its costs are placeholders; edit them, then use the commands check and run.", err)
	}
	path, err := pipeline.Init(c.Args().First())
	return say(c, "Wrote "+path+". Edit it and the tables beside it, then use the commands check and run.", err)
}

func schema(_ context.Context, c *cli.Command, _ pipeline.Options) error {
	text, err := pipeline.Schema()
	return say(c, strings.TrimSpace(string(text)), err)
}

func manualPage(_ context.Context, c *cli.Command) error {
	page, err := docs.ToManWithSection(c.Root(), 1)
	return say(c, page, err)
}

func check(ctx context.Context, c *cli.Command, options pipeline.Options) error {
	summary, err := pipeline.Check(ctx, options)
	return say(c, summary, err)
}

func verify(ctx context.Context, c *cli.Command, options pipeline.Options) error {
	summary, err := pipeline.Verify(ctx, options, c.Args().Get(1))
	return say(c, summary, err)
}

func evaluate(ctx context.Context, c *cli.Command, options pipeline.Options) error {
	return pipeline.Evaluate(ctx, options, c.Args().Get(1))
}

func slurm(ctx context.Context, c *cli.Command, options pipeline.Options) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	ids, err := pipeline.Submit(ctx, options, pipeline.Cluster{
		Executable: self, Memory: c.String("memory"), PrepareTime: c.Duration("prepare-time"), Extra: c.StringSlice("sbatch"), DryRun: c.Bool("dry-run"),
		MaxArray: c.Int("max-array"),
	})
	if c.Bool("dry-run") {
		return err
	}
	return say(c, "Submitted the jobs "+strings.Join(ids, " "), err)
}
