package cells

import (
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
)

// warnOfDriversRules points out where a plan leans on what the model leaves out of the law.
func warnOfDriversRules(in *prepare.Instance, cell *store.Cell) {
	driver := in.Config.Solve.Driver
	if !driver.Given() {
		return
	}
	fleet := in.FleetIn(cell.Spec)
	var served, overdue, unbroken float64
	for part := range cell.Plan.Served(in.Trips.Demand) {
		served += part.Demand
		trip := in.Trips.List[part.Trip]
		if !trip.IsTour() && float64(part.Minutes) <= longestDuty(driver) {
			continue
		}
		truck, legs := fleet.Truck(trip), fleet.Legs(trip, part.Route)
		drive := truck.Drive(legs)
		if missesDailyRest(driver, legs, drive) {
			overdue += part.Demand
		}
		if truck.Drive(atWork(driver, legs)).Pauses() > drive.Pauses()+replay.Slack {
			unbroken += part.Demand
		}
	}
	if overdue > 0 {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("the rule that a daily rest ends within 24 hours is not kept: %.3g %% of the demand served is on duty for over %.4g hours without one; give such tours a halt for the rest, or part them",
			100*overdue/served, longestDuty(driver)/60))
	}
	if unbroken > 0 {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("a halt counts as the driver's break: %.3g %% of the demand served would need further pauses if its dwells are work, such as unloading",
			100*unbroken/served))
	}
}

// longestDuty leaves room for a daily rest within 24 hours.
func longestDuty(driver expand.Driver) float64 { return 24*60 - driver.RestMinutes }

// missesDailyRest counts only the time that is surely on duty: on a leg with a rest, or as long a ferry, it is not known where that lies.
func missesDailyRest(driver expand.Driver, legs []replay.Leg, drive replay.Drive) bool {
	duty := 0.0
	for i, leg := range legs {
		duty += leg.Minutes + drive[i].RoadsideMinutes
		if max(drive[i].RoadsideMinutes, leg.AboardMinutes) >= driver.RestMinutes {
			duty = 0
		}
		if duty > longestDuty(driver)+replay.Slack {
			return true
		}
		standing := leg.StopMinutes + drive[i].PauseMinutes
		duty += standing
		if standing >= driver.RestMinutes-replay.Slack {
			duty = 0
		}
	}
	return false
}

// atWork returns the legs without their dwells, but for those as long as a rest.
func atWork(driver expand.Driver, legs []replay.Leg) []replay.Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		if legs[i].DwellMinutes < driver.RestMinutes {
			legs[i].StopMinutes -= legs[i].DwellMinutes
		}
	}
	return legs
}
