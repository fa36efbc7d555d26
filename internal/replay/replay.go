// Package replay drives a route leg by leg, with the charge carried along and the driver's least pauses. It serves
// Verify and the outputs, and shares nothing with the solver's searches.
package replay

import (
	"math"
	"slices"

	"crslp/expand"
)

// Slack is the km of charge, and the minutes at the wheel, that rounding may cost a route.
const Slack = 1e-6

// Leg is a drive, and the stop at its end. The last leg has none.
type Leg struct {
	// Km leaves out ferries. Minutes has the AboardMinutes on those in it.
	Km, Minutes, StopMinutes, AboardMinutes float64
	// ChargerKW is the site's power, or 0 if it sets no limit.
	ChargerKW float64
	// DwellMinutes is the part of the stop that a tour spends at its halt in any case. Idle says that it has no charger there.
	DwellMinutes float64
	Idle         bool
}

// AtHalt returns the leg as one that ends at a tour's halt, where the vehicle may have a charger of its own.
func (l Leg) AtHalt(dwellMinutes, chargerKW float64) Leg {
	l.StopMinutes, l.DwellMinutes = dwellMinutes, dwellMinutes
	l.ChargerKW = chargerKW
	l.Idle = chargerKW == 0 || dwellMinutes == 0
	return l
}

// WheelMinutes is the part of the leg that counts as driving.
func (l Leg) WheelMinutes() float64 { return max(0, l.Minutes-l.AboardMinutes) }

// Dwelling returns a leg that ends at a station as one that also ends at a halt there.
func (l Leg) Dwelling(dwellMinutes float64) Leg {
	l.DwellMinutes = dwellMinutes
	l.StopMinutes = max(l.StopMinutes, dwellMinutes)
	return l
}

// End is how a leg ends. Charge is in km above the margin, and below 0 where it has run out.
type End struct {
	// Km and Minutes are from the origin to the arrival.
	Km, Minutes       float64
	ArriveKm, LeaveKm float64
	// RoadsideMinutes are the pauses on the leg, and PauseMinutes how far its stop is prolonged.
	RoadsideMinutes, PauseMinutes float64
}

// TakenKm is the range that the stop adds.
func (e End) TakenKm() float64 { return e.LeaveKm - e.ArriveKm }

// Drive has an End for each leg.
type Drive []End

// Pauses adds up the breaks and rests, beyond what the stops take in any case.
func (d Drive) Pauses() (minutes float64) {
	for _, end := range d {
		minutes += end.RoadsideMinutes + end.PauseMinutes
	}
	return minutes
}

// Truck is a vehicle with its rules.
type Truck struct {
	expand.Vehicle
	expand.Rules
}

// Percent is a charge as a share of the range above the margin, as the start and the reserve are given.
func (t Truck) Percent(km float64) float64 { return 100 * max(0, km) / t.RangeKm }

// Charge returns what a stop makes of a charge. Without a battery it fills the tank.
func (t Truck) Charge(km, minutes, chargerKW float64) float64 {
	if t.Battery.KWh == 0 {
		return t.RangeKm
	}
	battery := t.batteryAt(chargerKW)
	full := t.RangeKm + t.MarginKm
	level := battery.LevelAfter(battery.MinutesTo((km+t.MarginKm)/full) + minutes)
	return min(max(km, level*full-t.MarginKm), t.RangeKm)
}

// batteryAt has the lower of the battery's power and a site's, unless that is 0.
func (t Truck) batteryAt(chargerKW float64) expand.Battery {
	battery := t.Battery
	if chargerKW > 0 {
		battery.ChargerKW = min(battery.ChargerKW, chargerKW)
	}
	return battery
}

// Holds has, for each leg, how many times a usual service the stop at its end holds a station's charger. That is 1, unless the
// battery goes on charging through a longer dwell. A serviceMinutes of 0 counts each stop as 1.
func (t Truck) Holds(legs []Leg, serviceMinutes float64) []float64 {
	holds := slices.Repeat([]float64{1}, len(legs))
	if serviceMinutes == 0 || t.Battery.KWh == 0 {
		return holds
	}
	t.Needed = false
	t.Driver = expand.Driver{}
	for i, end := range t.Drive(legs) {
		battery := t.batteryAt(legs[i].ChargerKW)
		toFull := battery.MinutesTo(1) - battery.MinutesTo((end.ArriveKm+t.MarginKm)/(t.RangeKm+t.MarginKm))
		holds[i] = max(1, min(legs[i].DwellMinutes, toFull)/serviceMinutes)
	}
	return holds
}

// Drive replays a route from the Vehicle's start.
func (t Truck) Drive(legs []Leg) Drive {
	ends := make(Drive, len(legs))
	Driver{t.Driver, Slack}.place(legs, ends)
	charge := t.StartKm
	var km, minutes float64
	for i, leg := range legs {
		end := &ends[i]
		km += leg.Km
		minutes += leg.Minutes + end.RoadsideMinutes
		end.Km = km
		end.Minutes = minutes
		minutes += leg.StopMinutes + end.PauseMinutes
		charge -= leg.Km
		end.ArriveKm = charge
		if i < len(legs)-1 && !leg.Idle {
			charge = t.Charge(charge, leg.StopMinutes, leg.ChargerKW)
		}
		end.LeaveKm = charge
	}
	if t.Needed {
		t.leaveOutSurplus(ends)
	}
	return ends
}

// leaveOutSurplus takes what the trip will not use off its stops, from the last one back.
func (t Truck) leaveOutSurplus(ends Drive) {
	last := len(ends) - 1
	spare := ends[last].ArriveKm - t.ReserveKm
	for i := last - 1; i >= 0 && spare > 0; i-- {
		less := min(spare, ends[i].TakenKm())
		ends[i].LeaveKm -= less
		for later := i + 1; later <= last; later++ {
			ends[later].ArriveKm -= less
			ends[later].LeaveKm -= less
		}
		spare = min(spare-less, ends[i].ArriveKm)
	}
}

// Shortfall returns the first leg that the charge does not last for, and by how many km; or -1.
// The last leg must leave the reserve.
func (t Truck) Shortfall(d Drive) (leg int, km float64) {
	leg = slices.IndexFunc(d[:len(d)-1], func(end End) bool { return end.ArriveKm < -Slack })
	if leg >= 0 {
		return leg, math.Abs(d[leg].ArriveKm)
	}
	lack := t.ReserveKm - d[len(d)-1].ArriveKm
	if lack > Slack {
		return len(d) - 1, lack
	}
	return -1, 0
}
