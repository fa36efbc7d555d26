package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"crslp/internal/store"
	"crslp/internal/testenv"
)

func starter(t *testing.T) Options {
	t.Helper()
	config, err := Init(t.TempDir())
	testenv.Must(t, err)
	// The paper's rule for stops lets every method take part.
	text, err := os.ReadFile(config)
	testenv.Must(t, err)
	testenv.Must(t, os.WriteFile(config, bytes.Replace(text, []byte("stop_minutes: 10"), []byte("refuel_minutes: 20"), 1), 0o600))
	return Options{Config: config, Out: t.TempDir()}
}

// starterOutcomes are the optima that CBC finds for the exported cells.
const starterOutcomes = "670 490 570 370"

func TestURLsAreDownloadedOnlyWhenAbsent(t *testing.T) {
	options := starter(t)
	server := httptest.NewServer(http.FileServer(http.Dir(filepath.Dir(options.Config))))
	address := "sites=" + server.URL + "/sites.csv"
	wantOutcomes(t, run(t, Solve, options, address), starterOutcomes)
	server.Close()
	wantOutcomes(t, run(t, Solve, options, address), starterOutcomes)

	options.Set, options.DataDir = []string{address}, t.TempDir()
	testenv.WantError(t, Run(t.Context(), Solve, options), "cannot reach", "--data-dir", "sites.csv  from")
	options.Set, options.DataDir = []string{address, "sites.sha256=" + strings.Repeat("ab", 32)}, filepath.Dir(options.Config)
	testenv.WantError(t, Run(t.Context(), Solve, options), "sites.csv: wrong checksum")
}

func TestSharingChangesNoAnswer(t *testing.T) {
	for _, axis := range []string{"solve.capacity=[unlimited,60,45,41,40,30]", "solve.budget=[500,100,400,200,300]"} {
		grid := []string{axis, "solve.deviation_percent=[50,25,15,10]"}
		cold := run(t, Solve, starter(t), append(grid, "solve.share=false")...)
		shared := run(t, Solve, starter(t), grid...)
		wantOutcomes(t, shared, outcomes(t, cold))
		if a, b := testenv.Rows(t, filepath.Join(cold, "results.csv")), testenv.Rows(t, filepath.Join(shared, "results.csv")); a[1]["shared"] != "false" || b[1]["shared"] != "true" {
			t.Errorf("%s: shared is %s without sharing and %s with", axis, a[1]["shared"], b[1]["shared"])
		}
	}
}

func TestALongerLimitGoesOnFromTheStoredPlan(t *testing.T) {
	options, log := starter(t), new(bytes.Buffer)
	one := []string{"solve.capacity=unlimited", "solve.deviation_percent=50", "solve.share=false"}
	run(t, Solve, options, one...)
	// Make the stored cell one that ran out of time with this plan.
	path := filepath.Join(options.Out, "plans", "range200_refuel20_dev50_cap-unlimited_auto", "cell.json")
	cell, err := store.Read[store.Cell](path)
	testenv.Must(t, err)
	cell.Status, cell.Bound = "feasible", 1
	testenv.Must(t, store.Write(path, cell))
	wantOutcomes(t, run(t, Solve, options, one...), "feasible")

	options.Log = log
	wantOutcomes(t, run(t, Solve, options, append(one, "solve.time_limit=1h")...), "370")
	if row := testenv.Rows(t, filepath.Join(options.Out, "results.csv"))[0]; row["shared"] != "true" || !strings.Contains(log.String(), "the time limit has changed") {
		t.Errorf("%v\n%s", row, log)
	}
}

func TestACrashedWorkerCostsOneCell(t *testing.T) {
	options := starter(t)
	run(t, Solve, options, "solve.deviation_percent=25")
	options.Worker = []string{"sh", "-c", "echo ClpSimplexDual.cpp: Assertion failed >&2; kill -ABRT $$"}
	testenv.WantError(t, Run(t.Context(), Report, options), "solver process died", "Assertion failed")
	wantOutcomes(t, options.Out, "670 490 unknown unknown")
	options.Worker = nil
	wantOutcomes(t, run(t, Solve, options), starterOutcomes)
}

func TestASecondRunOnOneFolderIsRefused(t *testing.T) {
	options := starter(t)
	first, err := open(options)
	testenv.Must(t, err)
	unlock, err := first.Lock(false)
	testenv.Must(t, err)
	testenv.WantError(t, Run(t.Context(), Solve, options), "another run", options.Out)
	unlock()
	wantOutcomes(t, run(t, Solve, options), starterOutcomes)
}

func TestEveryDamagedFileIsMadeAgain(t *testing.T) {
	options := starter(t)
	run(t, Solve, options)
	testenv.Must(t, filepath.WalkDir(options.Out, func(path string, entry fs.DirEntry, err error) error {
		content, _ := os.ReadFile(path)
		if err != nil || entry.IsDir() || len(content) == 0 {
			return err
		}
		damaged := bytes.Clone(content)
		damaged[len(damaged)/2] ^= 1
		testenv.Must(t, os.WriteFile(path, damaged, 0o600))
		wantOutcomes(t, run(t, Solve, options), starterOutcomes)
		if now, _ := os.ReadFile(path); bytes.Equal(now, damaged) && entry.Name() != "results.csv" {
			t.Errorf("%s is still damaged", path)
		}
		return nil
	}))
}

func TestANewerFormatIsNotOverwritten(t *testing.T) {
	options := starter(t)
	run(t, Solve, options)
	path := filepath.Join(options.Out, "plans", "range200_refuel20_dev50_cap-unlimited_auto", "cell.json")
	testenv.Must(t, os.WriteFile(path, fmt.Appendf(nil, `{"format_version": %d}`, store.FormatVersion+1), 0o600))
	if err := Run(t.Context(), Solve, options); !errors.Is(err, store.ErrNewer) {
		t.Errorf("error %v", err)
	}
}
