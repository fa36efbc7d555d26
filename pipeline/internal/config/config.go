// Package config reads a study's YAML file. It checks what is there; each
// stage asks, through the Need methods, for the keys that it cannot do without.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/internal/table"
)

// Config is a study.
type Config struct {
	// Path is the file's; relative paths in it start from its folder.
	Path  string
	Name  string
	Roads Roads
	Sites Sites
	Trips Trips
	// Timetable says that the vehicles keep their clock times.
	Timetable bool
	Fleet
	Sizes  Sizes
	Units  store.Units
	Solve  Solve
	Report Report
	// Money is nil unless the config has the key.
	Money     *Money
	Corridors []Corridor
	Quotas    []Quota
	// Regions is a table of areas, or nil.
	Regions *Table
	// Together is nil unless the scenarios are solved together.
	Together *Together
	// Years lists those of the study, rising.
	Years []int

	store.Variant
	// Notices say how the file was taken.
	Notices notice.List
	// variants is nil unless the study has scenarios or years.
	variants []*Config
}

// Report holds the keys under `report`.
type Report struct {
	// Published is a table of results to compare with, of which the rows of Network count.
	Published *Table
	Network   string
	// Comparable says that the published results are for this very instance.
	Comparable bool
	Citation   string
	Note       string
}

// Load reads the file, applies the KEY=VALUE assignments, and reports all the faults that it finds.
// With scenarios or years it returns the first of the Variants.
func Load(path string, assignments []string) (*Config, error) {
	root, err := readFile(path)
	if err != nil {
		return nil, err
	}
	for _, assignment := range assignments {
		if err := root.set(assignment); err != nil {
			return nil, err
		}
	}
	return readVariants(path, root, assignments, nil)
}

// read makes sense of one variant's keys.
func read(path string, root *node, variant store.Variant, r *reading) (*Config, error) {
	v := value{root, "", r}.section("name", "roads", "sites", "trips", "vehicle", "vehicles", "sizes", "units", "solve", "report",
		"scenarios", "years", "money", "corridors", "quotas", "regions", "together")
	c := &Config{Path: path, Variant: variant, Name: v.get("name").str(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))}
	c.Roads = c.readRoads(v.get("roads"))
	c.Sites = c.readSites(v.get("sites"))
	c.Timetable = asksForTimetable(v)
	c.Fleet = readFleet(v.get("vehicle"), v.get("vehicles"), c.Roads, c.Timetable)
	c.Trips = c.readTrips(v.get("trips"))
	c.Sizes = c.readSizes(v.get("sizes"))
	c.Money = readMoney(v.get("money"))
	c.Corridors = c.readCorridors(v.get("corridors"))
	c.Quotas = c.readQuotas(v.get("quotas"))
	c.Regions = c.readTable(v.get("regions"))
	units := v.get("units").section("cost", "demand", "energy")
	c.Units = store.Units{Cost: units.get("cost").str(""), Demand: units.get("demand").str(""), Energy: units.get("energy").str("")}
	c.Solve = readSolve(v.get("solve"), c.beyondThePaper())
	c.settleTimetable(v)
	c.checkTimed(v.get("solve"))
	c.checkMoney(v)
	c.warnOfPapersTank(v)
	c.noteConsumption()
	c.settleService(v.get("sizes").get("chargers"))
	c.checkPower(v.get("sizes").get("chargers"))
	c.checkCorridors(v.get("corridors"))
	if c.Solve.CountsEnergy {
		c.Units.Load = cmp.Or(c.Units.Energy, "energy") + " a day"
	}
	c.Report = c.readReport(v.get("report"))
	r.faults.Add(c.checkGridSize())
	return c, r.faults.Err()
}

func readFile(path string) (*node, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("cannot read the config %s (%w); `crslp-pipeline init DIR` writes one to start from", path, errors.Unwrap(err))
	} else if !info.Mode().IsRegular() || info.Size() > maxBytes {
		return nil, fmt.Errorf("%s is not a config file: it must be a regular YAML file of at most 1 MiB", path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, _, err := table.Decode(data, "")
	if err != nil {
		return nil, fmt.Errorf("%s is not a YAML text file", path)
	}
	root, err := parseYAML(strings.ReplaceAll(string(text), "\u00a0", " "), func(line int) string { return fmt.Sprintf("%s:%d", path, line) })
	if err != nil {
		return nil, err
	}
	if root.kind != mapping && root.kind != absent {
		return nil, fmt.Errorf("%s is not a config file: expected YAML keys such as roads, sites and trips", path)
	}
	root.kind = mapping
	return root, nil
}

func (c *Config) readReport(v value) Report {
	v.section("published", "network", "comparable", "citation", "note")
	return Report{
		Published: c.readTable(v.get("published")), Network: v.get("network").str(""), Comparable: v.get("comparable").flag(true),
		Citation: v.get("citation").str(""), Note: v.get("note").str(""),
	}
}

// Plain reports that the study uses none of the keys that go beyond the paper's problem.
func (c *Config) Plain() bool { return c.beyondThePaper() == nil && c.Solve.beyondThePaper() == nil }

// beyondThePaper names the keys in use, outside solve, that only auto knows.
func (c *Config) beyondThePaper() []string {
	return keysInUse(map[string]bool{
		"sizes":           c.Sizes.Menu != nil,
		"stop_minutes":    c.HasTimedStops(),
		"trips.timetable": c.Timetable,
		"years":           c.Year != "",
		"corridors":       c.EnforcesCorridors(),
		"quotas":          c.Quotas != nil,
	})
}

func (c *Config) missing(key, example string) error {
	return fmt.Errorf("%s: the key %s is missing; add it, for example `%s`", c.Path, key, example)
}

// NeedRoads checks the keys that filtering needs.
func (c *Config) NeedRoads() error {
	// Tours may give their own legs. Reading them tells whether they all do.
	doesWithout := (c.OnlyCorridors() || c.Trips.AreAllTours()) && c.Sites.Recipes == nil
	if !c.HasRoads() && !doesWithout {
		return c.missing("roads.osm, roads.table or roads.matrix", "roads: {osm: region.osm.pbf}")
	}
	return nil
}

// HasRoads reports that the study has a map, a table of roads or a matrix.
func (c *Config) HasRoads() bool {
	return c.Roads.OSM != nil || c.Roads.Table != nil || c.Roads.Matrix != nil
}

// NeedSites checks the keys that routing needs.
func (c *Config) NeedSites() error {
	if !c.Sites.Given() && !c.Trips.HasGTFS() {
		return errors.Join(c.NeedRoads(), c.missing("sites", "sites: sites.csv"))
	}
	return c.NeedRoads()
}

// NeedVehicle checks the keys that expanding needs.
func (c *Config) NeedVehicle() error {
	for _, t := range c.Types {
		if t.rangeKm == nil && t.kWhPerKm == 0 && c.RangesKm == nil {
			return errors.Join(c.NeedSites(), c.missing("vehicles."+t.Name+".range_km", "range_km: 300"))
		}
	}
	if c.RangesKm == nil && c.Types == nil && !c.OnlyCorridors() {
		return errors.Join(c.NeedSites(), c.missing("vehicle.range_km", "vehicle: {range_km: 300}"))
	}
	return c.NeedSites()
}

// NeedTrips checks the keys that solving needs.
func (c *Config) NeedTrips() error {
	if !c.Trips.Given() && !c.OnlyCorridors() {
		return errors.Join(c.NeedVehicle(), c.missing("trips", "trips: trips.csv"))
	}
	return c.NeedVehicle()
}

// NeedDeviation checks that trips without a limit of their own can be given one.
func (c *Config) NeedDeviation() error {
	if c.Solve.DeviationsPercent == nil && c.Solve.DetourMinutes == 0 && !c.Timetable {
		return c.missing("solve.deviation_percent", "solve: {deviation_percent: 10}")
	}
	return nil
}
