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
func (in *Instance) Direct(trip inputs.Trip) (sum routing.Leg, ok bool) {
	if !trip.IsTour() {
		return in.Legs[trip.Vehicle].Matrix.Leg(trip.Origin, trip.Destination)
	}
	for l := range len(trip.Halts()) + 1 {
		leg, ok := in.DirectLeg(trip, l)
		if !ok {
			return leg, false
		}
		sum.Km += leg.Km
		sum.Minutes += leg.Minutes
	}
	return sum, true
}

// DirectLeg is that of one leg: its own, or else the roads'.
func (in *Instance) DirectLeg(trip inputs.Trip, leg int) (routing.Leg, bool) {
	if own, isOwn := trip.OwnLeg(leg); isOwn {
		return routing.Leg{Km: own.Km, Minutes: own.Minutes}, true
	}
	return in.Legs[trip.Vehicle].Matrix.Leg(trip.EndOf(leg-1), trip.EndOf(leg))
}

// AboardKm is the part of a route that is on ferries. A leg's own km have none.
func (in *Instance) AboardKm(trip inputs.Trip, route store.Route) (km float64) {
	at := trip.Origin
	for _, call := range Calls(trip, route) {
		if _, isOwn := trip.OwnLeg(call.Leg); !isOwn {
			km += in.Legs[trip.Vehicle].Matrix.AboardKm(at, call.Site)
		}
		at = call.Site
	}
	return km
}

// directPauses is the least that a driver needs on the direct drive, with a tour's dwells.
func (in *Instance) directPauses(trip inputs.Trip, driver expand.Driver) float64 {
	if !trip.IsTour() {
		leg, _ := in.Direct(trip)
		aboard := in.Legs[trip.Vehicle].Matrix.AboardMinutes(trip.Origin, trip.Destination)
		return replay.Driver{Driver: driver, Slack: replay.Slack}.LeastPauses(leg.Minutes - aboard)
	}
	if _, ok := in.Direct(trip); !ok {
		return 0
	}
	return replay.Truck{Rules: expand.Rules{Driver: driver}}.Drive(in.drives(trip, store.Route{}, 0)).Pauses()
}

// DirectKm is the length of that drive, or 0 if there is none, or it gives only its kWh.
func (in *Instance) DirectKm(trip inputs.Trip) float64 {
	if leg, ok := in.Direct(trip); ok && !math.IsNaN(leg.Km) {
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
