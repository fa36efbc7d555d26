package config

import (
	"fmt"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/osm"
	"crslp/routing"
)

// Limits on a study's size, far above real use.
const (
	MaxSites = 100_000
	MaxTrips = 10_000_000
	maxCells = 10_000
)

// File is an input: a Path, or a URL whose base name is Name.
type File struct {
	Path, URL, Name string
	SHA256          string
}

// Table is a file of rows, and how to read it.
type Table struct {
	File
	Source table.Source
}

// Roads holds the keys under `roads`. One of OSM, Table and Matrix is set.
type Roads struct {
	OSM           []File
	Table, Matrix *Table
	// Directed says whether a row holds for its own direction alone. It is nil where the file must tell.
	Directed  *bool
	SpeedKmh  float64
	Highways  []string
	MaxSnapKm float64
	Profile   routing.Profile
	// Legs is "all", "in_range", or "" to go by the number of sites.
	Legs string
	// ByDistance makes a leg the shortest route.
	ByDistance bool
}

// AllLegs reports that the table between so many sites keeps every leg.
func (r *Roads) AllLegs(sites int) bool { return r.Legs == "all" || (r.Legs == "" && sites <= 15_000) }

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
}

// SiteSample is a recipe for drawing sites on a map.
type SiteSample struct {
	Seed                uint64
	Stations, Terminals int
	// TerminalsIn marks the OSM inputs in which terminals may lie.
	TerminalsIn []bool
}

// Trips holds the key `trips`. One of its tables and recipes is set.
type Trips struct {
	Table *Table
	// Matrix has an origin in each row and a destination in each column.
	Matrix   *Table
	AllPairs *AllPairs
	Sample   *expand.TripRecipe
	Gravity  *Gravity
	// Scale multiplies every demand.
	Scale float64
}

// Gravity asks for flows that grow with the terminals' weights and fall with distance. Weight names a column of the sites.
type Gravity struct {
	AllPairs
	Weight          string
	Exponent, Total float64
}

// Given reports that the study has trips.
func (t Trips) Given() bool { return t.Table != nil || t.Matrix != nil || t.Recipe() }

// Recipe reports that the trips are made rather than read.
func (t Trips) Recipe() bool { return t.AllPairs != nil || t.Sample != nil || t.Gravity != nil }

// AllPairs asks for one trip between every two terminals in a range of distances.
type AllPairs struct{ MinKm, MaxKm float64 }

var sha256Digits = regexp.MustCompile(`^[0-9a-f]{64}$`)

func (c *Config) readFile(v value, extraKeys ...string) File {
	location := v
	var f File
	if v.kind == mapping {
		location = v.section(append([]string{"file", "sha256"}, extraKeys...)...).get("file")
		if f.SHA256 = strings.ToLower(v.get("sha256").str("")); f.SHA256 != "" && !sha256Digits.MatchString(f.SHA256) {
			v.get("sha256").fault("expected 64 hexadecimal digits, as sha256sum prints them")
		}
	}
	text := location.str("")
	if text == "" {
		location.fault("expected a file name or a URL")
	} else if strings.Contains(text, "://") {
		address, err := url.Parse(text)
		if err != nil || (address.Scheme != "http" && address.Scheme != "https") || strings.Trim(path.Base(address.Path), "./") == "" {
			location.fault(fmt.Sprintf("%q must be an http or https address that ends in a file name", text))
			return f
		}
		f.URL, f.Name = text, path.Base(address.Path)
		return f
	}
	if f.Path, f.Name = text, filepath.Base(text); !filepath.IsAbs(text) {
		f.Path = filepath.Join(filepath.Dir(c.Path), text)
	}
	return f
}

func (c *Config) readTable(v value, extraKeys ...string) *Table {
	if !v.given() {
		return nil
	}
	t := &Table{File: c.readFile(v, append([]string{"columns", "header", "sheet", "decimal", "encoding", "units", "ignore", "where"}, extraKeys...)...)}
	t.Source = table.Source{
		Sheet: v.get("sheet").str(""), Header: v.get("header").strs(), Encoding: v.get("encoding").str(""),
		Decimal: v.get("decimal").choice("", "point", "comma"), Columns: v.get("columns").texts(), Units: v.get("units").texts(), Ignore: v.get("ignore").strs(),
	}
	if where := v.get("where"); where.given() {
		var err error
		if t.Source.Where, err = table.ParseCondition(where.str("")); err != nil {
			where.fault(err.Error())
		}
	}
	return t
}

// exclusive notes a fault when more than one of the keys is given.
func exclusive(v value, keys ...string) {
	given := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !v.get(key).given() })
	if len(given) > 1 {
		v.get(given[1]).fault("give only one of " + strings.Join(keys, ", ") + "; remove " + given[0] + ", or set it to null")
	}
}

func (c *Config) readRoads(v value) Roads {
	v.section("osm", "table", "matrix", "speed_kmh", "highways", "max_snap_km", "profile", "legs", "route_by")
	exclusive(v, "osm", "table", "matrix")
	roads := Roads{
		Table: c.readTable(v.get("table"), "directed"), Matrix: c.readTable(v.get("matrix"), "directed"),
		SpeedKmh: v.get("speed_kmh").number(60, span{0.1, 1e4}), MaxSnapKm: v.get("max_snap_km").number(10, limit),
		Highways: osm.MainRoads(), Legs: v.get("legs").choice("", "all", "in_range"),
	}
	for _, directed := range []value{v.get("table").get("directed"), v.get("matrix").get("directed")} {
		if directed.given() {
			roads.Directed = new(directed.flag(false))
		}
	}
	for _, item := range v.get("osm").each() {
		roads.OSM = append(roads.OSM, c.readFile(item))
	}
	if highways := v.get("highways"); highways.given() {
		roads.Highways = highways.strs()
	}
	roads.ByDistance = v.get("route_by").choice("time", "time", "distance") == "distance"
	if roads.ByDistance && roads.Matrix != nil {
		v.get("route_by").fault("a matrix brings its own routes; remove this key")
	}
	roads.Profile = readProfile(v.get("profile"), routing.Car())
	if v.get("profile").given() && (roads.Table != nil || roads.Matrix != nil) {
		v.get("profile").fault(profileNeedsOSM)
	}
	return roads
}

const profileNeedsOSM = "a profile applies only to roads.osm; a table or matrix brings its own times"

func readProfile(v value, profile routing.Profile) routing.Profile {
	base := v
	if v.kind == mapping {
		base = v.section("base", "speeds_kmh", "top_speed_kmh", "weight_tonnes", "height_metres", "width_metres", "length_metres", "ferries").get("base")
	}
	switch base.choice("", "car", "truck") {
	case "car":
		profile = routing.Car()
	case "truck":
		profile = routing.Truck()
	}
	profile.SpeedsKmh = maps.Clone(profile.SpeedsKmh)
	for _, class := range v.get("speeds_kmh").names() {
		speed := v.get("speeds_kmh").get(class)
		if profile.SpeedsKmh[class] = speed.number(0, span{0, 1e3}); profile.SpeedsKmh[class] > 0 && profile.SpeedsKmh[class] < 1 {
			speed.fault("a speed must be at least 1, or 0 to close the class")
		}
	}
	profile.TopSpeedKmh = v.get("top_speed_kmh").number(profile.TopSpeedKmh, span{1, 1e3})
	profile.WeightTonnes = v.get("weight_tonnes").number(profile.WeightTonnes, nonNegative)
	profile.HeightMetres = v.get("height_metres").number(profile.HeightMetres, nonNegative)
	profile.WidthMetres = v.get("width_metres").number(profile.WidthMetres, nonNegative)
	profile.LengthMetres = v.get("length_metres").number(profile.LengthMetres, nonNegative)
	profile.Ferries = v.get("ferries").flag(profile.Ferries)
	return profile
}

// recipe lets a bare word, as in `trips: all_pairs`, stand for that recipe with its defaults, unless a file has that name.
func (c *Config) recipe(v value, names ...string) value {
	if v.kind != scalar || !slices.Contains(names, v.text) {
		return v
	}
	if _, err := os.Stat(filepath.Join(filepath.Dir(c.Path), v.text)); err != nil {
		v.node = &node{kind: mapping, where: v.where, keys: []string{v.text}, items: []*node{{kind: mapping, where: v.where}}}
	}
	return v
}

var seeds = span{0, 1 << 53}

func readSpan(v value) AllPairs {
	return AllPairs{v.get("min_km").number(0, nonNegative), v.get("max_km").number(limit.high, limit)}
}

func (c *Config) readTrips(v value) Trips {
	v = c.recipe(v, "all_pairs", "sample", "gravity")
	exclusive(v, "file", "all_pairs", "sample", "gravity")
	trips := c.readTripSource(v, "all_pairs", "sample", "gravity", "scale")
	trips.Scale = v.get("scale").number(1, span{1e-12, 1e12})
	return trips
}

func (c *Config) readTripSource(v value, keys ...string) Trips {
	if v.get("all_pairs").given() || v.get("sample").given() || v.get("gravity").given() {
		v.section(append(keys, "file")...)
	}
	if pairs := v.get("all_pairs"); pairs.given() {
		return Trips{AllPairs: new(readSpan(pairs.section("min_km", "max_km")))}
	}
	if g := v.get("gravity"); g.given() {
		g.section("weight", "exponent", "total", "min_km", "max_km")
		return Trips{Gravity: &Gravity{readSpan(g), g.get("weight").str(""), g.get("exponent").number(1.5, span{0, 10}), g.get("total").number(1000, span{1e-9, 1e15})}}
	}
	if sample := v.get("sample"); sample.given() {
		sample.section("seed", "count", "mean_km", "origins_percent", "both_percent", "long_percent")
		recipe := &expand.TripRecipe{
			Seed: uint64(sample.get("seed").whole(1, seeds)), Count: sample.get("count").whole(100, span{1, MaxTrips}),
			MeanKm: sample.get("mean_km").number(500, positive), LongShare: sample.get("long_percent").number(10, percent) / 100,
			OriginShare: sample.get("origins_percent").number(10, percent) / 100, BothShare: sample.get("both_percent").number(20, percent) / 100,
		}
		return Trips{Sample: recipe}
	}
	t := c.readTable(v, append(keys, "layout")...)
	if v.get("layout").choice("rows", "rows", "matrix") == "matrix" {
		return Trips{Matrix: t}
	}
	return Trips{Table: t}
}

// Files lists every input file.
func (c *Config) Files() []File {
	files := slices.Clone(c.Roads.OSM)
	for _, t := range []*Table{c.Roads.Table, c.Roads.Matrix, c.Trips.Table, c.Trips.Matrix, c.Report.Published} {
		if t != nil {
			files = append(files, t.File)
		}
	}
	for _, t := range c.Sites.Tables {
		files = append(files, t.File)
	}
	return files
}
