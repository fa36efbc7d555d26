package config

import (
	"maps"
	"slices"
	"strings"

	"crslp/osm"
	"crslp/routing"
)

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
	// Nodes places a road table's nodes. Directions maps the values of its column oneway, in lower case.
	Nodes      *Table
	Directions map[string]Direction
	// Zones lists nodes that no route passes through. With TerminalsAreZones, those of all terminals are such.
	Zones             []string
	TerminalsAreZones bool
	// Closed lists, rising, the ids of ways on the map that no vehicle may use.
	Closed []int64
	// Square says that the matrix has an origin in each row and a destination in each column. Minutes is such a table of its times.
	Square  bool
	Minutes *Table
}

// Direction is in which ways a road may be driven.
type Direction string

// Forward is from a road's first node to its second.
const (
	Forward  Direction = "forward"
	Backward Direction = "backward"
	BothWays Direction = "both"
	Closed   Direction = "closed"
)

// AllLegs reports that the table between so many sites keeps every leg.
func (r *Roads) AllLegs(sites int) bool { return r.Legs == "all" || (r.Legs == "" && sites <= 15_000) }

func (c *Config) readRoads(v value) Roads {
	v.section("osm", "table", "matrix", "speed_kmh", "highways", "max_snap_km", "profile", "legs", "route_by", "zones", "closed")
	exclusive(v, "osm", "table", "matrix")
	roads := Roads{
		Table: c.readTable(v.get("table"), "directed", "directions", "nodes"), Matrix: c.readTable(v.get("matrix"), "directed", "layout", "minutes"),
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
	c.readNetwork(v, &roads)
	return roads
}

// readNetwork reads the keys that only one kind of roads has.
func (c *Config) readNetwork(v value, roads *Roads) {
	roads.Nodes = c.readTable(v.get("table").get("nodes"))
	roads.Minutes = c.readTable(v.get("matrix").get("minutes"))
	roads.Square = v.get("matrix").get("layout").choice("rows", "rows", "matrix") == "matrix" || roads.Minutes != nil
	directions := v.get("table").get("directions").section(string(Forward), string(Backward), string(BothWays), string(Closed))
	for _, direction := range directions.keys {
		for _, text := range directions.get(direction).strs() {
			if roads.Directions == nil {
				roads.Directions = map[string]Direction{}
			}
			roads.Directions[strings.ToLower(text)] = Direction(direction)
		}
	}
	zones := v.get("zones")
	roads.TerminalsAreZones = zones.kind == scalar && zones.text == "terminals"
	if !roads.TerminalsAreZones {
		roads.Zones = zones.strs()
	}
	if zones.given() && roads.Table == nil {
		zones.fault("zones are nodes of roads.table; remove this key")
	}
	for _, id := range v.get("closed").each() {
		roads.Closed = append(roads.Closed, int64(id.whole(0, seeds)))
	}
	slices.Sort(roads.Closed)
	if roads.Closed != nil && roads.OSM == nil {
		v.get("closed").fault("these are ids of OpenStreetMap ways; leave a table's roads out with `where: id != …`")
	}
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
