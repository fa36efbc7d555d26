package config

import (
	"strings"
	"testing"
	"time"

	"crslp/internal/testenv"
)

const sample = `# a study
roads: {osm: [a.pbf, "https://example.org/maps/b.pbf?x=1"]}
sites: &table {file: s.csv, decimal: comma}
trips: {<<: *table, file: t.csv}
vehicle:
  range_km: [100, 200, 100]
solve:
  deviation_percent: 5
  capacity: [1_000, Unlimited]
  time_limit: 90
`

func TestGridAndOverrides(t *testing.T) {
	c, err := Load(testenv.File(t, "study.yaml", "\ufeff"+strings.ReplaceAll(sample, "\n", "\r\n")), []string{"solve.method=[cut, path]", "sites.cost=7"})
	testenv.Must(t, err)
	cells := c.Cells()
	if len(cells) != 8 || cells[0].Name() != "range100_dev5_cap1000_cut" || cells[7].Name() != "range200_dev5_cap-unlimited_path" {
		t.Errorf("cells %v", cells)
	}
	if c.Solve.TimeLimit != 90*time.Second || c.Sites.Tables[0].Cost != 7 || c.Trips.Table.Source.Decimal != "comma" || c.Roads.OSM[1].Name != "b.pbf" {
		t.Errorf("config %+v", c)
	}
}

func TestRefusals(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := '1'; i <= '9'; i++ {
		laughs += "a" + string(i) + ": &a" + string(i) + " [" + strings.Repeat("*a"+string(i-1)+", ", 8) + "x]\n"
	}
	many := "[" + strings.Join(strings.Split("1 2 3 4 5 6 7 8 9 10 11 12", " "), ",") + "]"
	for text, want := range map[string]string{
		"solve:\n  capacity: 5\n  capacity: 6":  "study.yaml:3",
		"solve:\n  time_limit: soon":            "study.yaml:2: solve.time_limit",
		"solve: {deviation_percent: .nan}":      "must be a number",
		"solve: {capacity: []}":                 "the list is empty",
		"solve: {method: cut-inf, capacity: 5}": "ignores capacities",
		"solve: 5":                              "expected keys and values",
		"vehicle: {range_km: 0}":                "above 0",
		"vehicle: {range: 100}":                 `did you mean "range_km"`,
		"roads: {osm: ftp://example.org/a.pbf}": "http or https",
		"sites: {file: a.csv, sha256: abc}":     "64 hexadecimal",
		"- a\n- b":                              "not a config file",
		"name: a\n---\nname: b":                 "second YAML document",
		"name: " + strings.Repeat("[", 100000):  "nested more than 32",
		"name: &self [*self]":                   "nested more than 32",
		laughs:                                  "number more than",
		"vehicle: {range_km: " + many + ", refuel_minutes: " + many + "}\nsolve: {capacity: " + many + ", budget: " + many + "}": "above the limit of 10000",
	} {
		_, err := Load(testenv.File(t, "study.yaml", text), nil)
		testenv.WantError(t, err, want)
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(sample, "solve.capacity=[1,2]")
	f.Fuzz(func(t *testing.T, text, assignment string) {
		c, err := Load(testenv.File(t, "study.yaml", text), []string{assignment})
		if err != nil && !strings.Contains(err.Error(), "study.yaml") && !strings.Contains(err.Error(), "--set") {
			t.Errorf("the error %q does not say where", err)
		} else if err == nil && len(c.Cells()) > maxCells {
			t.Errorf("%d cells", len(c.Cells()))
		}
	})
}
