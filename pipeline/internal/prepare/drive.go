package prepare

import (
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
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
	in *Instance
	// Trucks and EnergyPerKm are by vehicle. The latter is NaN where the config does not say.
	Trucks      []replay.Truck
	EnergyPerKm []float64
}

// FleetIn returns that of a cell.
func (in *Instance) FleetIn(cell store.Spec) *Fleet {
	f := &Fleet{in: in}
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

// SitesOf lists those of a route, from the origin to the destination.
func (in *Instance) SitesOf(trip inputs.Trip, route store.Route) []int {
	return slices.Concat([]int{trip.Origin}, route.Stops, []int{trip.Destination})
}

// Legs lists a route's. Their stops last no time unless they are timed.
func (f *Fleet) Legs(trip inputs.Trip, route store.Route) []replay.Leg {
	matrix, sites := f.in.Legs[trip.Vehicle].Matrix, f.in.SitesOf(trip, route)
	legs := make([]replay.Leg, len(sites)-1)
	for i := range legs {
		from, to := sites[i], sites[i+1]
		leg, _ := matrix.Leg(from, to)
		legs[i] = replay.Leg{Km: leg.Km - matrix.AboardKm(from, to), Minutes: leg.Minutes}
		if i < len(route.Stops) {
			legs[i].StopMinutes = f.Trucks[trip.Vehicle].StopMinutes
			legs[i].ChargerKW = f.in.Sites.List[to].ChargerKW
		}
	}
	return legs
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
		for i, end := range truck.Drive(legs)[:len(taken)] {
			taken[i] = end.TakenKm()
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
		taken[i] = truck.Rules.TakenKm(truck.Vehicle, leg.Km, expand.Station, to)
	}
	return taken
}
