package config

import (
	"math"
	"slices"

	"crslp/expand"
)

// Trips holds the key `trips`. One of its tables and recipes is set.
type Trips struct {
	Table *Table
	// Matrix has an origin in each row and a destination in each column.
	Matrix   *Table
	AllPairs *AllPairs
	Sample   *expand.TripRecipe
	Gravity  *Gravity
	// Scale multiplies every demand. It includes the key factor.
	Scale float64
	// ContestedPercent is the demand that a trip keeps if rivals could carry it, and NaN unless the config says.
	ContestedPercent float64
	// LeaveOut drops the trips with an end off the map, rather than refuse them.
	LeaveOut bool
	// Tours says that Table has a row for each halt or leg. Return makes each trip a tour there and back.
	Tours, Return bool
	// DwellMinutes is that of a halt whose row gives none, and NaN unless the config says.
	DwellMinutes float64
	// DateOrder settles dates such as 2/3/2030. It is DayFirst, MonthFirst or "".
	DateOrder string
	Schedule
	// Further lists the tables after the first.
	Further []Trips
}

// Sources lists the first table or the recipe, and the further tables.
func (t Trips) Sources() []Trips { return append([]Trips{t}, t.Further...) }

// Dwell is DwellMinutes, or else 0.
func (t Trips) Dwell() float64 {
	if math.IsNaN(t.DwellMinutes) {
		return 0
	}
	return t.DwellMinutes
}

// HasTours reports that some trips may have halts.
func (t Trips) HasTours() bool {
	return slices.ContainsFunc(t.Sources(), func(source Trips) bool { return source.Tours || source.Return })
}

// AreAllTours reports that every table has a row for each halt or leg, or is a feed.
func (t Trips) AreAllTours() bool {
	return !slices.ContainsFunc(t.Sources(), func(source Trips) bool { return !source.Tours })
}

// The orders of a date's numbers.
const (
	DayFirst   = "day_first"
	MonthFirst = "month_first"
)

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
type AllPairs struct {
	MinKm, MaxKm float64
	BothWays     bool
}

func readSpan(v value) AllPairs {
	return AllPairs{v.get("min_km").number(0, nonNegative), v.get("max_km").number(limit.high, limit), v.get("both_ways").flag(false)}
}

func (c *Config) readTrips(v value) Trips {
	items := v.each()
	if len(items) == 0 {
		return Trips{Scale: 1}
	}
	trips := c.readTripItem(items[0])
	for _, item := range items[1:] {
		further := c.readTripItem(item)
		if trips.Recipe() || further.Recipe() {
			item.fault("a list takes only tables; run the recipe alone, and list the inputs/trips.csv that it writes")
		}
		trips.Further = append(trips.Further, further)
	}
	return trips
}

func (c *Config) readTripItem(v value) Trips {
	v = c.recipe(v, "all_pairs", "sample", "gravity")
	exclusive(v, "file", "all_pairs", "sample", "gravity")
	trips := c.readTripSource(v, "all_pairs", "sample", "gravity", "scale", "factor", "contested_percent", "off_map", "return", "dwell_minutes",
		"dates", "timetable", "night", "depot", "date", "site_cost")
	trips.Scale = v.get("scale").number(1, span{1e-12, 1e12}) * v.get("factor").number(1, span{1e-12, 1e12})
	trips.ContestedPercent = v.get("contested_percent").number(math.NaN(), percent)
	trips.LeaveOut = v.get("off_map").choice("error", "error", "leave_out") == "leave_out"
	trips.Return = v.get("return").flag(false)
	trips.DwellMinutes = v.get("dwell_minutes").number(math.NaN(), span{0, 1e5})
	trips.DateOrder = v.get("dates").choice("", DayFirst, MonthFirst)
	c.readSchedule(v, &trips)
	switch {
	case trips.Tours && trips.Return:
		v.get("return").fault("a tour lists its own way back; remove this key, and end each tour with a row for its depot")
	case c.Timetable:
	case trips.Tours && c.NeedTimedStops() != "":
		v.get("layout").fault(c.NeedTimedStops() + ", or keep the clock times with `timetable: true`")
	case trips.Tours:
	case trips.Return:
		v.get("return").faultIf(c.NeedTimedStops())
	case v.get("dwell_minutes").given():
		v.get("dwell_minutes").fault("only tours have halts; add `return: true` or `layout: tours`")
	}
	return trips
}

func (c *Config) readTripSource(v value, keys ...string) Trips {
	if v.get("all_pairs").given() || v.get("sample").given() || v.get("gravity").given() {
		v.section(append(keys, "file")...)
	}
	if pairs := v.get("all_pairs"); pairs.given() {
		return Trips{AllPairs: new(readSpan(pairs.section("min_km", "max_km", "both_ways")))}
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
	layout := v.get("layout").choice("rows", "rows", "matrix", "tours", "gtfs")
	if layout == "matrix" {
		return Trips{Matrix: t}
	}
	return Trips{Table: t, Tours: layout != "rows", Schedule: Schedule{GTFS: layout == "gtfs"}}
}
