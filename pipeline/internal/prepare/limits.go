package prepare

import (
	"math"

	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// Direct is the trip's drive with no refuelling.
func (in *Instance) Direct(trip inputs.Trip) (routing.Leg, bool) {
	return in.Legs[trip.Vehicle].Matrix.Leg(trip.Origin, trip.Destination)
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
		leg, _ := in.Direct(trip)
		return allowed + replay.Driver{Driver: driver, Slack: replay.Slack}.LeastPauses(leg.Minutes)
	}
	return allowed + in.Config.Solve.Breaks.Earned(max(0, allowed))
}

// allowed is the trip's own limit, or else the more generous of the deviation and the detour.
func (in *Instance) allowed(trip inputs.Trip, spec store.Spec) float64 {
	leg, ok := in.Direct(trip)
	leg.Km -= in.Legs[trip.Vehicle].Matrix.AboardKm(trip.Origin, trip.Destination)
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
