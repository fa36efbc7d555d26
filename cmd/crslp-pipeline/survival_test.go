package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"crslp/internal/testenv"
)

// program returns the command; testscript.Main has put it on the PATH.
func program(t *testing.T, args ...string) *exec.Cmd {
	return exec.CommandContext(t.Context(), "crslp-pipeline", args...)
}

func objectives(t *testing.T, out string) string {
	var list []string
	for _, row := range testenv.Rows(t, filepath.Join(out, "results.csv")) {
		list = append(list, row["status"], row["objective"])
	}
	return strings.Join(list, " ")
}

var quickDemo = []string{"run", "../../pipeline/samples/demo/towns.yaml", "--set", "solve.capacity=[60,unlimited]", "--set", "solve.deviation_percent=30", "--set", "solve.time_limit=1m", "--out"}

const quickDemoResult = "optimal 560 optimal 540"

func TestARunAfterKillEndsRight(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// Each progress line marks the start of another step, so killing after each one hits every stage.
	for lines := range 8 {
		out := t.TempDir()
		for range 2 {
			victim := program(t, append(quickDemo, out)...)
			stderr, err := victim.StderrPipe()
			testenv.Must(t, err)
			testenv.Must(t, victim.Start())
			for scanner, seen := bufio.NewScanner(stderr), 0; seen < lines && scanner.Scan(); {
				seen++
			}
			time.Sleep(time.Duration(random.IntN(60_000)) * time.Microsecond)
			_ = victim.Process.Kill() // it may have ended already
			_ = victim.Wait()
			if _, err := os.Stat(filepath.Join(out, "results.csv")); err == nil {
				objectives(t, out) // whole, or this fails
			}
		}
		testenv.Run(t, "crslp-pipeline", append(quickDemo, out)...)
		litter, _ := filepath.Glob(filepath.Join(out, "*", "*", ".*tmp"))
		if got := objectives(t, out); got != quickDemoResult || len(litter) > 0 {
			t.Errorf("killed after %d lines: %s, leaving %v", lines, got, litter)
		}
	}
}

// hardStudy is a grid of roads with so many trips that the method cut cannot finish it soon.
func hardStudy(t *testing.T) string {
	const side = 11
	var roads, sites, trips strings.Builder
	for i := range side * side {
		fmt.Fprintf(&sites, "%d,both\n", i)
		fmt.Fprintf(&trips, "%d,%d\n%[1]d,%[3]d\n", i, (i+37)%(side*side), (i+59)%(side*side))
		if i%side > 0 {
			fmt.Fprintf(&roads, "%d,%d,%d\n", i, i-1, 9+i%3)
		}
		if i >= side {
			fmt.Fprintf(&roads, "%d,%d,%d\n", i, i-side, 9+i%4)
		}
	}
	return testenv.File(t, "study.yaml", fmt.Sprintf(
		"roads: {table: %s}\nsites: %s\ntrips: %s\nvehicle: {range_km: 60}\nsolve: {deviation_percent: 20, capacity: [14, 15], method: cut, time_limit: 1h}",
		testenv.File(t, "roads.csv", "from,to,km\n"+roads.String()), testenv.File(t, "sites.csv", "id,kind\n"+sites.String()),
		testenv.File(t, "trips.csv", "origin,destination\n"+trips.String())))
}

func TestASignalKeepsTheBestPlan(t *testing.T) {
	config := hardStudy(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			out := t.TempDir()
			plan := filepath.Join(out, "plans", "range60_dev20_cap14_cut")
			running := program(t, "solve", config, "--out", out)
			testenv.Must(t, running.Start())
			for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
				_, errStations := os.Stat(filepath.Join(plan, "stations.csv"))
				if _, err := os.Stat(filepath.Join(plan, "routes.csv")); err == nil && errStations == nil {
					break
				} else if time.Now().After(deadline) {
					t.Fatal("no plan was saved while the cell ran")
				}
			}
			testenv.Must(t, running.Process.Signal(signal))
			exit, _ := errors.AsType[*exec.ExitError](running.Wait())
			if signal == syscall.SIGKILL {
				testenv.Run(t, "crslp-pipeline", "report", config, "--out", out, "--stored-only")
			} else if exit == nil || exit.ExitCode() != exitInterrupted {
				t.Errorf("ended with %v", exit)
			}
			rows := testenv.Rows(t, filepath.Join(out, "results.csv"))
			if len(rows) != 1 || rows[0]["status"] != "feasible" || rows[0]["finished"] != "false" || testenv.Number(t, rows[0]["bound"]) > testenv.Number(t, rows[0]["objective"]) {
				t.Errorf("results %v", rows)
			}
			testenv.Run(t, "crslp-pipeline", "verify", config, plan, "--out", out)
		})
	}
}

// These need a small file system of their own, which a private mount namespace gives without lasting effect.
func TestFullDiskAndReadOnlyFolder(t *testing.T) {
	if exec.CommandContext(t.Context(), "unshare", "-rm", "mount", "-t", "tmpfs", "none", t.TempDir()).Run() != nil {
		t.Skip("cannot mount a tmpfs in a namespace here")
	}
	demo := `crslp-pipeline "$@" "$DIR"`
	for options, want := range map[string]string{
		"size=700k": "no space left on device", "size=1200k": "no space left on device", "size=2600k": "no space left on device", "ro": "read-only file system",
	} {
		dir := t.TempDir()
		script := `mount -t tmpfs -o "$OPTIONS" none "$DIR" && ! ` + demo + ` && mount -o remount,rw,size=50m "$DIR" && ` + demo + ` && cut -d, -f6,7 "$DIR/results.csv"`
		shell := exec.CommandContext(t.Context(), "unshare", append([]string{"-rm", "sh", "-c", script, "sh"}, quickDemo...)...)
		shell.Env = append(os.Environ(), "DIR="+dir, "OPTIONS="+options)
		output, err := shell.CombinedOutput()
		if text := string(output); err != nil || !strings.Contains(text, want) || !strings.Contains(text, "cannot write") || !strings.HasSuffix(text, "optimal,560\noptimal,540\n") {
			t.Errorf("%s: %v\n%s", options, err, output)
		}
	}
}

func TestStoppedYearsNeverLoseAStoredPlanOrBound(t *testing.T) {
	out := t.TempDir()
	args := []string{"solve", hardStudy(t), "--out", out, "--set", "solve={deviation_percent: 20, capacity: 15}", "--set", "years={2030: {trips.scale: 0.7}, 2035: {trips.scale: 1}}", "--set"}
	stored := func() (sum float64, bounds []float64) {
		for _, row := range testenv.Rows(t, filepath.Join(out, "results.csv")) {
			sum = testenv.Number(t, row["years_objective"])
			bounds = append(bounds, testenv.Number(t, row["bound"]), testenv.Number(t, row["years_bound"]))
		}
		return sum, bounds
	}
	testenv.Run(t, "crslp-pipeline", append(args, "solve.time_limit=1s")...)
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		sumBefore, boundsBefore := stored()
		running := program(t, append(args, "solve.time_limit=1h")...)
		testenv.Must(t, running.Start())
		time.Sleep(time.Second)
		_ = running.Process.Signal(signal) // it may have ended already
		_ = running.Wait()
		sum, bounds := stored()
		for i := range bounds {
			if sum > sumBefore || bounds[i] < boundsBefore[i] {
				t.Fatalf("%s: %g with the bounds %v became %g with %v", signal, sumBefore, boundsBefore, sum, bounds)
			}
		}
	}
}

func TestACellsProcessEndsWithTheProgram(t *testing.T) {
	running := program(t, "solve", hardStudy(t), "--out", t.TempDir())
	testenv.Must(t, running.Start())
	children := func() []string {
		lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", running.Process.Pid))
		var pids []string
		for _, list := range lists {
			content, _ := os.ReadFile(list)
			pids = append(pids, strings.Fields(string(content))...)
		}
		return pids
	}
	if _, err := os.Stat("/proc/thread-self/children"); err != nil {
		t.Skip("this system does not list a process's children")
	}
	waitUntil(t, "a cell's process has begun", func() bool { return len(children()) > 0 })
	child := children()[0]
	time.Sleep(300 * time.Millisecond)
	testenv.Must(t, running.Process.Kill())
	_ = running.Wait()
	waitUntil(t, "the cell's process has ended", func() bool {
		command, _ := os.ReadFile("/proc/" + child + "/cmdline")
		return len(command) == 0
	})
}

func waitUntil(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain until ", what)
		}
	}
}
