package portfolio

import (
	"crslp/solve/internal/workers/lagrangian"
	"crslp/solve/internal/workers/lns"
)

// Bytes of memory, estimated from the data structures.
const (
	// An arc between two stations is held in each direction of a dense table.
	bytesPerStationPair = 16
	// An end of trips has vectors over the stations: in a listed instance, in a survey, and in the Benders cuts.
	bytesPerListedEnd, bytesPerSurveyedEnd, bytesPerBendersEnd = 28, 3, 4
	// A trip has its place in the instance, and a route in each plan that a worker keeps.
	bytesPerTrip, bytesPerRoute = 250, 50
	bytesPerTimedRule           = 200
	// A trip lists about one station in twenty, and is listed there in turn.
	bytesPerListedPair = 8.0 / 20
)

// Memory estimates the bytes that an instance and its workers need on so many cores.
func Memory(s Shape, cores int) float64 {
	total := instanceMemory(s)
	for _, e := range chosen(s, Settings{}) {
		total += float64(min(e.copies, cores)) * e.memory(s)
	}
	return total
}

func instanceMemory(s Shape) float64 {
	bytes := s.Trips * bytesPerTrip
	if s.isSlowToBound() && !s.isPlain() {
		bytes += s.Networks * s.Stations * s.Ends * bytesPerSurveyedEnd
	}
	if s.HasAny(Unlisted) {
		return bytes
	}
	tables := s.Networks * s.Measures
	if s.Measures > 2 {
		bytes += s.Trips * bytesPerTimedRule
	}
	return bytes + tables*s.Stations*(s.Stations*bytesPerStationPair+s.Ends*bytesPerListedEnd) + s.pairs()*bytesPerListedPair
}

func routesMemory(s Shape) float64 { return 2 * s.Trips * bytesPerRoute }

// rerouteMemory has a bit for each pair of a station and a trip.
func rerouteMemory(s Shape) float64 { return 2*routesMemory(s) + s.pairs()/8 }

// setCoverMemory has what rerouting needs, which is only where trips are listed.
func setCoverMemory(s Shape) float64 {
	if s.HasAny(Unlisted) {
		return 2 * routesMemory(s)
	}
	return rerouteMemory(s)
}

// branchAndCutMemory has, at its root, a row and several columns for each trip.
func branchAndCutMemory(s Shape) float64 {
	return 2*rerouteMemory(s) + s.pairs()*bytesPerListedPair + 20*s.Trips*bytesPerRoute
}

func patternsMemory(s Shape) float64 {
	return rerouteMemory(s) + 3*routesMemory(s) + s.pairs()*bytesPerListedPair
}

// localSearchMemory has, where it anneals, a copy of the instance's trips and an LP.
func localSearchMemory(s Shape) float64 {
	if !s.HasAny(Capacities) || !s.HasAny(Sizes|Split|Allowance|Tradeoff) || s.needsSampling() {
		return rerouteMemory(s)
	}
	return s.Trips*bytesPerTrip + rerouteMemory(s) + patternsMemory(s)
}

// lagrangianMemory has four weights for each listed pair, up to its limit.
func lagrangianMemory(s Shape) float64 {
	return 2*routesMemory(s) + min(2*s.pairs()*bytesPerListedPair, lagrangian.MostBytes)
}

func bendersMemory(s Shape) float64 {
	return s.Networks*s.Stations*s.Ends*bytesPerBendersEnd + routesMemory(s)
}

func lnsMemory(s Shape) float64 {
	part := s
	if s.needsSampling() {
		part.Features &^= Unlisted
		part.IsOrdered = false
		part.Stations = min(s.Stations, float64(lns.Tuning.Spread+lns.Tuning.Near+lns.Tuning.FromLP))
		part.Trips = min(s.Trips, float64(lns.Tuning.MostTrips))
	}
	return instanceMemory(part) + localSearchMemory(part) + routesMemory(s)
}
