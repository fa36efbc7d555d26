package config

import (
	"math"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/routing"
)

// Fleet holds the keys `vehicle` and `vehicles`.
type Fleet struct {
	// RangesKm and RefuelMinutes are the default vehicle's, and span the grid.
	RangesKm, RefuelMinutes []float64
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
	// EnergyPerKm is NaN unless the config gives it.
	EnergyPerKm float64
}

// Own returns the axes of a cell that shape a network, with this type's own values in place of the grid's.
func (t *VehicleType) Own(cell store.Spec) store.Spec {
	own := cell.UpTo(store.Vehicle)
	if t.rangeKm != nil {
		own.RangeKm = store.Number(*t.rangeKm)
	}
	if t.refuelMinutes != nil {
		own.RefuelMinutes = store.Number(*t.refuelMinutes)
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
	rangeKm, refuel := float64(own.RangeKm), float64(own.RefuelMinutes)
	start, reserve := t.Tank(cell)
	return expand.Vehicle{RangeKm: rangeKm, StartKm: rangeKm * (float64(start) / 100), ReserveKm: rangeKm * (float64(reserve) / 100), RefuelMinutes: refuel}
}

var vehicleKeys = []string{"range_km", "refuel_minutes", "start_percent", "reserve_percent", "energy_per_km", "profile"}

func readVehicleType(v value, t VehicleType, roads Roads) VehicleType {
	v.section(vehicleKeys...)
	t.EnergyPerKm = v.get("energy_per_km").number(t.EnergyPerKm, nonNegative)
	if t.OwnProfile = v.get("profile").given(); t.OwnProfile && (roads.Table != nil || roads.Matrix != nil) {
		v.get("profile").fault(profileNeedsOSM)
	}
	t.Profile = readProfile(v.get("profile"), t.Profile)
	return t
}

func readFleet(vehicle, vehicles value, roads Roads) Fleet {
	starts, reserves := vehicle.get("start_percent").numbers(percent, 50), vehicle.get("reserve_percent").numbers(percent, 50)
	fleet := Fleet{
		Default:  readVehicleType(vehicle, VehicleType{Profile: roads.Profile, startPercent: starts[0], reservePercent: reserves[0], EnergyPerKm: math.NaN()}, roads),
		RangesKm: vehicle.get("range_km").numbers(positive), RefuelMinutes: vehicle.get("refuel_minutes").numbers(span{0, 1e5}, 0),
	}
	if len(starts) > 1 {
		fleet.StartPercents = starts
	}
	if len(reserves) > 1 {
		fleet.ReservePercents = reserves
	}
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
		t.startPercent, t.ownStart = v.get("start_percent").number(t.startPercent, percent), v.get("start_percent").given()
		t.reservePercent, t.ownReserve = v.get("reserve_percent").number(t.reservePercent, percent), v.get("reserve_percent").given()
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
