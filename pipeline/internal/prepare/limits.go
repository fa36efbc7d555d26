package prepare

import (
	"math"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// Direct is the trip's drive with no refuelling.
func (in *Instance) Direct(trip inputs.Trip) (routing.Leg, bool) {
	matrix, at := in.Legs[trip.Vehicle].Matrix, trip.Origin
	var sum routing.Leg
	for _, halt := range trip.Halts() {
		leg, ok := matrix.Leg(at, halt.Site)
		if !ok {
			return leg, false
		}
		sum.Km += leg.Km
		sum.Minutes += leg.Minutes
		at = halt.Site
	}
	last, ok := matrix.Leg(at, trip.Destination)
	return routing.Leg{Km: sum.Km + last.Km, Minutes: sum.Minutes + last.Minutes}, ok
}

// AboardKm is the part of a route that is on ferries.
func (in *Instance) AboardKm(trip inputs.Trip, route store.Route) (km float64) {
	at := trip.Origin
	for _, call := range Calls(trip, route) {
		km += in.Legs[trip.Vehicle].Matrix.AboardKm(at, call.Site)
		at = call.Site
	}
	return km
}

// directPauses is the least that a driver needs on the direct drive, with a tour's dwells.
func (in *Instance) directPauses(trip inputs.Trip, driver expand.Driver) float64 {
	if trip.Halts() == nil {
		leg, _ := in.Direct(trip)
		return replay.Driver{Driver: driver, Slack: replay.Slack}.LeastPauses(leg.Minutes)
	}
	if _, ok := in.Direct(trip); !ok {
		return 0
	}
	return replay.Truck{Rules: expand.Rules{Driver: driver}}.Drive(in.drives(trip, store.Route{}, 0)).Pauses()
}

// DirectKm is the length of that drive, or 0 if there is none.
func (in *Instance) DirectKm(trip inputs.Trip) float64 {
	if leg, ok := in.Direct(trip); ok {
		return leg.Km
	}
	return 0
}

// Measure is what a leg counts towards a trip's limit.
func (in *Instance) Measure(leg routing.Leg) float64 {
	if in.Config.Solve.ByDistance {
		return leg.Km
	}
	return leg.Minutes
}

// Limit is what a trip's route must keep by the config's measure. It is -1 with no direct drive.
func (in *Instance) Limit(trip inputs.Trip, spec store.Spec) float64 {
	if in.Config.Solve.ByDriving {
		return in.allowed(trip, spec)
	}
	return in.TotalLimit(trip, spec)
}

// TotalLimit is what a trip is allowed, with the breaks that this earns or the pauses of its direct drive.
func (in *Instance) TotalLimit(trip inputs.Trip, spec store.Spec) float64 {
	allowed := in.allowed(trip, spec)
	if driver := in.Config.Solve.Driver; driver.Given() && math.IsNaN(trip.MaxMinutes) {
		return allowed + in.directPauses(trip, driver)
	}
	return allowed + in.Config.Solve.Breaks.Earned(max(0, allowed))
}

// allowed is the trip's own limit, or else the more generous of the deviation and the detour.
func (in *Instance) allowed(trip inputs.Trip, spec store.Spec) float64 {
	leg, ok := in.Direct(trip)
	if in.Config.Solve.ByDistance {
		leg.Km -= in.AboardKm(trip, store.Route{})
	}
	switch deviation, detour := spec.DeviationPercent, in.Config.Solve.DetourMinutes; {
	case !math.IsNaN(trip.MaxMinutes):
		return trip.MaxMinutes
	case deviation.Given() && !deviation.Finite():
		return math.Inf(1)
	case !ok:
		return -1
	case deviation.Given():
		return in.Measure(leg) + max(in.Measure(leg)*float64(deviation)/100, detour)
	default:
		return in.Measure(leg) + detour
	}
}
