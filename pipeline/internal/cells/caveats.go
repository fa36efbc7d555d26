package cells

import (
	"fmt"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

// roadTest drives a plan with untimed stops as the study describes them, and adds up the demand that then fails.
type roadTest struct {
	in    *prepare.Instance
	spec  store.Spec
	fleet *prepare.Fleet
	// serviceMinutes is 0 unless the study has chargers.
	serviceMinutes float64

	stopping, served               float64
	late, short, unrested, overdue float64
}

// caveatsOf words what the study states but its model does not keep.
func caveatsOf(in *prepare.Instance, cell *store.Cell) (caveats []string) {
	c := in.Config
	test := &roadTest{in: in, spec: cell.Spec, fleet: in.FleetIn(cell.Spec)}
	if queue := c.SizesIn(cell.Spec).Queue; queue != nil {
		test.serviceMinutes = queue.ServiceMinutes
	}
	if stop := c.LongestStop(cell.Spec); test.serviceMinutes > 0 && test.serviceMinutes < stop {
		caveats = append(caveats, fmt.Sprintf("a stop charges for %g minutes, but the chargers are counted as if it held one for %g, so waits will be longer; remove sizes.chargers.service_minutes", stop, test.serviceMinutes))
	}
	for _, truck := range test.fleet.Trucks {
		if kW := c.Sizes.KW; kW > 0 && kW < truck.Battery.ChargerKW && !truck.Timed() {
			caveats = append(caveats, fmt.Sprintf("stops charge at the battery's %g kW, though the chargers have %g; set vehicle.stop_minutes to keep that", truck.Battery.ChargerKW, kW))
		}
	}
	for part := range cell.Plan.Served(in.Trips.Demand) {
		test.drive(in.Trips.List[part.Trip], part)
	}
	return append(caveats, test.caveats()...)
}

func (t *roadTest) drive(trip inputs.Trip, part store.Part) {
	t.served += part.Demand
	if len(part.Stops) > 0 {
		t.stopping += part.Demand
	}
	truck := t.fleet.Truck(trip)
	// The paper's own rule states no more than a time to refuel, and keeps that.
	if truck.Battery.KWh == 0 && truck.MaxStopMinutes > 0 && truck.RefuelMinutes > 0 {
		truck.Battery = expand.Battery{KWh: truck.RefuelMinutes, ChargerKW: 60, TaperFrom: 1}
	}
	statesMore := t.serviceMinutes > 0 || truck.Battery.KWh > 0 || truck.Breaks.Minutes > 0
	if truck.Timed() || !statesMore {
		return
	}
	legs := t.legs(trip, part.Route)
	var minutes, counted float64
	for _, leg := range legs {
		minutes += leg.Minutes + leg.StopMinutes
		counted += truck.Breaks.Earned(leg.Minutes)
	}
	if breaks := truck.Breaks; breaks.Minutes > 0 {
		const never = 1e9
		truck.Driver = expand.Driver{DriveMinutes: breaks.EveryMinutes, BreakMinutes: breaks.Minutes, DayMinutes: never, RestMinutes: never}
	}
	drive := truck.Drive(legs)
	const nearEnough = 1e-3
	if _, km := truck.Shortfall(drive); km > nearEnough {
		t.short += part.Demand
	}
	solve := &t.in.Config.Solve
	limitsAllTime := !solve.ByDistance && (!solve.ByDriving || solve.TwoLimits())
	isLate := func(minutes float64) bool { return limitsAllTime && minutes > t.in.TotalLimit(trip, t.spec)+nearEnough }
	if isLate(minutes + counted) {
		t.late += part.Demand
	}
	if drive.Pauses() > counted+nearEnough {
		t.unrested += part.Demand
		if isLate(minutes + drive.Pauses()) {
			t.overdue += part.Demand
		}
	}
}

// legs gives each stop the chargers' time of service, or else the time that the model counted.
func (t *roadTest) legs(trip inputs.Trip, route store.Route) []replay.Leg {
	truck, legs := t.fleet.Truck(trip), t.fleet.Legs(trip, route)
	for i, km := range t.fleet.TakenKm(trip, route) {
		legs[i].StopMinutes = t.serviceMinutes
		if t.serviceMinutes == 0 {
			legs[i].StopMinutes = truck.MinutesFor(truck.Vehicle, km)
		}
	}
	return legs
}

func (t *roadTest) caveats() (caveats []string) {
	percent := func(part, all float64) string { return fmt.Sprintf("%.3g %%", 100*part/all) }
	if t.late > 0 {
		caveats = append(caveats, fmt.Sprintf("a trip's time does not count the %g service_minutes of a stop. With them, %s of the demand that stops is late; set vehicle.stop_minutes to count them",
			t.serviceMinutes, percent(t.late, t.stopping)))
	}
	if t.short > 0 {
		caveats = append(caveats, fmt.Sprintf("the charge is not carried from leg to leg. In the stops as stated, %s of the demand that stops runs short of charge or of its reserve; set vehicle.stop_minutes to carry it",
			percent(t.short, t.stopping)))
	}
	if t.unrested > 0 {
		caveats = append(caveats, fmt.Sprintf("any stop resets the driver's clock, however short. So %s of the demand served drives over %g minutes with no full break, and %s would be late with one; set solve.driver and vehicle.stop_minutes in place of solve.breaks",
			percent(t.unrested, t.served), t.in.Config.Solve.Breaks.EveryMinutes, percent(t.overdue, t.served)))
	}
	return caveats
}
