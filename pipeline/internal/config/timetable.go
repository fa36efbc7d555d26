package config

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"crslp/expand"
)

// Schedule holds the keys of a table of tours, or of a feed, that go with clock times.
type Schedule struct {
	GTFS bool
	// Date is a feed's day of service, or the zero time for its busiest.
	Date time.Time
	// SiteCost is that of a site which the trips bring, and NaN unless the config says.
	SiteCost float64
	// Night plans the charge back to the start. StatesNight says that the config has decided that, either way.
	Night, StatesNight bool
	// StatesTimetable says that it has decided whether the times are kept.
	StatesTimetable bool
	// Depot is nil unless the tours drive from one and back.
	Depot *Depot
}

// Depot is a site's id, or else a position.
type Depot struct {
	ID       string
	Lat, Lon float64
	// Where is its line in the config.
	Where string
}

// The paper's start and reserve are equal, which would leave a vehicle on a timetable nothing to use.
const timetableStartPercent, timetableReservePercent = 90, 20

// HasGTFS reports that some trips come from a feed.
func (t Trips) HasGTFS() bool {
	return slices.ContainsFunc(t.Sources(), func(source Trips) bool { return source.GTFS })
}

// asksForTimetable looks at the first table of trips. A feed is a timetable, unless its vehicles are given stops of their own.
func asksForTimetable(config value) bool {
	trips := config.get("trips")
	if trips.kind == list && len(trips.items) > 0 {
		trips.node = trips.items[0]
	}
	// The faults show when the trips are read.
	trips.reading = &reading{}
	isFeed := strings.EqualFold(trips.get("layout").scalar(""), "gtfs")
	return trips.get("timetable").flag(isFeed && !config.get("vehicle").get("stop_minutes").given())
}

func (c *Config) readSchedule(v value, trips *Trips) {
	s := &trips.Schedule
	s.SiteCost = v.get("site_cost").number(math.NaN(), amount)
	s.Depot = readDepot(v.get("depot"))
	s.Night = v.get("night").flag(s.Depot != nil)
	s.StatesNight = s.Night || v.get("night").given()
	s.StatesTimetable = v.get("timetable").given()
	s.Date = readDate(v.get("date"))
	switch isOnTimetable := v.get("timetable").flag(c.Timetable); {
	case isOnTimetable != c.Timetable:
		v.get("timetable").fault("all tables of trips must agree on this; set it alike for each, the first too")
	case isOnTimetable && !trips.Tours:
		v.fault("a timetable needs each vehicle's halts and their times; use `layout: tours` or `layout: gtfs`")
	case !isOnTimetable && s.Depot != nil:
		v.get("depot").fault("this needs clock times that are kept; add `timetable: true`")
	case !isOnTimetable && s.Night:
		v.get("night").fault("this needs clock times that are kept; add `timetable: true`")
	case s.Depot != nil && !s.Night:
		v.get("night").fault("a vehicle spends its night at its depot; remove this key, or the depot")
	}
	if v.get("date").given() && !s.GTFS {
		v.get("date").fault("this picks a day of a feed, and needs `layout: gtfs`")
	}
	if v.get("site_cost").given() && !s.GTFS && (s.Depot == nil || s.Depot.ID != "") {
		v.get("site_cost").fault("this is for the sites that a feed or a depot's position brings; give the others a `cost` under sites")
	}
	for _, key := range []string{"columns", "header", "sheet", "decimal", "encoding", "units", "ignore", "where", "crs", "dwell_minutes", "dates"} {
		if s.GTFS && v.get(key).given() {
			v.get(key).fault("a feed is read as the GTFS reference says, so this has no place here; remove it")
		}
	}
}

func readDepot(v value) *Depot {
	switch {
	case !v.given():
		return nil
	case v.kind != mapping:
		return &Depot{ID: v.str(""), Where: v.where}
	}
	v.section("lat", "lon").need("lat", "lon")
	return &Depot{Lat: v.get("lat").number(0, span{-90, 90}), Lon: v.get("lon").number(0, span{-180, 180}), Where: v.where}
}

func readDate(v value) time.Time {
	text := v.str("")
	for _, layout := range []string{time.DateOnly, "20060102"} {
		if date, err := time.Parse(layout, text); err == nil {
			return date
		}
	}
	if v.given() {
		v.fault(fmt.Sprintf("%.40q must be a date such as 2030-05-17", text))
	}
	return time.Time{}
}

// readTimetableSizes needs no queue, since the clock says who is there.
func (c *Config) readTimetableSizes(v value) Sizes {
	sizes := Sizes{CountsChargers: true}
	chargers := v.get("chargers")
	switch {
	case !v.given():
		c.Notices.Warnf("%s: there is no key sizes, so chargers cost nothing and only sites count; price them with `sizes: {chargers: {cost: 150}}`", c.Path)
		sizes.readSupply(chargers, maxSizes)
	case v.kind != mapping || v.get("capacity").given():
		v.fault("a timetable counts chargers, not a capacity a day; write `sizes: {chargers: {cost: 150}}`")
	default:
		v.section("chargers")
		chargers.section(slices.Concat(supplyKeys, queueKeys)...).need("cost")
		sizes.readSupply(chargers, 20)
	}
	for k := range sizes.Menu {
		sizes.Menu[k].Capacity = float64(sizes.Menu[k].Chargers)
	}
	return sizes
}

// settleTimetable refuses the keys that a timetable cannot keep, and sets aside those that mean nothing on one.
func (c *Config) settleTimetable(v value) {
	vehicles := []value{v.get("vehicle")}
	for _, name := range v.get("vehicles").keys {
		vehicles = append(vehicles, v.get("vehicles").get(name))
	}
	if !c.Timetable {
		for _, vehicle := range vehicles {
			if connect := vehicle.get("connect_minutes"); connect.given() {
				connect.fault("this needs `trips.timetable: true`; without one, count it in stop_minutes")
			}
		}
		return
	}
	solve := v.get("solve")
	refused := keysOf(v, "corridors", "quotas")
	refused = append(refused, keysOf(solve, "driver", "breaks", "measure", "without")...)
	idle := slices.Concat(keysOf(solve, "deviation_percent", "detour_minutes"), keysOf(v.get("sizes").get("chargers"), queueKeys...))
	for _, vehicle := range vehicles {
		refused = append(refused, keysOf(vehicle, "margin_km", "refuel", "refuel_minutes", "max_stop_minutes", "min_leg_km", "energy_per_km")...)
		idle = append(idle, keysOf(vehicle, "stop_minutes")...)
	}
	for key, isUsed := range map[string]bool{"split": c.Solve.Split, "capacity_in": c.Solve.CountsEnergy, "capacity": !math.IsInf(slices.Min(c.Solve.Capacities), 1)} {
		if isUsed {
			refused = append(refused, solve.get(key))
		}
	}
	slices.SortFunc(refused, func(a, b value) int { return strings.Compare(a.path, b.path) })
	for _, key := range refused {
		key.fault("this cannot go with a timetable; remove it, or set `trips.timetable: false`")
	}
	c.setAside(idle)
	c.checkTimetableVehicles(v.get("vehicle"))
}

// keysOf returns those that a mapping has.
func keysOf(v value, keys ...string) (given []value) {
	for _, key := range keys {
		if v.get(key).given() {
			given = append(given, v.get(key))
		}
	}
	return given
}

func (c *Config) setAside(idle []value) {
	var names []string
	for _, key := range idle {
		names = append(names, key.path)
	}
	if names != nil {
		c.Notices.Warnf("%s: a vehicle on a timetable charges only while it dwells, and never waits or turns aside, so these have no effect: %s", c.Path, strings.Join(names, ", "))
	}
	c.Solve.DeviationsPercent, c.Solve.DetourMinutes = nil, 0
	c.Solve.Driver, c.Solve.CountsEnergy = expand.Driver{}, false
	c.StopMinutes = []float64{0}
	c.Default.Timed = false
	for i := range c.Types {
		c.Types[i].Timed, c.Types[i].stopMinutes = false, 0
	}
	c.Units.Load = "vehicles"
}

func (c *Config) checkTimetableVehicles(vehicle value) {
	if c.RangesKm == nil && c.Types == nil && c.Default.Rules.Battery.KWh > 0 {
		// Legs that all give their kWh need no consumption, and so no range.
		c.RangesKm, c.LacksConsumption = []float64{math.NaN()}, true
	}
	if !vehicle.get("start_percent").given() || !vehicle.get("reserve_percent").given() {
		c.Notices.Notef("on a timetable, vehicle.start_percent is %d and reserve_percent %d unless the config says", timetableStartPercent, timetableReservePercent)
	}
	if c.checkGridSize() != nil {
		return
	}
	for _, t := range c.Vehicles() {
		if t.Rules.Battery.KWh == 0 {
			vehicle.fault(fmt.Sprintf("a timetable needs %s.battery, as in `{kwh: 300, kwh_per_km: 1.5, charger_kw: 300}`", t.Key()))
		}
		for _, cell := range c.Questions() {
			start, reserve := t.Tank(cell)
			if start <= reserve {
				vehicle.fault(fmt.Sprintf("on a timetable the charge stays between reserve_percent and start_percent, so %s must start above its reserve of %s", t.Key(), reserve))
				break
			}
			if taper := 100 * t.Rules.Battery.TaperFrom; t.statesTaper && taper < float64(start)-1e-9 {
				c.Notices.Warnf("%s: a timetable charges at full power up to start_percent (%s), though the battery tapers from %.4g %%; lower start_percent to that, or charger_kw", t.Key(), start, taper)
			}
		}
	}
}
