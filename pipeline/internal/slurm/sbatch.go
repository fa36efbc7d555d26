package slurm

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
)

// job is sbatch's answer. The cluster is named only where there are several.
type job struct{ id, cluster string }

func (j job) String() string { return strings.TrimSuffix(j.id+";"+j.cluster, ";") }

var parsable = regexp.MustCompile(`^(\d+)(?:;(\S+))?$`)

// parseJob takes the last line that is an id, since sites print banners around it.
func parseJob(answer string) (job, bool) {
	for _, line := range slices.Backward(strings.Split(answer, "\n")) {
		if m := parsable.FindStringSubmatch(strings.TrimSpace(line)); m != nil {
			return job{m[1], m[2]}, true
		}
	}
	return job{}, false
}

// RefuseWhileQueued fails if jobs of the last submission have not ended.
func (c Cluster) RefuseWhileQueued(ctx context.Context) error {
	earlier, err := store.Read[[]string](c.jobsFile())
	if err != nil || c.DryRun || len(*earlier) == 0 {
		return nil //nolint:nilerr // no readable record means no earlier jobs
	}
	var where, queued []string
	if last, _ := parseJob((*earlier)[len(*earlier)-1]); last.cluster != "" {
		where = []string{"--clusters=" + last.cluster}
	}
	listing, err := exec.CommandContext(ctx, "squeue", append(where, "--all", "--noheader", "--format=%F")...).Output()
	if err != nil {
		return fmt.Errorf("cannot ask squeue about this study's earlier jobs: %w", err)
	}
	for _, text := range *earlier {
		if j, _ := parseJob(text); slices.Contains(strings.Fields(string(listing)), j.id) {
			queued = append(queued, j.id)
		}
	}
	if len(queued) > 0 {
		return fmt.Errorf("jobs of this study are still queued or running; wait for them, or run `scancel %s`", strings.Join(append(where, queued...), " "))
	}
	return nil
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

// sbatch refuses more than one of these.
var memoryOption = regexp.MustCompile(`^--mem(-per-cpu|-per-gpu)?(=|$)`)

func (c Cluster) submit(ctx context.Context, r request, after []string) (job, error) {
	script := c.Dir.Path("slurm", r.name+".sh")
	if err := atomicfile.WriteBytes(script, fmt.Appendf(nil, "#!/bin/sh\nexec %s %s %s\n", shellWords(c.Executable), r.command, shellWords(c.Arguments...))); err != nil {
		return job{}, err
	}
	log := r.name + "-%j.log"
	if r.name == "solve" {
		log = r.name + "-%A_%a.log"
	}
	// The log's path is relative, since Slurm would read a % in the folder's name as a pattern.
	options := []string{"--parsable", "--job-name=crslp-" + r.name, "--chdir=" + c.Dir.Path("slurm"), "--output=" + log, "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(c.Cores)}
	if !slices.ContainsFunc(c.Extra, memoryOption.MatchString) {
		options = append(options, "--mem="+c.Memory)
	}
	options = slices.Concat(options, []string{"--time=" + strconv.Itoa(int(math.Ceil(r.limit.Minutes())))}, after, r.options, c.Extra, []string{script})
	if c.Dir.Log.Line("sbatch " + shellWords(options...)); c.DryRun {
		return job{id: strings.ToUpper(r.name) + "_ID"}, nil
	}
	var stderr strings.Builder
	sbatch := exec.CommandContext(ctx, "sbatch", options...)
	sbatch.Stderr = &stderr
	answer, err := sbatch.Output()
	if err != nil {
		return job{}, fmt.Errorf("sbatch did not take the %s job (%w); run this on a Slurm login node, or split the study with --shard; if it refuses the array, lower --max-array\n%s", r.name, err, strings.TrimSpace(stderr.String()))
	}
	j, ok := parseJob(string(answer))
	if !ok {
		return job{}, fmt.Errorf("sbatch took the %s job, but its answer has no job id: %.200q; look for the job with squeue", r.name, answer)
	}
	return j, nil
}
