package config

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The recipes for sites.
const (
	Sample     = "sample"
	AlongRoads = "along_roads"
	FromMap    = "from_map"
	EveryNode  = "every_node"
)

// Sites holds the key `sites`: tables, and recipes whose sites follow theirs.
type Sites struct {
	Tables  []SiteTable
	Recipes []SiteRecipe
}

// SiteTable is one table of sites.
type SiteTable struct {
	Table
	// Made says that a recipe wrote it.
	Made bool
	// BothSides lets both directions of a dual carriageway stop at its sites.
	BothSides bool
	// Kind, Cost and Build stand in for cells that are empty or columns that are absent.
	Kind, Build string
	Cost        float64
	IDPrefix    string
	// Priced says that the config gives Cost.
	Priced bool
	// LeaveOut drops the stations that are off the map, rather than refuse them.
	LeaveOut bool
	// Merge is "id" or "position" if the rows that share that are one station's.
	Merge string
	// Chargers and GridKW stand in for empty cells too. They are 0 and NaN unless the config gives them.
	Chargers, GridKW float64
}

// SiteSample is a recipe for drawing sites on a map.
type SiteSample struct {
	Seed                uint64
	Stations, Terminals int
	// TerminalsIn marks the OSM inputs in which terminals may lie.
	TerminalsIn []bool
}

// SiteRecipe makes a table of sites, which is then read as Table says.
type SiteRecipe struct {
	Name  string
	Table SiteTable
	// One of these is set.
	Sample  *SiteSample
	EveryKm float64
	Kinds   []string
}

// Given reports that the study has sites.
func (s Sites) Given() bool { return s.Tables != nil || s.Recipes != nil }

// Sampled returns the recipe that draws sites, or nil.
func (s Sites) Sampled() *SiteSample {
	if i := slices.IndexFunc(s.Recipes, func(r SiteRecipe) bool { return r.Sample != nil }); i >= 0 {
		return s.Recipes[i].Sample
	}
	return nil
}

// DrawsTerminals reports that trips must wait for the recipes.
func (s Sites) DrawsTerminals() bool { return s.Sampled() != nil && s.Sampled().Terminals > 0 }

func (c *Config) readSites(v value) (sites Sites) {
	names := []string{Sample, AlongRoads, FromMap, EveryNode}
	for _, item := range v.each() {
		item = c.recipe(item, names...)
		if i := slices.IndexFunc(names, func(name string) bool { return item.get(name).given() }); i >= 0 {
			if slices.ContainsFunc(sites.Recipes, func(r SiteRecipe) bool { return r.Name == names[i] }) {
				item.fault(names[i] + " is listed twice; keep one")
			}
			sites.Recipes = append(sites.Recipes, c.readSiteRecipe(item, names[i], len(v.each()) > 1))
			continue
		}
		t := c.readTable(item, slices.Concat([]string{"kind", "cost", "build", "id_prefix", "off_map", "sides", "merge", "chargers", "grid_kw"}, names)...)
		if t == nil {
			continue
		}
		sites.Tables = append(sites.Tables, SiteTable{
			Table: *t, Kind: item.get("kind").choice("", "station", "terminal", "both"), Cost: item.get("cost").number(1, amount),
			Build: item.get("build").choice("", "optional", "existing", "required", "excluded", "rival"), IDPrefix: item.get("id_prefix").str(""),
			Priced: item.get("cost").given(), LeaveOut: item.get("off_map").choice("error", "error", "leave_out") == "leave_out",
			BothSides: item.get("sides").choice("one", "one", "both") == "both",
			Merge:     item.get("merge").choice("", "id", "position"),
			Chargers:  float64(item.get("chargers").whole(0, span{1, 1e4})),
			GridKW:    item.get("grid_kw").number(math.NaN(), limit),
		})
	}
	return sites
}

func (c *Config) readSiteRecipe(item value, name string, mixed bool) SiteRecipe {
	v, common := item.get(name), []string{"cost", "id_prefix", "sides", "grid_kw"}
	item.section(append(common, name)...)
	// These may stand beside the recipe, as they do beside a file, or within it.
	key := func(key string) value {
		if item.get(key).given() {
			return item.get(key)
		}
		return v.get(key)
	}
	r, sides := SiteRecipe{Name: name}, "one"
	switch name {
	case Sample:
		r.Sample = c.readSiteSample(v.section(append(common, "seed", "stations", "terminals", "terminals_in")...), mixed)
	case AlongRoads:
		r.EveryKm, sides = v.section(append(common, "every_km")...).get("every_km").number(10, span{0.05, 1e4}), "both"
		if c.Roads.Matrix != nil {
			v.fault("a matrix has no roads to lie along; use roads.osm or roads.table")
		}
	case EveryNode:
		v.section(common...)
		if c.Roads.Table == nil {
			v.fault("every_node needs roads.table; on a map use along_roads")
		}
	default:
		r.Kinds = []string{"fuel", "services", "rest_area"}
		if kinds := v.section(append(common, "kinds")...).get("kinds"); kinds.given() {
			r.Kinds = nil
			for _, kind := range kinds.each() {
				r.Kinds = append(r.Kinds, kind.choice("fuel", "fuel", "services", "rest_area", "charging"))
			}
		}
		if c.Roads.OSM == nil {
			v.fault("from_map needs roads.osm; with a road table use along_roads")
		}
	}
	r.Table = SiteTable{
		Cost: key("cost").number(1, amount), Priced: true, Made: true, GridKW: key("grid_kw").number(math.NaN(), limit), IDPrefix: key("id_prefix").str(""), LeaveOut: name == FromMap,
		BothSides: key("sides").choice(sides, "one", "both") == "both",
	}
	return r
}

// readSiteSample draws no terminals unasked where it is mixed with other sites.
func (c *Config) readSiteSample(v value, mixed bool) *SiteSample {
	terminals, least := 20, 2.0
	if mixed {
		terminals, least = 0, 0
	}
	sample := &SiteSample{
		Seed: uint64(v.get("seed").whole(1, seeds)), Stations: v.get("stations").whole(100, span{1, MaxSites}), Terminals: v.get("terminals").whole(terminals, span{least, MaxSites}),
		TerminalsIn: slices.Repeat([]bool{!v.get("terminals_in").given()}, len(c.Roads.OSM)),
	}
	if c.Roads.OSM == nil || sample.Stations+sample.Terminals > MaxSites {
		v.fault(fmt.Sprintf("sampling needs roads.osm, and draws at most %d sites", MaxSites))
	}
	for _, name := range v.get("terminals_in").strs() {
		i := slices.IndexFunc(c.Roads.OSM, func(f File) bool { return strings.HasPrefix(strings.ToLower(f.Name), strings.ToLower(name)) })
		if i < 0 {
			v.get("terminals_in").fault(fmt.Sprintf("no file name in roads.osm begins with %q", name))
		} else {
			sample.TerminalsIn[i] = true
		}
	}
	return sample
}
