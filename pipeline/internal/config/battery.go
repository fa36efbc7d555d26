package config

import (
	"slices"

	"crslp/internal/store"
)

// spanBatteries is given the default vehicle's sizes and consumptions. Each is just 0 if the config has none.
func (f *Fleet) spanBatteries(sizesKWh, perKm []float64) {
	f.BatteriesKWh, f.KWhPerKm = []float64{0}, perKm
	if len(sizesKWh) > 1 || perKm[0] > 0 {
		f.BatteriesKWh = sizesKWh
	}
	if perKm[0] > 0 && sizesKWh[0] > 0 {
		f.RangesKm = []float64{slices.Min(sizesKWh) / slices.Max(perKm)}
	}
}

// KWh is the size of the vehicle's battery in a cell, or 0 if it has none.
func (t *VehicleType) KWh(cell store.Spec) float64 {
	if t.Rules.Battery.KWh > 0 && !t.ownKWh && cell.BatteryKWh > 0 {
		return float64(cell.BatteryKWh)
	}
	return t.Rules.Battery.KWh
}

// ownBattery puts the type's own battery into a cell's axes, with the range that this gives.
func (t *VehicleType) ownBattery(cell *store.Spec) {
	kWh := store.Number(t.KWh(*cell))
	if t.kWhPerKm > 0 {
		cell.KWhPerKm = store.Number(t.kWhPerKm)
	}
	switch {
	case kWh > 0 && cell.KWhPerKm > 0:
		cell.BatteryKWh = kWh
		cell.RangeKm = kWh / cell.KWhPerKm
	case t.ownKWh:
		cell.BatteryKWh = 0
	}
}

// impliedUse is a battery whose consumption follows from a stated range.
type impliedUse struct {
	vehicle      string
	kWh, rangeKm float64
}

func (u impliedUse) perKm() store.Number { return store.Number(u.kWh / u.rangeKm).Round(3) }

func (c *Config) impliedUses() (uses []impliedUse) {
	if c.checkGridSize() != nil {
		return nil
	}
	for _, cell := range c.Questions() {
		for _, t := range c.Vehicles() {
			own := t.Own(cell)
			use := impliedUse{t.Key(), t.KWh(cell), float64(own.RangeKm)}
			if use.kWh > 0 && use.rangeKm > 0 && own.KWhPerKm == 0 && !slices.Contains(uses, use) {
				uses = append(uses, use)
			}
		}
	}
	return uses
}

// noteConsumption says what the batteries and the ranges imply, and warns of a list of batteries that all go equally far.
func (c *Config) noteConsumption() {
	const most = 5
	uses := c.impliedUses()
	for _, use := range uses[:min(len(uses), most)] {
		c.Notices.Notef("%s: a battery of %g kWh and a range of %g km imply %s kWh a km", use.vehicle, use.kWh, use.rangeKm, use.perKm())
	}
	c.warnOfSameRange("the list under battery.kwh", uses, uses)
}

// warnOfConsumptionBeside is for a scenario or a year, beside the study as it is written.
func (c *Config) warnOfConsumptionBeside(unchanged *Config) {
	if c.Label() != "" && len(c.BatteriesKWh) == 1 {
		c.warnOfSameRange(c.Label(), unchanged.impliedUses(), c.impliedUses())
	}
}

func (c *Config) warnOfSameRange(where string, before, after []impliedUse) {
	for _, old := range before {
		differsInSize := func(use impliedUse) bool {
			return use.vehicle == old.vehicle && use.rangeKm == old.rangeKm && use.kWh != old.kWh
		}
		if i := slices.IndexFunc(after, differsInSize); i >= 0 {
			c.Notices.Warnf("%s changes %s.battery.kwh from %g to %g while range_km stays %g, so the vehicle uses %s kWh a km in place of %s; to let it go further, give battery.kwh_per_km in place of range_km",
				where, old.vehicle, old.kWh, after[i].kWh, old.rangeKm, after[i].perKm(), old.perKm())
			return
		}
	}
}
