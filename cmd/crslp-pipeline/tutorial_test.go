package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"crslp/internal/testenv"
)

// follow runs a tutorial's commands, and returns a reader of the results in the output folders under dir.
func follow(t *testing.T, page, dir string) func(out string) []map[string]string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../../docs", page))
	testenv.Must(t, err)
	// The commands are tested, not how far the searches get.
	script := `set -e; crslp-pipeline() { command crslp-pipeline "$@" --set solve.time_limit=3s; }` + "\n"
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(text, -1) {
		script += string(block[1])
	}
	shell := exec.CommandContext(t.Context(), "bash", "-c", script)
	shell.Dir = t.TempDir()
	if output, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return func(out string) []map[string]string {
		return testenv.Rows(t, filepath.Join(shell.Dir, dir, out, "results.csv"))
	}
}

func TestTheTimetablesTutorialRuns(t *testing.T) {
	results := follow(t, "tutorial.md", "buses")
	day, night, phases := results("out")[0], results("night")[0], results("phases")
	if day["trips_dropped"] != "1" || testenv.Number(t, day["unplanned_kwh"]) <= 0 {
		t.Errorf("by day %v", day)
	}
	if night["status"] != "optimal" || testenv.Number(t, night["energy"]) <= testenv.Number(t, day["energy"]) {
		t.Errorf("with the night %v", night)
	}
	if len(phases) != 3 || testenv.Number(t, phases[0]["objective"]) >= testenv.Number(t, phases[2]["objective"]) {
		t.Errorf("phases %v", phases)
	}
}

func TestTheRoundsTutorialRuns(t *testing.T) {
	results := follow(t, "tutorial-rounds.md", "vans")
	phases, cases := results("phases"), results("out")
	if len(phases) != 3 || testenv.Number(t, phases[0]["objective"]) >= testenv.Number(t, phases[2]["objective"]) {
		t.Errorf("phases %v", phases)
	}
	if len(cases) != 4 || cases[3]["method"] != "evaluate" || cases[3]["stations"] != "2" {
		t.Errorf("cases %v", cases)
	}
}

func TestTheOperatorsTutorialRuns(t *testing.T) {
	results := follow(t, "tutorial-operator.md", "network")
	if years := results("out"); len(years) != 2 || testenv.Number(t, years[1]["added_cost"]) <= 0 || len(results("scenarios")) != 4 {
		t.Errorf("years %v", years)
	}
	measured, spaced := results("measured")[0], results("spaced")[0]
	if testenv.Number(t, measured["corridor_percent"]) >= 100 || spaced["corridor_percent"] != "100" {
		t.Errorf("measured %v, spaced %v", measured, spaced)
	}
	if profit, together := results("profit")[0], results("together"); testenv.Number(t, profit["npv"]) <= 0 || together[0]["cost"] != together[2]["cost"] {
		t.Errorf("profit %v, together %v", profit, together)
	}
}
