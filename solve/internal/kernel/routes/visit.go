package routes

import "slices"

// A stop of a tour is a visit: a station, with the number of its leg in the high bits. On the first leg, as on any
// other trip, that is just the station.
const legShift = 20

// MostLegs is that of a tour.
const MostLegs = 1 << 10

// Visit returns the stop at a station on a leg.
func Visit(station int32, leg int) int32 { return station | int32(leg)<<legShift }

// StationOf returns a stop's.
func StationOf(stop int32) int32 { return stop & (1<<legShift - 1) }

// LegOf returns a stop's.
func LegOf(stop int32) int { return int(stop >> legShift) }

// Uses reports that a route stops at a station, on any leg.
func (r Route) Uses(station int32) bool {
	return slices.ContainsFunc(r, func(stop int32) bool { return StationOf(stop) == station })
}

// Any reports that a test holds for one of a route's stations.
func (r Route) Any(holds func(station int32) bool) bool {
	return slices.ContainsFunc(r, func(stop int32) bool { return holds(StationOf(stop)) })
}

// IsTour reports that the trip has halts.
func (t *Trip) IsTour() bool { return t.tour != nil }

// StopsAt appends the stops that the trip can make at one of its stations.
func (t *Trip) StopsAt(stops []int32, station int32) []int32 {
	if t.tour == nil {
		return append(stops, station)
	}
	return append(stops, t.tour.visits[station]...)
}

// Stops lists all that the trip can make. The list must not be changed.
func (t *Trip) Stops() (stops []int32) {
	if t.tour == nil {
		return t.Stations
	}
	for _, v := range t.Stations {
		stops = t.StopsAt(stops, v)
	}
	return stops
}

// CanStop reports that a stop is among those.
func (t *Trip) CanStop(stop int32) bool {
	isListed := slices.Contains(t.Stations, StationOf(stop))
	if t.tour == nil {
		return isListed && LegOf(stop) == 0
	}
	return isListed && slices.Contains(t.tour.visits[StationOf(stop)], stop)
}
