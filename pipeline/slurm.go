package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/solve"
)

// Cluster says how to run a study on Slurm.
type Cluster struct {
	// Executable is the path of crslp-pipeline, which the nodes must see, as they must the config and the folders.
	Executable string
	// Memory is each job's request, such as 4G, and PrepareTime the limit of the preparation and the report.
	Memory      string
	PrepareTime time.Duration
	// Extra holds further sbatch options, such as --partition=long.
	Extra []string
	// DryRun writes the scripts and shows the commands, but submits nothing.
	DryRun bool
}

// maxArray keeps task numbers below Slurm's default MaxArraySize of 1001.
const maxArray = 1000

// Submit queues what a study still lacks: its preparation, a job array over
// the unfinished cells, and the report. It returns the jobs' ids.
func Submit(ctx context.Context, options Options, cluster Cluster) ([]string, error) {
	for _, path := range []*string{&options.Config, &options.Out, &options.DataDir, &cluster.Executable} {
		if *path != "" {
			var err error
			if *path, err = filepath.Abs(*path); err != nil {
				return nil, err
			}
		}
	}
	s, err := open(options)
	if err != nil {
		return nil, err
	}
	if err := s.config.NeedTrips(); err != nil {
		return nil, err
	}
	q := submission{study: s, Cluster: cluster}
	if err := q.refuseWhileQueued(ctx); err != nil {
		return nil, err
	}
	unlock, err := s.lockFolder()
	if err != nil {
		return nil, err
	}
	prepared, todo, err := s.whatIsMissing(ctx)
	if unlock(); err != nil {
		return nil, err
	}
	err = q.submitAll(ctx, prepared, todo)
	if len(q.ids) > 0 && !q.DryRun {
		err = errors.Join(err, store.Write(q.jobsFile(), &q.ids))
	}
	return q.ids, err
}

// whatIsMissing finds out without doing any stage's work. Until the study is
// prepared no stored cell can be judged, so all are listed; their tasks reuse what they can.
func (s *study) whatIsMissing(ctx context.Context) (prepared bool, todo []int, err error) {
	s.readOnly = true
	for _, file := range s.filesOf(Solve) {
		if _, absent := os.Stat(s.path(file)); absent != nil && file.URL != "" {
			err = errStale
		}
	}
	if err == nil {
		err = s.readTables(true)
	}
	if err == nil {
		err = s.prepare(ctx)
	}
	if errors.Is(err, errStale) {
		for i := range s.config.Cells() {
			todo = append(todo, i)
		}
		return false, todo, nil
	} else if err != nil {
		return false, nil, err
	}
	_, todo, err = s.survey()
	return true, todo, err
}

type submission struct {
	*study
	Cluster
	ids []string
}

func (q *submission) jobsFile() string { return q.out(stateDir, "slurm-jobs.json") }

func (q *submission) refuseWhileQueued(ctx context.Context) error {
	earlier, err := store.Read[[]string](q.jobsFile())
	if err != nil || q.DryRun {
		return nil //nolint:nilerr // no readable record means no earlier jobs
	}
	listing, err := exec.CommandContext(ctx, "squeue", "--noheader", "--format=%F").Output()
	if err != nil {
		return fmt.Errorf("cannot ask squeue about this study's earlier jobs: %w", err)
	}
	queued := slices.DeleteFunc(*earlier, func(id string) bool { return !slices.Contains(strings.Fields(string(listing)), id) })
	if len(queued) > 0 {
		return fmt.Errorf("jobs of this study are still queued or running; wait for them, or run `scancel %s`", strings.Join(queued, " "))
	}
	return nil
}

func (q *submission) submitAll(ctx context.Context, prepared bool, todo []int) error {
	var after []string
	cores := max(1, q.Jobs)
	if q.Jobs == 0 && slices.Contains(q.config.Solve.Methods, solve.Auto) {
		cores = 2
	}
	if !prepared {
		if err := q.submit(ctx, "prepare", "expand", cores, q.PrepareTime); err != nil {
			return err
		}
		// A failed preparation cancels the array, rather than leave it waiting for ever.
		after = []string{"--dependency=afterok:" + q.ids[0], "--kill-on-invalid-dep=yes"}
	}
	if len(todo) > 0 {
		cells := len(q.config.Cells())
		shards := min(cells, maxArray)
		var tasks []int
		for _, i := range todo {
			tasks = append(tasks, i%shards+1)
		}
		slices.Sort(tasks)
		limit := q.config.Solve.TimeLimit
		limit = time.Duration((cells+shards-1)/shards)*(limit+limit/10) + 10*time.Minute
		command := fmt.Sprintf(`solve --shard "$SLURM_ARRAY_TASK_ID/%d"`, shards)
		if err := q.submit(ctx, "solve", command, cores, limit, append(after, "--array="+ranges(slices.Compact(tasks)))...); err != nil {
			return err
		}
		// Whatever becomes of single tasks, the report shows the rest.
		after = []string{"--dependency=afterany:" + q.ids[len(q.ids)-1]}
	}
	return q.submit(ctx, "report", "report --stored-only", cores, q.PrepareTime, after...)
}

// ranges writes rising numbers as 1-3,7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		if parts = append(parts, strconv.Itoa(numbers[0])); n > 1 {
			parts[len(parts)-1] += "-" + strconv.Itoa(numbers[n-1])
		}
		numbers = numbers[n:]
	}
	return strings.Join(parts, ",")
}

var plainWord = regexp.MustCompile(`^[\w./:=,@+-]+$`)

func shellWords(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

func (q *submission) submit(ctx context.Context, name, command string, cores int, limit time.Duration, options ...string) error {
	args := []string{q.Config, "--out", q.Out, "--data-dir", q.dataDir(), "--jobs", strconv.Itoa(cores)}
	for _, assignment := range q.Set {
		args = append(args, "--set", assignment)
	}
	script := q.out("slurm", name+".sh")
	if err := atomicfile.WriteBytes(script, fmt.Appendf(nil, "#!/bin/sh\nexec %s %s %s\n", shellWords(q.Executable), command, shellWords(args...))); err != nil {
		return err
	}
	log := name + "-%j.log"
	if name == "solve" {
		log = name + "-%A_%a.log"
	}
	// The log's path is relative, since Slurm would read a % in the folder's name as a pattern.
	sbatch := slices.Concat([]string{
		"--parsable", "--job-name=crslp-" + name, "--chdir=" + q.out("slurm"), "--output=" + log, "--ntasks=1",
		"--cpus-per-task=" + strconv.Itoa(cores), "--mem=" + q.Memory, "--time=" + strconv.Itoa(int(math.Ceil(limit.Minutes()))),
	}, options, q.Extra, []string{script})
	q.log.Line("sbatch " + shellWords(sbatch...))
	if q.DryRun {
		q.ids = append(q.ids, strings.ToUpper(name)+"_ID")
		return nil
	}
	var stderr strings.Builder
	submit := exec.CommandContext(ctx, "sbatch", sbatch...)
	submit.Stderr = &stderr
	answer, err := submit.Output()
	if err != nil {
		return fmt.Errorf("sbatch did not take the %s job (%w); run this on a Slurm login node, or split the study with --shard\n%s", name, err, strings.TrimSpace(stderr.String()))
	}
	id, _, _ := strings.Cut(strings.TrimSpace(string(answer)), ";")
	q.ids = append(q.ids, id)
	return nil
}
