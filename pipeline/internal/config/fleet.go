package config

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/routing"
)

// Fleet holds the keys `vehicle` and `vehicles`.
type Fleet struct {
	// These are the default vehicle's, and span the grid. StopMinutes is just 0 unless its stops are timed.
	RangesKm, RefuelMinutes, StopMinutes []float64
	// StartPercents and ReservePercents span it too, if there are several.
	StartPercents, ReservePercents []float64
	// BatteriesKWh and KWhPerKm span it where there are several of the first, or any of the second. They then give the ranges. Each is otherwise just 0.
	BatteriesKWh, KWhPerKm []float64
	// LacksConsumption says that the only vehicle is on a timetable, and has a battery but no range.
	LacksConsumption bool
	Default          VehicleType
	Types            []VehicleType
}

// VehicleType is a vehicle that trips can name. What it leaves unset comes from the cell.
type VehicleType struct {
	Name                         string
	Profile                      routing.Profile
	OwnProfile                   bool
	rangeKm, refuelMinutes       *float64
	startPercent, reservePercent float64
	ownStart, ownReserve         bool
	// energyPerKm is NaN unless the config gives it.
	energyPerKm float64
	// kWhPerKm is 0 unless the type has its own. ownKWh says that it has a battery's size of its own.
	kWhPerKm float64
	ownKWh   bool
	// ConnectMinutes are lost from the start of each dwell of a timetable. statesTaper says that the config gives the battery one.
	ConnectMinutes float64
	statesTaper    bool
	// stopMinutes is 0 unless the type has its own. Timed says that it has some.
	stopMinutes float64
	Timed       bool
	// Rules lacks what depends on the cell, and what is the same for all.
	Rules expand.Rules
}

// Own returns the axes of a cell that shape a network, with this type's own values in place of the grid's.
func (t *VehicleType) Own(cell store.Spec) store.Spec {
	own := cell.UpTo(store.Vehicle)
	own.Variant = store.Variant{}
	t.ownBattery(&own)
	if t.rangeKm != nil {
		own.RangeKm = store.Number(*t.rangeKm)
		own.KWhPerKm = 0
	}
	if t.refuelMinutes != nil {
		own.RefuelMinutes = store.Number(*t.refuelMinutes)
	}
	if t.stopMinutes > 0 {
		own.StopMinutes = store.Number(t.stopMinutes)
		own.RefuelMinutes = 0
	}
	if t.ownStart {
		own.StartPercent = store.None()
	}
	if t.ownReserve {
		own.ReservePercent = store.None()
	}
	return own
}

// Tank returns how full the vehicle is at a trip's start and must be at its end, in percent.
func (t *VehicleType) Tank(cell store.Spec) (start, reserve store.Number) {
	own := t.Own(cell)
	if start = own.StartPercent; !start.Given() {
		start = store.Number(t.startPercent)
	}
	if reserve = own.ReservePercent; !reserve.Given() {
		reserve = store.Number(t.reservePercent)
	}
	return start, reserve
}

// In returns the vehicle as it is in a cell.
func (t *VehicleType) In(cell store.Spec) expand.Vehicle {
	own := t.Own(cell)
	rangeKm, refuel := float64(own.RangeKm)-t.Rules.MarginKm, float64(own.RefuelMinutes)
	start, reserve := t.Tank(cell)
	return expand.Vehicle{RangeKm: rangeKm, StartKm: rangeKm * (float64(start) / 100), ReserveKm: rangeKm * (float64(reserve) / 100), RefuelMinutes: refuel}
}

// EnergyPerKm is the battery's, or else as the config gives it, or NaN.
func (t *VehicleType) EnergyPerKm(cell store.Spec) float64 {
	if t.Rules.Battery.KWh > 0 {
		return t.KWh(cell) / float64(t.Own(cell).RangeKm)
	}
	return t.energyPerKm
}

// CountsKWh reports that all energy is in kWh.
func (c *Config) CountsKWh() bool {
	lacksBattery := func(t VehicleType) bool { return t.Rules.Battery.KWh == 0 }
	return strings.EqualFold(c.Units.Energy, "kWh") || !slices.ContainsFunc(c.Vehicles(), lacksBattery)
}

// RulesOf returns all the rules of a vehicle in a cell.
func (c *Config) RulesOf(vehicle int, cell store.Spec) expand.Rules {
	t := c.Vehicles()[vehicle]
	rules := t.Rules
	rules.Breaks = c.Solve.Breaks
	rules.Driver = c.Solve.Driver
	rules.Tours = c.Trips.HasTours() && !c.Timetable
	rules.Battery.KWh = t.KWh(cell)
	if t.Timed {
		rules.StopMinutes = float64(t.Own(cell).StopMinutes)
	}
	return rules
}

// readRules goes on from those that the vehicle inherits. Its own refuelling time or energy takes the place of an inherited battery.
func readRules(v value, r expand.Rules, kWh float64) expand.Rules {
	exclusive(v, "battery", "refuel_minutes")
	exclusive(v, "battery", "energy_per_km")
	r.MarginKm, r.MinLegKm = v.get("margin_km").number(r.MarginKm, nonNegative), v.get("min_leg_km").number(r.MinLegKm, nonNegative)
	r.MaxStopMinutes = v.get("max_stop_minutes").number(r.MaxStopMinutes, span{1e-6, 1e5})
	if v.get("refuel").given() {
		refuel := v.get("refuel").choice("", "fill", "needed", "behind", "ahead")
		r.Ahead = refuel == "ahead"
		r.Needed = refuel == "needed"
	}
	if battery := v.get("battery"); battery.given() {
		battery.section("kwh", "kwh_per_km", "charger_kw", "taper_from_percent")
		if r.Battery.KWh == 0 {
			r.Battery.TaperFrom = 0.8
		}
		r.Battery = expand.Battery{
			KWh: kWh, ChargerKW: battery.get("charger_kw").number(r.Battery.ChargerKW, positive),
			TaperFrom: battery.get("taper_from_percent").number(100*r.Battery.TaperFrom, percent) / 100,
		}
		if r.Battery.KWh == 0 || r.Battery.ChargerKW == 0 {
			battery.fault("a battery needs kwh and charger_kw, as in `{kwh: 540, charger_kw: 360}`")
		}
	} else if v.get("refuel_minutes").given() || v.get("energy_per_km").given() {
		r.Battery = expand.Battery{}
	}
	return r
}

// checkMargin makes sure that some range is left.
func (t *VehicleType) checkMargin(v value, rangesKm []float64) {
	if t.rangeKm != nil {
		rangesKm = []float64{*t.rangeKm}
	} else if t.kWhPerKm > 0 {
		rangesKm = []float64{t.Rules.Battery.KWh / t.kWhPerKm}
	}
	if len(rangesKm) > 0 && t.Rules.MarginKm >= slices.Min(rangesKm) {
		v.fault(fmt.Sprintf("margin_km is %g, which leaves nothing of a range of %g km; lower it", t.Rules.MarginKm, slices.Min(rangesKm)))
	}
}

var vehicleKeys = []string{"margin_km", "refuel", "battery", "max_stop_minutes", "min_leg_km", "range_km", "refuel_minutes", "start_percent", "reserve_percent", "energy_per_km", "profile", "stop_minutes", "connect_minutes"}

// readVehicleType is given the size of its battery, or 0.
func readVehicleType(v value, t VehicleType, roads Roads, kWh float64) VehicleType {
	v.section(vehicleKeys...)
	t.energyPerKm = v.get("energy_per_km").number(t.energyPerKm, nonNegative)
	t.Rules = readRules(v, t.Rules, kWh)
	t.ConnectMinutes = v.get("connect_minutes").number(t.ConnectMinutes, span{0, 1e3})
	t.statesTaper = t.statesTaper || v.get("battery").get("taper_from_percent").given()
	if perKm := v.get("battery").get("kwh_per_km"); perKm.given() && v.get("range_km").given() {
		perKm.fault("with battery.kwh this gives the range; remove range_km, or set it to null")
	}
	if t.OwnProfile = v.get("profile").given(); t.OwnProfile && (roads.Table != nil || roads.Matrix != nil) {
		v.get("profile").fault(profileNeedsOSM)
	}
	t.Profile = readProfile(v.get("profile"), t.Profile)
	t.readTimed(v)
	return t
}

func readFleet(vehicle, vehicles value, roads Roads, isOnTimetable bool) Fleet {
	start, reserve := 50.0, 50.0
	if isOnTimetable {
		start, reserve = timetableStartPercent, timetableReservePercent
	}
	starts, reserves := vehicle.get("start_percent").numbers(percent, start), vehicle.get("reserve_percent").numbers(percent, reserve)
	batteries := vehicle.get("battery").get("kwh").numbers(positive, 0)
	unread := VehicleType{Profile: roads.Profile, startPercent: starts[0], reservePercent: reserves[0], energyPerKm: math.NaN(), ConnectMinutes: 1}
	fleet := Fleet{
		Default:  readVehicleType(vehicle, unread, roads, batteries[0]),
		RangesKm: vehicle.get("range_km").numbers(positive), RefuelMinutes: vehicle.get("refuel_minutes").numbers(span{0, 1e5}, 0),
	}
	fleet.StopMinutes = vehicle.get("stop_minutes").numbers(stopSpan, 0)
	fleet.spanBatteries(batteries, vehicle.get("battery").get("kwh_per_km").numbers(positive, 0))
	if len(starts) > 1 {
		fleet.StartPercents = starts
	}
	if len(reserves) > 1 {
		fleet.ReservePercents = reserves
	}
	fleet.Default.checkMargin(vehicle, fleet.RangesKm)
	fleet.Default.OwnProfile = false // its legs are matrix.parquet either way
	for _, name := range vehicles.names() {
		v := vehicles.get(name)
		battery := v.get("battery")
		t := readVehicleType(v, fleet.Default, roads, battery.get("kwh").number(batteries[0], positive))
		t.ownKWh = battery.get("kwh").given()
		t.kWhPerKm = battery.get("kwh_per_km").number(0, positive)
		if t.Name = name; v.get("range_km").given() {
			t.rangeKm = new(v.get("range_km").number(1, positive))
		}
		if v.get("refuel_minutes").given() {
			t.refuelMinutes = new(v.get("refuel_minutes").number(0, span{0, 1e5}))
		}
		t.stopMinutes = v.get("stop_minutes").number(0, stopSpan)
		t.startPercent, t.ownStart = v.get("start_percent").number(t.startPercent, percent), v.get("start_percent").given()
		t.reservePercent, t.ownReserve = v.get("reserve_percent").number(t.reservePercent, percent), v.get("reserve_percent").given()
		t.checkMargin(v, fleet.RangesKm)
		fleet.Types = append(fleet.Types, t)
	}
	return fleet
}

// Vehicles lists the types that trips can use: the default one, if it has a range, then the named ones.
func (f *Fleet) Vehicles() []VehicleType {
	if f.RangesKm == nil {
		return f.Types
	}
	return append([]VehicleType{f.Default}, f.Types...)
}
