// Package studytest sets up a small study for the tests of the stages.
package studytest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"crslp/internal/progress"
	"crslp/internal/testenv"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
)

// Two roads lead from A to B: 80 km by M, which costs 3, and 84 km by N, which costs 2.
var files = map[string]string{
	"study.yaml": "roads: {table: roads.csv}\nsites: sites.csv\ntrips: trips.csv\nvehicle: {range_km: 100}\nsolve: {deviation_percent: 10}\n",
	"roads.csv":  "from,to,km\nA,M,40\nM,B,40\nA,N,42\nN,B,42\n",
	"sites.csv":  "id,kind,cost,lat,lon\nA,terminal,,0,0\nB,terminal,,0,0.7\nM,station,3,0,0.35\nN,station,2,0.1,0.35\n",
	"trips.csv":  "origin,destination,demand\nA,B,2\nB,A,3\n",
}

// Prepare writes the study into dir and prepares it. A change is a file's name, a colon and its lines, or else KEY=VALUE.
func Prepare(t *testing.T, dir string, changes ...string) (*prepare.Instance, error) {
	t.Helper()
	write := func(name, content string) {
		testenv.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	for name, content := range files {
		write(name, content)
	}
	var set []string
	for _, change := range changes {
		if name, content, isFile := strings.Cut(change, ":\n"); isFile {
			write(name, content)
		} else {
			set = append(set, change)
		}
	}
	c, err := config.Load(filepath.Join(dir, "study.yaml"), set)
	testenv.Must(t, err)
	tables, err := inputs.Read(c, "", inputs.Wanted{Trips: true})
	if err != nil {
		return nil, err
	}
	return prepare.Study{Config: c, Shared: &prepare.Shared{}, Dir: workdir.Dir{Root: filepath.Join(dir, "out"), Log: progress.New(nil)}}.Instance(t.Context(), tables)
}

// Instance is Prepare for a study with no fault, in a fresh folder.
func Instance(t *testing.T, changes ...string) *prepare.Instance {
	t.Helper()
	in, err := Prepare(t, t.TempDir(), changes...)
	testenv.Must(t, err)
	return in
}
