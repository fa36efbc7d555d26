package main

import (
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"crslp-pipeline": main}) }

// TestScripts runs the command as a user would, on the files in each script.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){"column": column}})
}

// column FILE NAME VALUE... checks one column of a CSV file, top to bottom.
func column(ts *testscript.TestScript, _ bool, args []string) {
	file, err := os.Open(ts.MkAbs(args[0]))
	ts.Check(err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	ts.Check(err)
	i := slices.Index(rows[0], args[1])
	if i < 0 {
		ts.Fatalf("no column %s in %v", args[1], rows[0])
	}
	var got []string
	for _, row := range rows[1:] {
		got = append(got, row[i])
	}
	if !slices.Equal(got, args[2:]) {
		ts.Fatalf("column %s is %q, want %q", args[1], strings.Join(got, " "), strings.Join(args[2:], " "))
	}
}
