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
	Default                        VehicleType
	Types                          []VehicleType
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
	if t.rangeKm != nil {
		own.RangeKm = store.Number(*t.rangeKm)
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
		return t.Rules.Battery.KWh / float64(t.Own(cell).RangeKm)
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
	rules.Tours = c.Trips.HasTours()
	if t.Timed {
		rules.StopMinutes = float64(t.Own(cell).StopMinutes)
	}
	return rules
}

// readRules goes on from those that the vehicle inherits. Its own refuelling time or energy takes the place of an inherited battery.
func readRules(v value, r expand.Rules) expand.Rules {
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
		battery.section("kwh", "charger_kw", "taper_from_percent")
		if r.Battery.KWh == 0 {
			r.Battery.TaperFrom = 0.8
		}
		r.Battery = expand.Battery{
			KWh: battery.get("kwh").number(r.Battery.KWh, positive), ChargerKW: battery.get("charger_kw").number(r.Battery.ChargerKW, positive),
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
	}
	if len(rangesKm) > 0 && t.Rules.MarginKm >= slices.Min(rangesKm) {
		v.fault(fmt.Sprintf("margin_km is %g, which leaves nothing of a range of %g km; lower it", t.Rules.MarginKm, slices.Min(rangesKm)))
	}
}

var vehicleKeys = []string{"margin_km", "refuel", "battery", "max_stop_minutes", "min_leg_km", "range_km", "refuel_minutes", "start_percent", "reserve_percent", "energy_per_km", "profile", "stop_minutes"}

func readVehicleType(v value, t VehicleType, roads Roads) VehicleType {
	v.section(vehicleKeys...)
	t.energyPerKm, t.Rules = v.get("energy_per_km").number(t.energyPerKm, nonNegative), readRules(v, t.Rules)
	if t.OwnProfile = v.get("profile").given(); t.OwnProfile && (roads.Table != nil || roads.Matrix != nil) {
		v.get("profile").fault(profileNeedsOSM)
	}
	t.Profile = readProfile(v.get("profile"), t.Profile)
	t.readTimed(v)
	return t
}

func readFleet(vehicle, vehicles value, roads Roads) Fleet {
	starts, reserves := vehicle.get("start_percent").numbers(percent, 50), vehicle.get("reserve_percent").numbers(percent, 50)
	fleet := Fleet{
		Default:  readVehicleType(vehicle, VehicleType{Profile: roads.Profile, startPercent: starts[0], reservePercent: reserves[0], energyPerKm: math.NaN()}, roads),
		RangesKm: vehicle.get("range_km").numbers(positive), RefuelMinutes: vehicle.get("refuel_minutes").numbers(span{0, 1e5}, 0),
	}
	fleet.StopMinutes = vehicle.get("stop_minutes").numbers(stopSpan, 0)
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
		t := readVehicleType(v, fleet.Default, roads)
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
