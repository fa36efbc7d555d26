package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A table of charges gives its times to the millisecond. These are what that, and rounding, may cost.
const (
	slackMinutes = 2e-5
	slackKWh     = 1e-3
)

// replayTimetable drives each vehicle of a served trip through its calls, and counts the vehicles at each station's chargers.
func (v *verifier) replayTimetable(plan *Plan, chargers []float64) {
	p := v.p
	byVehicle, byStation := map[[2]int][]Charge{}, make([][]Charge, len(p.Stations))
	for _, charge := range plan.Charging {
		if !v.isWellFormed(plan, charge) {
			continue
		}
		vehicle := [2]int{charge.Trip, charge.Vehicle}
		byVehicle[vehicle] = append(byVehicle[vehicle], charge)
		if charge.Station != OwnCharger {
			byStation[charge.Station] = append(byStation[charge.Station], charge)
		}
	}
	stationAt, strains := p.stationsByNode(), p.strains()
	for q, trip := range p.Trips {
		if !plan.Routes[q].Served {
			if !p.partial() && strains[q].isBearable() {
				v.tripFault(q, "is not served, although its charge could last")
			}
			continue
		}
		for vehicle := 1; vehicle <= int(trip.Demand); vehicle++ {
			if problem := v.replayDay(&p.Days[q], byVehicle[[2]int{q, vehicle}], stationAt); problem != "" {
				v.tripFault(q, fmt.Sprintf("fails for its vehicle %d: it %s", vehicle, problem))
			}
		}
		v.Served[q] = trip.Demand
		v.TripsServed++
		v.DemandServed += trip.Demand
		v.WorthServed += p.worth(q)
	}
	for s, charges := range byStation {
		v.checkOccupancy(s, charges, chargers[s])
	}
}

func (v *verifier) isWellFormed(plan *Plan, c Charge) bool {
	p := v.p
	switch {
	case c.Trip < 0 || c.Trip >= len(p.Trips) || c.Station < OwnCharger || c.Station >= len(p.Stations):
		v.fault(fmt.Errorf("the charge %+v must name a trip and a station of the problem", c))
	case !plan.Routes[c.Trip].Served:
		v.tripFault(c.Trip, "charges but is not served")
	case c.Vehicle < 1 || float64(c.Vehicle) > p.Trips[c.Trip].Demand:
		v.tripFault(c.Trip, fmt.Sprintf("has no vehicle %d", c.Vehicle))
	case !within(c.Start, -maxMeasure, c.End) || c.End > maxMeasure || !within(c.KWh, 0, maxAmount):
		v.tripFault(c.Trip, fmt.Sprintf("has a charge at %s that ends before it starts, or whose energy is negative", clock(c.Start)))
	case c.Station != OwnCharger && !v.built[c.Station]:
		v.tripFault(c.Trip, fmt.Sprintf("charges at %q, which is not built", v.id(p.Stations[c.Station].Node)))
	default:
		return true
	}
	return false
}

func clock(minutes float64) string {
	seconds := int(math.Round(minutes * 60))
	if seconds < 0 {
		return "-" + clock(-minutes)
	}
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

// replayDay returns the first thing that is wrong with one vehicle's charges, or "".
func (v *verifier) replayDay(day *Day, charges []Charge, stationAt []int) (problem string) {
	slices.SortFunc(charges, func(a, b Charge) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) })
	level, unplugged := day.UsableKWh, math.Inf(-1)
	for c := range day.Calls {
		call := &day.Calls[c]
		level -= call.KWh
		if level < -slackKWh {
			return fmt.Sprintf("is %.6g kWh below its reserve at the end of leg %d, at %q", -level, c+1, v.id(call.Node))
		}
		station, kW := v.p.supplierOf(day, call, stationAt)
		for len(charges) > 0 && charges[0].End <= call.Until+slackMinutes && charges[0].Station == station {
			charge := charges[0]
			charges = charges[1:]
			level += charge.KWh
			switch {
			case charge.Start < call.From-slackMinutes:
				return fmt.Sprintf("charges from %s, when it is not connected there", clock(charge.Start))
			case charge.Start < unplugged-slackMinutes:
				return fmt.Sprintf("has two charges at %s", clock(charge.Start))
			case charge.KWh > kW*(charge.End-charge.Start+slackMinutes)/60+1e-6:
				return fmt.Sprintf("takes %.6g kWh from %s to %s, which is faster than %g kW", charge.KWh, clock(charge.Start), clock(charge.End), kW)
			case level > day.UsableKWh+slackKWh:
				return fmt.Sprintf("is %.6g kWh above its start at %s", level-day.UsableKWh, clock(charge.End))
			}
			unplugged = charge.End
		}
		if len(charges) > 0 && charges[0].Start < call.Until-slackMinutes {
			break
		}
	}
	switch {
	case len(charges) > 0:
		return fmt.Sprintf("charges from %s to %s, when it is not at that station", clock(charges[0].Start), clock(charges[0].End))
	case day.Refills && level < day.UsableKWh-slackKWh:
		return fmt.Sprintf("ends its night %.6g kWh below its start", day.UsableKWh-level)
	}
	return ""
}

// checkOccupancy also books the station's load: the vehicles that charge there.
func (v *verifier) checkOccupancy(s int, charges []Charge, chargers float64) {
	name := v.id(v.p.Stations[s].Node)
	vehicles, byCharger := map[[2]int]bool{}, map[int][]Charge{}
	for _, charge := range charges {
		vehicles[[2]int{charge.Trip, charge.Vehicle}] = true
		byCharger[charge.Charger] = append(byCharger[charge.Charger], charge)
	}
	v.Loads[s] = float64(len(vehicles))
	if most, at := mostAtOnce(charges, v.p.period()); float64(most) > chargers {
		v.fault(fmt.Errorf("station %q charges %d vehicles at %s, but has %g chargers", name, most, clock(at), chargers))
		return
	}
	for charger, own := range byCharger {
		if charger < 0 || float64(charger) > chargers {
			v.fault(fmt.Errorf("station %q has no charger %d", name, charger))
		} else if most, at := mostAtOnce(own, v.p.period()); most > 1 && charger > 0 {
			v.fault(fmt.Errorf("charger %d of station %q has %d vehicles at %s", charger, name, most, clock(at)))
		}
	}
}

// mostAtOnce counts the charges that overlap when they all repeat after a period, and says when.
func mostAtOnce(charges []Charge, period float64) (most int, at float64) {
	type event struct {
		minute float64
		change int
	}
	var events []event
	for _, charge := range charges {
		start, end := charge.Start+slackMinutes/2, charge.End-slackMinutes/2
		for origin := period * math.Floor(start/period); origin < end && start < end; origin += period {
			events = append(events, event{max(start-origin, 0), 1}, event{min(end-origin, period), -1})
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Or(cmp.Compare(a.minute, b.minute), a.change-b.change) })
	present := 0
	for _, e := range events {
		present += e.change
		if present > most {
			most, at = present, e.minute
		}
	}
	return most, at
}
