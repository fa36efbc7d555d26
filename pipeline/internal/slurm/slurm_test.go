package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"crslp/internal/progress"
	"crslp/internal/testenv"
	"crslp/pipeline/internal/workdir"
)

// mockCluster puts an sbatch and an squeue on the path that note their arguments and give fixed answers.
func mockCluster(t *testing.T, answer string) (c Cluster, calls func() []string) {
	dir := t.TempDir()
	for name, output := range map[string]string{"sbatch": answer, "squeue": "CLUSTER: north\n42"} {
		script := fmt.Sprintf("#!/bin/sh\necho \"$*\" >>\"${0%%/*}/calls\"\necho '%s'\n", output)
		testenv.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(script), 0o700))
	}
	t.Setenv("PATH", dir)
	return Cluster{Dir: workdir.Dir{Root: dir, Log: progress.New(nil)}, Memory: "4G", Cores: 1}, func() []string {
		text, _ := os.ReadFile(filepath.Join(dir, "calls"))
		return strings.Split(strings.TrimSpace(string(text)), "\n")
	}
}

var fiveCells = Work{Prepared: true, Cells: 5, Pending: []int{0, 1, 3, 4}, CellTime: 100 * time.Minute}

func TestBannersAndClusterNames(t *testing.T) {
	c, calls := mockCluster(t, "Welcome; 3 nodes are down\n42;north\nGoodbye")
	ids, err := c.Submit(t.Context(), fiveCells)
	if report := calls()[1]; err != nil || fmt.Sprint(ids) != "[42 42]" || !strings.Contains(report, "--dependency=afterany:42 --clusters=north") {
		t.Errorf("%v, %v, after %q", ids, err, report)
	}
	testenv.WantError(t, c.RefuseWhileQueued(t.Context()), "scancel --clusters=north 42")
	if asked := calls()[2]; !strings.Contains(asked, "--clusters=north") {
		t.Errorf("squeue got %q", asked)
	}
}

func TestAnAnswerWithNoID(t *testing.T) {
	c, _ := mockCluster(t, "Queued, probably")
	_, err := c.Submit(t.Context(), fiveCells)
	testenv.WantError(t, err, "no job id")
}

func TestMemoryPerCPUAndASmallArray(t *testing.T) {
	c, calls := mockCluster(t, "7")
	c.Extra, c.MaxArray = []string{"--mem-per-cpu=2G"}, 3
	_, err := c.Submit(t.Context(), fiveCells)
	// Cells 1, 2, 4 and 5 fall to tasks 1 and 2, and a task has two cells of 110 minutes, plus 10.
	if array := calls()[0]; err != nil || strings.Contains(array, "--mem=") || !strings.Contains(array, "--time=230 --array=1-2 --mem-per-cpu=2G") {
		t.Errorf("%q, %v", array, err)
	}
}
