package prepare

import (
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/solve"
)

// StartedAs returns the vehicle with the trip's own start, if it has one.
func StartedAs(vehicle expand.Vehicle, trip inputs.Trip) expand.Vehicle {
	if !math.IsNaN(trip.StartPercent) {
		vehicle.StartKm = vehicle.RangeKm * (trip.StartPercent / 100)
	}
	return vehicle
}

// Fleet drives routes as the vehicles of one cell do.
type Fleet struct {
	in   *Instance
	cell store.Spec
	// Trucks and EnergyPerKm are by vehicle. The latter is NaN where the config does not say.
	Trucks      []replay.Truck
	EnergyPerKm []float64
}

// FleetIn returns that of a cell.
func (in *Instance) FleetIn(cell store.Spec) *Fleet {
	f := &Fleet{in: in, cell: cell}
	for i, vehicle := range in.Config.Vehicles() {
		f.Trucks = append(f.Trucks, replay.Truck{Vehicle: vehicle.In(cell), Rules: in.Config.RulesOf(i, cell)})
		f.EnergyPerKm = append(f.EnergyPerKm, vehicle.EnergyPerKm(cell))
	}
	return f
}

// Truck returns a trip's vehicle as it sets out.
func (f *Fleet) Truck(trip inputs.Trip) replay.Truck {
	truck := f.Trucks[trip.Vehicle]
	truck.Vehicle = StartedAs(truck.Vehicle, trip)
	return truck
}

// Call is an arrival: at a station, at a halt, at both in one, or at the destination.
type Call struct {
	Site int
	// Leg is the tour's that leads here. Stop is a position in the route's stops, or -1.
	Leg, Stop int
	// Halt is nil unless the leg ends here, and another follows.
	Halt *inputs.Halt
}

// Calls lists a route's, after the origin.
func Calls(trip inputs.Trip, route store.Route) []Call {
	halts := trip.Halts()
	calls := make([]Call, 0, len(route.Stops)+len(halts)+1)
	stop := 0
	for leg := 0; leg <= len(halts); leg++ {
		for ; stop < len(route.Stops) && route.LegOf(stop) == leg; stop++ {
			calls = append(calls, Call{Site: route.Stops[stop], Leg: leg, Stop: stop})
		}
		last := len(calls) - 1
		switch {
		case leg == len(halts):
			calls = append(calls, Call{Site: trip.Destination, Leg: leg, Stop: -1})
		case last >= 0 && calls[last].Leg == leg && calls[last].Site == halts[leg].Site:
			calls[last].Halt = &halts[leg]
		default:
			calls = append(calls, Call{Site: halts[leg].Site, Leg: leg, Stop: -1, Halt: &halts[leg]})
		}
	}
	return calls
}

// SitesOf lists those of a route, from the origin to the destination.
func (in *Instance) SitesOf(trip inputs.Trip, route store.Route) []int {
	sites := []int{trip.Origin}
	for _, call := range Calls(trip, route) {
		sites = append(sites, call.Site)
	}
	return sites
}

// stretch is how many times the roads' km a leg of its own is, on a way by other stations. It is 0 where it has no such way.
func (in *Instance) stretch(trip inputs.Trip, leg int) float64 {
	matrix, from, to := in.Legs[trip.Vehicle].Matrix, trip.EndOf(leg-1), trip.EndOf(leg)
	road, hasRoad := matrix.Leg(from, to)
	road.Km -= matrix.AboardKm(from, to)
	if !hasRoad || road.Km <= 0 {
		return 0
	}
	return trip.Tour.Legs[leg].Km / road.Km
}

// wear is how many km of the range a km of a leg uses. It is 1 unless the leg gives its kWh.
func (f *Fleet) wear(trip inputs.Trip, leg int) float64 {
	if own, _ := trip.OwnLeg(leg); !math.IsNaN(own.KWh) && own.Km > 0 {
		return own.KWh / f.EnergyPerKm[trip.Vehicle] / own.Km
	}
	return 1
}

// OwnLegs returns a trip's as the solver takes them, or nil if it has none.
func (f *Fleet) OwnLegs(trip inputs.Trip) (legs []solve.Leg) {
	for l, own := range trip.Legs() {
		if !own.IsOwn() {
			legs = append(legs, solve.Leg{})
			continue
		}
		wear := f.wear(trip, l)
		legs = append(legs, solve.Leg{IsOwn: true, Km: wear * own.Km, Minutes: own.Minutes, Stretch: wear * f.in.stretch(trip, l)})
	}
	return legs
}

// DrivenKm has the length of the drive to each of a route's calls, with any ferries.
func (in *Instance) DrivenKm(trip inputs.Trip, route store.Route) (lengths []float64) {
	at, legs := trip.Origin, in.drives(trip, route, 0)
	for i, call := range Calls(trip, route) {
		if _, isOwn := trip.OwnLeg(call.Leg); !isOwn {
			legs[i].Km += in.Legs[trip.Vehicle].Matrix.AboardKm(at, call.Site)
		}
		lengths = append(lengths, legs[i].Km)
		at = call.Site
	}
	return lengths
}

// drives has a leg for each of a route's calls.
func (in *Instance) drives(trip inputs.Trip, route store.Route, stopMinutes float64) []replay.Leg {
	matrix, at := in.Legs[trip.Vehicle].Matrix, trip.Origin
	calls := Calls(trip, route)
	legs := make([]replay.Leg, len(calls))
	for i, call := range calls {
		direct, _ := matrix.Leg(at, call.Site)
		leg := replay.Leg{Km: direct.Km - matrix.AboardKm(at, call.Site), Minutes: direct.Minutes, AboardMinutes: matrix.AboardMinutes(at, call.Site)}
		beginsLeg, endsLeg := i == 0 || calls[i-1].Leg != call.Leg, i == len(calls)-1 || call.Halt != nil
		if own, isOwn := trip.OwnLeg(call.Leg); isOwn && beginsLeg && endsLeg {
			leg.Km, leg.Minutes = own.Km, own.Minutes
		} else if isOwn {
			leg.Km *= in.stretch(trip, call.Leg)
		}
		if call.Stop >= 0 {
			leg.StopMinutes = stopMinutes
			leg.ChargerKW = in.Sites.List[call.Site].ChargerKW
		}
		if call.Halt != nil && call.Stop >= 0 {
			leg = leg.Dwelling(call.Halt.DwellMinutes)
		} else if call.Halt != nil {
			leg = leg.AtHalt(call.Halt.DwellMinutes, call.Halt.ChargerKW)
		}
		legs[i] = leg
		at = call.Site
	}
	return legs
}

// Legs has one for each of a route's calls. Their km are those of the range, and their stops last no time unless they are timed.
func (f *Fleet) Legs(trip inputs.Trip, route store.Route) []replay.Leg {
	legs := f.in.drives(trip, route, f.Trucks[trip.Vehicle].StopMinutes)
	if trip.Legs() != nil {
		for i, call := range Calls(trip, route) {
			legs[i].Km *= f.wear(trip, call.Leg)
		}
	}
	return legs
}

// ServiceMinutes is how long a load of 1 holds a charger, if some charge at a halt can last longer. It is 0 otherwise.
func (in *Instance) ServiceMinutes(cell store.Spec) float64 {
	queue, vehicles := in.Config.SizesIn(cell).Queue, in.Config.Vehicles()
	if queue == nil || !in.Config.Trips.HasTours() {
		return 0
	}
	isLong := func(halt inputs.Halt) bool {
		return halt.DwellMinutes > queue.ServiceMinutes && in.Sites.List[halt.Site].Kind&expand.Station != 0
	}
	for _, trip := range in.Trips.List {
		if vehicles[trip.Vehicle].Rules.Battery.KWh > 0 && slices.ContainsFunc(trip.Halts(), isLong) {
			return queue.ServiceMinutes
		}
	}
	return 0
}

// Holds has, for each stop of a route, how many times serviceMinutes it holds a charger, and at least 1.
func (f *Fleet) Holds(trip inputs.Trip, route store.Route, serviceMinutes float64) []float64 {
	holds := slices.Repeat([]float64{1}, len(route.Stops))
	if serviceMinutes == 0 || trip.Halts() == nil {
		return holds
	}
	byCall := f.Truck(trip).Holds(f.Legs(trip, route), serviceMinutes)
	for i, call := range Calls(trip, route) {
		if call.Stop >= 0 {
			holds[call.Stop] = byCall[i]
		}
	}
	return holds
}

// Drive replays a route with timed stops.
func (f *Fleet) Drive(trip inputs.Trip, route store.Route) replay.Drive {
	return f.Truck(trip).Drive(f.Legs(trip, route))
}

// TakenKm returns the range that is taken on at each stop of a route.
func (f *Fleet) TakenKm(trip inputs.Trip, route store.Route) []float64 {
	truck, legs := f.Truck(trip), f.Legs(trip, route)
	taken := make([]float64, len(route.Stops))
	if truck.Timed() {
		drive := truck.Drive(legs)
		for i, call := range Calls(trip, route) {
			if call.Stop >= 0 {
				taken[call.Stop] = drive[i].TakenKm()
			}
		}
		return taken
	}
	for i := range taken {
		leg, to := legs[i], expand.Station
		if truck.Ahead {
			leg = legs[i+1]
		}
		if truck.Ahead && i == len(taken)-1 {
			to = expand.Terminal
		}
		taken[i] = truck.TakenKm(truck.Vehicle, leg.Km, expand.Station, to)
	}
	return taken
}

// NeedsNoStop reports that a trip arrives in time without any station.
func (f *Fleet) NeedsNoStop(trip inputs.Trip) bool {
	const slack = 1e-9
	if f.in.Config.Timetable {
		return lastsAlone(f.Day(trip))
	}
	in, truck := f.in, f.Truck(trip)
	leg, ok := in.Direct(trip)
	if !ok {
		return false
	}
	leg.Km -= in.AboardKm(trip, store.Route{})
	measured, limit := in.Measure(leg), in.Limit(trip, f.cell)+slack
	arc, inRange := truck.DirectArc(truck.Vehicle, leg)
	switch solve := &in.Config.Solve; {
	case truck.Timed():
		drive := f.Drive(trip, store.Route{})
		short, _ := truck.Shortfall(drive)
		return short < 0 && measured+drive.Pauses() <= limit
	case solve.TwoLimits():
		return inRange && measured <= limit && arc.Minutes <= in.TotalLimit(trip, f.cell)+slack
	case solve.ByDistance || solve.ByDriving:
		return inRange && measured <= limit
	}
	return inRange && arc.Minutes <= limit
}
