// Package slurm writes a study's job scripts and submits them.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"crslp/internal/store"
	"crslp/pipeline/internal/workdir"
)

// defaultMaxArray keeps task numbers below Slurm's default MaxArraySize of 1001.
const defaultMaxArray = 1000

// Work is what a study still lacks.
type Work struct {
	Prepared bool
	// Pending lists positions among the study's Cells, each of which may take CellTime.
	Pending  []int
	Cells    int
	CellTime time.Duration
}

// Cluster says how to run the program there.
type Cluster struct {
	Dir workdir.Dir
	// Each script runs Executable with a command, and then Arguments.
	Executable string
	Arguments  []string
	Cores      int
	Memory     string
	// PrepareTime limits the preparation and the report, and MaxArray, if above 0, the tasks of the array.
	PrepareTime time.Duration
	MaxArray    int
	Extra       []string
	DryRun      bool
}

func (c Cluster) jobsFile() string { return c.Dir.Path(workdir.State, "slurm-jobs.json") }

// Submit queues the preparation, an array over the pending cells, and the report. It returns the ids of the jobs that were taken.
func (c Cluster) Submit(ctx context.Context, work Work) (ids []string, err error) {
	var taken []string
	var after []string
	for _, j := range c.jobs(work) {
		var answer job
		if answer, err = c.submit(ctx, j, after); err != nil {
			break
		}
		ids, taken = append(ids, answer.id), append(taken, answer.String())
		// A failed preparation cancels the array, rather than leave it waiting for ever. Whatever becomes of single tasks, the report shows the rest.
		if after = []string{"--dependency=afterany:" + answer.id}; j.name == "prepare" {
			after = []string{"--dependency=afterok:" + answer.id, "--kill-on-invalid-dep=yes"}
		}
		// A dependency names a job of the same cluster.
		if answer.cluster != "" {
			c.Extra = append(slices.Clip(c.Extra), "--clusters="+answer.cluster)
		}
	}
	if len(taken) > 0 && !c.DryRun {
		err = errors.Join(err, store.Write(c.jobsFile(), &taken))
	}
	return ids, err
}

// request is a job to submit.
type request struct {
	name, command string
	limit         time.Duration
	options       []string
}

func (c Cluster) jobs(work Work) (requests []request) {
	if !work.Prepared {
		requests = append(requests, request{name: "prepare", command: "expand", limit: c.PrepareTime})
	}
	if len(work.Pending) > 0 {
		shards := min(work.Cells, defaultMaxArray)
		if c.MaxArray > 0 {
			shards = min(work.Cells, c.MaxArray)
		}
		var tasks []int
		for _, i := range work.Pending {
			tasks = append(tasks, i%shards+1)
		}
		slices.Sort(tasks)
		limit := time.Duration((work.Cells+shards-1)/shards)*(work.CellTime+work.CellTime/10) + 10*time.Minute
		command := fmt.Sprintf(`solve --shard "$SLURM_ARRAY_TASK_ID/%d"`, shards)
		requests = append(requests, request{"solve", command, limit, []string{"--array=" + ranges(slices.Compact(tasks))}})
	}
	return append(requests, request{name: "report", command: "report --stored-only", limit: c.PrepareTime})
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
