package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"crslp/internal/testenv"
)

func TestTheTutorialRuns(t *testing.T) {
	text, err := os.ReadFile("../../docs/tutorial.md")
	testenv.Must(t, err)
	script := "set -e\n"
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(text, -1) {
		script += string(block[1])
	}
	shell := exec.CommandContext(t.Context(), "sh", "-c", script)
	shell.Dir = t.TempDir()
	if output, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	phases, shortlist := testenv.Rows(t, filepath.Join(shell.Dir, "vans", "out", "results.csv")), testenv.Rows(t, filepath.Join(shell.Dir, "vans", "shortlist", "results.csv"))
	if len(phases) != 3 || testenv.Number(t, phases[0]["objective"]) >= testenv.Number(t, phases[2]["objective"]) || shortlist[0]["stations"] != "2" {
		t.Errorf("phases %v, shortlist %v", phases, shortlist)
	}
}
