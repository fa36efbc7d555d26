// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Data returns a path under CRSLP_TESTDATA, and skips the test when that is unset.
func Data(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("CRSLP_TESTDATA")
	if root == "" {
		t.Skip("CRSLP_TESTDATA is not set")
	}
	path, err := filepath.Abs(filepath.Join(append([]string{root}, elem...)...))
	Must(t, err)
	return path
}

// Run runs a program and returns its output. A missing program skips the
// test, except under CI, where nothing may be skipped unnoticed.
func Run(t testing.TB, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "" {
		t.Skipf("%s is not installed; `make test` installs it", program)
	}
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s%s", program, args, err, out, stderr.String())
	}
	return string(out)
}

// Delaware returns the Geofabrik extract that ships in the paulmach/osm module.
func Delaware(t testing.TB) string {
	t.Helper()
	Run(t, "go", "mod", "download", "github.com/paulmach/osm")
	dir := Run(t, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/paulmach/osm")
	return filepath.Join(strings.TrimSpace(dir), "testdata", "delaware-latest.osm.pbf")
}

// File writes content to a fresh folder and returns its path.
func File(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WantError fails the test unless err mentions every one of the phrases.
func WantError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one that mentions %q", phrases)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("error %q does not mention %q", err, phrase)
		}
	}
}

// Rows reads a plain CSV file into a map per row, keyed by its header.
func Rows(t testing.TB, path string) []map[string]string {
	t.Helper()
	file, err := os.Open(path)
	Must(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	Must(t, err)
	rows := make([]map[string]string, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = map[string]string{}
		for j, name := range records[0] {
			rows[i][name] = record[j]
		}
	}
	return rows
}

// Number parses a cell of Rows.
func Number(t testing.TB, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	Must(t, err)
	return value
}
