package pipeline

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/internal/testenv"
	"crslp/osm"
	"crslp/routing"
)

// testdata/format-1 is a study as format version 1 stored it. It must never be regenerated.
func TestFormat1StillOpens(t *testing.T) {
	dir, log := t.TempDir(), new(bytes.Buffer)
	testenv.Must(t, os.CopyFS(dir, os.DirFS("testdata/format-1")))
	options := Options{Config: filepath.Join(dir, "study.yaml"), Out: filepath.Join(dir, "stored"), Log: log}
	roads, err := osm.Read(t.Context(), []string{filepath.Join(options.Out, "roads.osm.pbf")}, osm.Options{})
	testenv.Must(t, err)
	matrix, err := routing.ReadMatrix(filepath.Join(options.Out, "matrix.parquet"))
	testenv.Must(t, err)
	network, err := expand.ReadDir(filepath.Join(options.Out, "network", "range100_refuel10"))
	testenv.Must(t, err)
	study, err := store.Read[store.Study](store.StudyFile(options.Out))
	testenv.Must(t, err)
	if got := fmt.Sprint(len(roads.Ways), matrix.IDs(), len(network.Arcs), network.Vehicle, len(study.Cells)); got != "1 [A B C M N] 10 {100 50 50 10} 3" {
		t.Errorf("read %s", got)
	}
	options.StoredOnly = true
	wantOutcomes(t, run(t, Report, options), "infeasible 5 2")
	if !strings.Contains(log.String(), "reused 3 of 3 cells") {
		t.Errorf("the stored cells were not taken as they are:\n%s", log)
	}
	// That release could prune wrongly, so what its trees proved is proven again, once.
	options.StoredOnly = false
	for _, want := range []string{"as an earlier release solved it", "reused 3 of 3 cells"} {
		log.Reset()
		if wantOutcomes(t, run(t, Solve, options), "infeasible 5 2"); !strings.Contains(log.String(), want) {
			t.Errorf("no %q in\n%s", want, log)
		}
	}
}

// openStored reports on a copy of a release's study without solving, and checks that no stored table loses a value.
func openStored(t *testing.T, release, outcomes string) (Options, *bytes.Buffer) {
	t.Helper()
	dir, log := t.TempDir(), new(bytes.Buffer)
	testenv.Must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", release))))
	options := Options{Config: filepath.Join(dir, "study.yaml"), Out: filepath.Join(dir, "stored"), Log: log, StoredOnly: true}
	paths, err := filepath.Glob(filepath.Join(options.Out, "plans", "*", "*.csv"))
	testenv.Must(t, err)
	stored := map[string][]map[string]string{}
	for _, path := range paths {
		stored[path] = testenv.Rows(t, path)
	}
	wantOutcomes(t, run(t, Report, options), outcomes)
	cells := len(strings.Fields(outcomes))
	if !strings.Contains(log.String(), fmt.Sprintf("reused %d of %d cells", cells, cells)) || strings.Contains(log.String(), "differs") {
		t.Errorf("the stored cells were not taken as they are:\n%s", log)
	}
	keepsItsValues := func(old, row map[string]string) bool {
		maps.DeleteFunc(row, func(column, _ string) bool {
			_, had := old[column]
			return !had
		})
		return maps.Equal(old, row)
	}
	for path, old := range stored {
		if !slices.EqualFunc(old, testenv.Rows(t, path), keepsItsValues) {
			t.Errorf("%s lost some of %v", path, old)
		}
	}
	options.StoredOnly = false
	return options, log
}

// testdata/b4a5d73 is a study as that release stored it. It must never be regenerated.
func TestAStudyOfReleaseB4a5d73StillOpens(t *testing.T) {
	options, log := openStored(t, "b4a5d73", "290 515 infeasible")
	// That release could round the remedy of an infeasible cell down, so the phases are solved again, once.
	for _, want := range []string{"as an earlier release solved it", "reused 3 of 3 cells"} {
		log.Reset()
		wantOutcomes(t, run(t, Solve, options), "290 515 infeasible")
		if !strings.Contains(log.String(), want) {
			t.Errorf("no %q in\n%s", want, log)
		}
	}
}

// testdata/4576367 has timed stops, tours, years, scenarios, a corridor and a shortlist. It must never be regenerated.
func TestAStudyOfRelease4576367StillOpens(t *testing.T) {
	const outcomes = "670 790 540 620 9 0 9 12"
	options, log := openStored(t, "4576367", outcomes)
	log.Reset()
	wantOutcomes(t, run(t, Solve, options), outcomes)
	if !strings.Contains(log.String(), "reused 6 of 8 cells") {
		t.Errorf("only two of the shortlist's plans hold a charger for longer than was counted, yet:\n%s", log)
	}
	cell, err := store.Read[store.Cell](filepath.Join(options.Out, "plans", "base_2030_range220_stop30_dev30_cap-unlimited_auto", "cell.json"))
	testenv.Must(t, err)
	if !slices.ContainsFunc(cell.Workers, func(w store.Worker) bool { return w.Name == "spacing" }) {
		t.Errorf("the workers that it names are now %v", cell.Workers)
	}
	options.Out = t.TempDir()
	wantOutcomes(t, run(t, Solve, options), "670 790 540 620")
}

func FuzzStoredFiles(f *testing.F) {
	for _, name := range []string{"matrix.parquet", "study.json", "plans/range100_refuel10_dev20_cap3_auto/cell.json"} {
		content, err := os.ReadFile(filepath.Join("testdata/format-1/stored", name))
		testenv.Must(f, err)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		path := testenv.File(t, "stored", string(content))
		_, errMatrix := routing.ReadMatrix(path)
		_, errRouter := routing.ReadRouter(path)
		_, errCell := store.Read[store.Cell](path)
		for _, err := range []error{errMatrix, errRouter, errCell} {
			if err != nil && !strings.Contains(err.Error(), path) {
				t.Errorf("the error %q does not name the file", err)
			}
		}
	})
}
