package config

import (
	"fmt"
	"math"
	"slices"
	"time"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/routing"
	"crslp/solve"
)

// Fleet holds the keys `vehicle` and `vehicles`.
type Fleet struct {
	// RangesKm and RefuelMinutes are the default vehicle's, and span the grid.
	RangesKm, RefuelMinutes []float64
	Default                 VehicleType
	Types                   []VehicleType
}

// VehicleType is a vehicle that trips can name. What it leaves unset comes from the cell.
type VehicleType struct {
	Name                         string
	Profile                      routing.Profile
	OwnProfile                   bool
	rangeKm, refuelMinutes       *float64
	startPercent, reservePercent float64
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
	return own
}

// In returns the vehicle as it is in a cell.
func (t *VehicleType) In(cell store.Spec) expand.Vehicle {
	own := t.Own(cell)
	rangeKm, refuel := float64(own.RangeKm), float64(own.RefuelMinutes)
	return expand.Vehicle{RangeKm: rangeKm, StartKm: rangeKm * (t.startPercent / 100), ReserveKm: rangeKm * (t.reservePercent / 100), RefuelMinutes: refuel}
}

var vehicleKeys = []string{"range_km", "refuel_minutes", "start_percent", "reserve_percent", "profile"}

func readVehicleType(v value, t VehicleType, roads Roads) VehicleType {
	v.section(vehicleKeys...)
	t.startPercent, t.reservePercent = v.get("start_percent").number(t.startPercent, percent), v.get("reserve_percent").number(t.reservePercent, percent)
	if t.OwnProfile = v.get("profile").given(); t.OwnProfile && (roads.Table != nil || roads.Matrix != nil) {
		v.get("profile").fault(profileNeedsOSM)
	}
	t.Profile = readProfile(v.get("profile"), t.Profile)
	return t
}

func readFleet(vehicle, vehicles value, roads Roads) Fleet {
	fleet := Fleet{
		Default:  readVehicleType(vehicle, VehicleType{Profile: roads.Profile, startPercent: 50, reservePercent: 50}, roads),
		RangesKm: vehicle.get("range_km").numbers(positive), RefuelMinutes: vehicle.get("refuel_minutes").numbers(span{0, 1e5}, 0),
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

// Solve holds the keys under `solve`.
type Solve struct {
	DeviationsPercent, Capacities, Budgets []float64
	Methods                                []solve.Method
	DetourMinutes                          float64
	ByDistance                             bool
	TimeLimit                              time.Duration
	Seed                                   uint64
	Share                                  bool
	Without                                []string
}

func readSolve(v value) Solve {
	v.section("deviation_percent", "detour_minutes", "measure", "capacity", "budget", "method", "time_limit", "seed", "share", "without")
	s := Solve{
		DeviationsPercent: v.get("deviation_percent").numbers(limit), DetourMinutes: v.get("detour_minutes").number(0, nonNegative),
		ByDistance: v.get("measure").choice("time", "time", "distance") == "distance",
		Capacities: v.get("capacity").numbers(limit, math.Inf(1)), Budgets: v.get("budget").numbers(limit),
		TimeLimit: v.get("time_limit").duration(time.Minute), Seed: uint64(v.get("seed").whole(1, seeds)), Share: v.get("share").flag(true),
	}
	var known []string
	for _, method := range solve.Methods() {
		known = append(known, string(method))
	}
	for _, item := range v.get("method").each() {
		method := solve.Method(item.choice("auto", known...))
		if !slices.Contains(s.Methods, method) {
			s.Methods = append(s.Methods, method)
		}
		if (method == solve.CutInf || method == solve.CutInfBC1) && !math.IsInf(slices.Min(s.Capacities), 1) {
			item.fault(fmt.Sprintf("%s ignores capacities; set solve.capacity to unlimited", method))
		}
	}
	if s.Methods == nil {
		s.Methods = []solve.Method{solve.Auto}
	}
	for _, item := range v.get("without").each() {
		s.Without = append(s.Without, item.choice("", solve.Ingredients()...))
	}
	if s.ByDistance && s.DetourMinutes > 0 {
		v.get("detour_minutes").fault("this needs `measure: time`")
	}
	return s
}

// values lists an axis's values. One that the config leaves out has the one value NaN.
func (c *Config) values(axis store.Axis) []float64 {
	values := map[string][]float64{
		"range_km": c.RangesKm, "refuel_minutes": c.RefuelMinutes, "deviation_percent": c.Solve.DeviationsPercent,
		"capacity": c.Solve.Capacities, "budget": c.Solve.Budgets,
	}[axis.Key]
	if values == nil {
		return []float64{math.NaN()}
	}
	return values
}

func (c *Config) checkGridSize() error {
	cells := float64(len(c.Solve.Methods))
	for _, axis := range store.Axes {
		cells *= float64(len(c.values(axis)))
	}
	if cells > maxCells {
		return fmt.Errorf("%s: the lists under vehicle and solve span %.0f cells, above the limit of %d; shorten some", c.Path, cells, maxCells)
	}
	return nil
}

// Questions lists the grid without its methods, in the order of the config's lists.
func (c *Config) Questions() []store.Spec {
	specs := []store.Spec{store.Nowhere()}
	for _, axis := range store.Axes {
		var longer []store.Spec
		for _, spec := range specs {
			for _, value := range c.values(axis) {
				*axis.Of(&spec) = store.Number(value)
				longer = append(longer, spec)
			}
		}
		specs = longer
	}
	return specs
}

// Cells lists the grid, the method varying fastest.
func (c *Config) Cells() (cells []store.Spec) {
	for _, spec := range c.Questions() {
		for _, method := range c.Solve.Methods {
			spec.Method = string(method)
			cells = append(cells, spec)
		}
	}
	return cells
}
