package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/slurm"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// Cluster says how to run a study on Slurm.
type Cluster struct {
	// Executable is the path of crslp-pipeline, which the nodes must see, as they must the config and the folders.
	Executable string
	// Memory is each job's request, such as 4G, and PrepareTime the limit of the preparation and the report.
	Memory      string
	PrepareTime time.Duration
	// Extra holds further sbatch options, such as --partition=long. One that requests memory replaces Memory.
	Extra []string
	// DryRun writes the scripts and shows the commands, but submits nothing.
	DryRun bool
	// MaxArray is the most tasks that the array may have; 0 means 1,000.
	MaxArray int
}

// Submit queues what a study still lacks: its preparation, a job array over
// the unfinished cells, and the report. It returns the jobs' ids.
func Submit(ctx context.Context, options Options, cluster Cluster) (ids []string, err error) {
	for _, path := range []*string{&options.Config, &options.Out, &options.DataDir, &cluster.Executable} {
		if *path != "" {
			if *path, err = filepath.Abs(*path); err != nil {
				return nil, err
			}
		}
	}
	if cluster.MaxArray < 0 {
		return nil, fmt.Errorf("--max-array is %d; it must be at least 1", cluster.MaxArray)
	}
	s, err := open(options)
	if err != nil {
		return nil, err
	}
	_, _, errNeeds := needsOfAll(s.Config, Solve)
	queue := queueOf(s, options, cluster)
	if err := errors.Join(errNeeds, queue.RefuseWhileQueued(ctx)); err != nil {
		return nil, err
	}
	unlock, err := s.Lock(false)
	if err != nil {
		return nil, err
	}
	work, err := whatIsMissing(ctx, s, options)
	if unlock(); err != nil {
		return nil, err
	}
	return queue.Submit(ctx, work)
}

func queueOf(s prepare.Study, options Options, cluster Cluster) slurm.Cluster {
	cores := max(1, s.Jobs)
	if s.Jobs == 0 && slices.Contains(s.Config.Solve.Methods, solve.Auto) {
		cores = 2
	}
	arguments := []string{options.Config, "--out", options.Out, "--data-dir", string(s.Data), "--jobs", strconv.Itoa(cores)}
	for _, assignment := range options.Set {
		arguments = append(arguments, "--set", assignment)
	}
	return slurm.Cluster{
		Dir: s.Dir, Executable: cluster.Executable, Arguments: arguments, Cores: cores, Memory: cluster.Memory,
		PrepareTime: cluster.PrepareTime, MaxArray: cluster.MaxArray, Extra: cluster.Extra, DryRun: cluster.DryRun,
	}
}

// whatIsMissing finds out without doing any stage's work. Until the study is
// prepared no stored cell can be judged, so all are listed; their tasks reuse what they can.
func whatIsMissing(ctx context.Context, s prepare.Study, options Options) (slurm.Work, error) {
	work := slurm.Work{Cells: len(config.Tasks(s.Config.Variants()))}
	for _, task := range config.Tasks(s.Config.Variants()) {
		for _, c := range s.Config.Variants() {
			limit := c.Solve.TimeLimit * time.Duration(len(task))
			if c.Solve.Outages {
				limit *= 2
			}
			if c.Solve.Alternatives { // at most each of its cells is a first step
				limit += c.Solve.TimeLimit * time.Duration(len(task))
			}
			work.CellTime = max(work.CellTime, limit)
		}
	}
	for i := range work.Cells {
		work.Pending = append(work.Pending, i)
	}
	files, wanted, _ := needsOfAll(s.Config, Solve) // the keys were checked
	if slices.ContainsFunc(files, s.Data.Lacks) {
		return work, nil
	}
	s.ReadOnly = true
	variants, told := variantsOf(s), announcer{log: s.Log}
	for i := range variants {
		err := readTables(ctx, &variants[i], wanted)
		told.announce(variants[i].Tables.Notices)
		if err != nil {
			return work, err
		}
	}
	family, err := familyOf(ctx, variants)
	if errors.Is(err, workdir.ErrStale) {
		return work, nil
	} else if err != nil {
		return work, err
	}
	grid, err := cells.Open(family, settingsOf(options))
	if err == nil {
		work.Prepared, work.Pending = true, grid.Pending
	}
	return work, err
}
