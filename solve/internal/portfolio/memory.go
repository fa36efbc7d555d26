package portfolio

import (
	"crslp/solve/internal/workers/lagrangian"
	"crslp/solve/internal/workers/lns"
)

// Bytes of memory, estimated from the data structures.
const (
	// An arc between two stations is held in each direction of a dense table.
	bytesPerStationPair = 16
	// An end of trips has vectors over the stations: in a listed instance, in a survey, and in the bands.
	bytesPerListedEnd, bytesPerSurveyedEnd, bytesPerBandsEnd = 28, 3, 4
	// A trip has its place in the instance, and a route in each plan that a worker keeps.
	bytesPerTrip, bytesPerRoute = 250, 50
	bytesPerTimedRule           = 200
	// A trip lists about one station in twenty, and is listed there in turn.
	bytesPerListedPair = 8.0 / 20
)

// Memory estimates the bytes that an instance and its workers need on so many cores.
func Memory(f Features, cores int) float64 {
	total := instanceMemory(f)
	for _, e := range chosen(f, func(entry) bool { return true }) {
		total += float64(min(e.copies, cores)) * e.memory(f)
	}
	return total
}

func instanceMemory(f Features) float64 {
	bytes := f.Trips * bytesPerTrip
	if f.many() {
		bytes += f.Networks * f.Stations * f.Ends * bytesPerSurveyedEnd
	}
	if f.Unlisted {
		return bytes
	}
	tables := f.Networks * f.Measures
	if f.Measures > 2 {
		bytes += f.Trips * bytesPerTimedRule
	}
	return bytes + tables*f.Stations*(f.Stations*bytesPerStationPair+f.Ends*bytesPerListedEnd) + f.pairs()*bytesPerListedPair
}

func routesMemory(f Features) float64 { return 2 * f.Trips * bytesPerRoute }

// walkMemory has a bit for each pair of a station and a trip.
func walkMemory(f Features) float64 { return 2*routesMemory(f) + f.pairs()/8 }

// coverMemory has what rerouting needs, which is only where trips are listed.
func coverMemory(f Features) float64 {
	if f.Unlisted {
		return 2 * routesMemory(f)
	}
	return walkMemory(f)
}

func treeMemory(f Features) float64 { return 3*walkMemory(f) + f.pairs()*bytesPerListedPair }

// routeLPMemory has a row and several columns for each trip.
func routeLPMemory(f Features) float64 { return treeMemory(f) + 20*f.Trips*bytesPerRoute }

func patternsMemory(f Features) float64 {
	return walkMemory(f) + 3*routesMemory(f) + f.pairs()*bytesPerListedPair
}

// annealMemory has a copy of the instance's trips, and an LP.
func annealMemory(f Features) float64 {
	return f.Trips*bytesPerTrip + walkMemory(f) + patternsMemory(f)
}

// tollsMemory has four weights for each listed pair, up to its limit.
func tollsMemory(f Features) float64 {
	return 2*routesMemory(f) + min(2*f.pairs()*bytesPerListedPair, lagrangian.MostBytes)
}

func bandsMemory(f Features) float64 {
	return f.Networks*f.Stations*f.Ends*bytesPerBandsEnd + routesMemory(f)
}

func excerptMemory(f Features) float64 {
	part := f
	part.Unlisted = false
	part.Stations = min(f.Stations, float64(lns.Tuning.Spread+lns.Tuning.Near+lns.Tuning.FromLP))
	part.Trips = min(f.Trips, float64(lns.Tuning.MostTrips))
	return instanceMemory(part) + annealMemory(part) + routesMemory(f)
}
