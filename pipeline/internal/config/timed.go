package config

import (
	"fmt"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
)

var stopSpan = span{1e-3, 1e5}

// readTimed notes whether a vehicle's stops are timed, and refuses the keys of the other rule.
func (t *VehicleType) readTimed(v value) {
	if v.get("stop_minutes").given() {
		t.Timed = true
		t.Rules.Ahead = false
		t.Rules.MaxStopMinutes = 0
	}
	refuel := v.get("refuel").choice("", "fill", "needed", "behind", "ahead")
	forTimed := refuel == "fill" || refuel == "needed"
	if !t.Timed {
		if forTimed {
			v.get("refuel").fault(refuel + " needs stop_minutes; add that, or use behind or ahead")
		}
		return
	}
	if refuel != "" && !forTimed {
		v.get("refuel").fault(refuel + " cannot go with stop_minutes, which carries the charge along; use fill or needed")
	}
	for _, key := range []string{"refuel_minutes", "max_stop_minutes"} {
		if v.get(key).given() {
			v.get(key).fault("stop_minutes says how long every stop lasts; remove one of the two")
		}
	}
}

func readDriver(v value) expand.Driver {
	if v.kind != mapping {
		if v.choice("", "eu") == "" {
			return expand.Driver{}
		}
		return expand.EUDriver()
	}
	keys := []string{"drive_minutes", "break_minutes", "day_minutes", "rest_minutes"}
	v.section(keys...).need(keys...)
	period, pause := span{1, 1e5}, span{0, 1e5}
	d := expand.Driver{
		DriveMinutes: v.get("drive_minutes").number(1, period),
		BreakMinutes: v.get("break_minutes").number(0, pause),
		DayMinutes:   v.get("day_minutes").number(1, period),
		RestMinutes:  v.get("rest_minutes").number(1e5, pause),
	}
	if d.RestMinutes < d.BreakMinutes {
		v.get("rest_minutes").fault("a rest stands in for a break, so it must be at least break_minutes")
	}
	return d
}

// HasTimedStops reports that some vehicle's stops are timed.
func (f *Fleet) HasTimedStops() bool {
	return slices.ContainsFunc(f.Vehicles(), func(t VehicleType) bool { return t.Timed })
}

// HasTimedBattery reports that a charger's power can matter.
func (f *Fleet) HasTimedBattery() bool {
	return slices.ContainsFunc(f.Vehicles(), func(t VehicleType) bool { return t.Timed && t.Rules.Battery.KWh > 0 })
}

// NeedTimedStops returns what is wrong unless every vehicle's stops are timed, or else "".
func (f *Fleet) NeedTimedStops() string {
	for _, t := range f.Vehicles() {
		if !t.Timed {
			return fmt.Sprintf("this needs timed stops; add %s.stop_minutes", t.Key())
		}
	}
	return ""
}

// Key is where the config describes the vehicle.
func (t *VehicleType) Key() string {
	if t.Name == "" {
		return "vehicle"
	}
	return "vehicles." + t.Name
}

// checkTimed tests the keys under solve against the vehicles' stops.
func (c *Config) checkTimed(v value) {
	if c.HasTimedStops() && v.get("breaks").given() {
		v.get("breaks").fault("this cannot go with stop_minutes; use `driver: eu`, or a driver's own hours, in its place")
	}
	if c.Solve.Driver.Given() {
		v.get("driver").faultIf(c.NeedTimedStops())
		if c.Solve.ByDistance || c.Solve.ByDriving {
			v.get("driver").fault("a driver's pauses count as time, so this needs `measure: time`")
		}
	}
	if c.Solve.CountsEnergy {
		v.get("capacity_in").faultIf(c.NeedTimedStops())
		v.get("capacity_in").faultIf(c.needEnergy())
	}
}

func (c *Config) needEnergy() string {
	if c.Sizes.Queue != nil {
		return "sizes.chargers counts vehicles; list sizes with their capacity in energy a day"
	}
	for _, t := range c.Vehicles() {
		if t.Rules.Needed {
			return fmt.Sprintf("energy counts what `fill` takes on; remove %s.refuel", t.Key())
		}
		if t.Rules.Battery.KWh == 0 && !(t.energyPerKm > 0) {
			return fmt.Sprintf("this needs %[1]s.battery, or %[1]s.energy_per_km above 0", t.Key())
		}
	}
	return ""
}

// stopsIn lists the vehicles' distinct stop lengths in a cell, rising. An untimed stop counts as 0.
func (c *Config) stopsIn(cell store.Spec) (minutes []float64) {
	for vehicle := range c.Vehicles() {
		minutes = append(minutes, c.RulesOf(vehicle, cell).StopMinutes)
	}
	slices.Sort(minutes)
	return slices.Compact(minutes)
}

// LongestStop is that of any vehicle in a cell, or 0 if none is timed.
func (c *Config) LongestStop(cell store.Spec) float64 { return slices.Max(append(c.stopsIn(cell), 0)) }

// settleService lets the stops' length stand in for an absent service_minutes.
func (c *Config) settleService(chargers value) {
	if c.Sizes.Queue == nil || c.Sizes.StatesService {
		return
	}
	cell := store.Nowhere()
	for _, minutes := range slices.Backward(c.StopMinutes) {
		cell.StopMinutes = store.Number(minutes)
		switch stops := c.stopsIn(cell); {
		case len(stops) > 1:
			chargers.fault("the vehicles' stops differ in length, so the key service_minutes is needed; add their mean")
			return
		case len(stops) == 0 || stops[0] == 0:
			chargers.fault("the key service_minutes is missing; add it, or vehicle.stop_minutes")
			return
		}
	}
	c.Sizes = c.SizesIn(cell)
}

// SizesIn returns the sizes as they are in a cell.
func (c *Config) SizesIn(cell store.Spec) Sizes {
	if c.Sizes.Queue == nil || c.Sizes.StatesService {
		return c.Sizes
	}
	return c.Sizes.serving(c.LongestStop(cell))
}

// warnOfPapersTank is for a vehicle whose charge is followed, and that still sets out or must arrive half full for want of a key.
func (c *Config) warnOfPapersTank(v value) {
	for _, t := range c.Vehicles() {
		var unset []string
		for _, key := range []string{"start_percent", "reserve_percent"} {
			if !v.get("vehicle").get(key).given() && !v.get("vehicles").get(t.Name).get(key).given() {
				unset = append(unset, key)
			}
		}
		if t.Timed && unset != nil {
			c.Notices.Warnf("%s: %s has no %s, and takes the paper's 50 %%, with which far more trips must stop than with a full start and a small reserve; set your own, such as 100 and 10",
				c.Path, t.Key(), strings.Join(unset, " and no "))
		}
	}
}
