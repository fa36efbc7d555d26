package gtfs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"crslp/internal/lines"
)

// call is a row of stop_times.txt. Its absent numbers are NaN, and it has no stop if it is served on demand in an area.
type call struct {
	stop                                   *Stop
	sequence, arrival, departure, traveled float64
	line                                   int
}

func (r *reader) readCalls() {
	r.each("stop_times.txt", []string{"trip_id", "stop_sequence"}, func(row row) {
		trip := r.byID[row.text("trip_id")]
		if trip == nil {
			return
		}
		stop := r.Stops[row.text("stop_id")]
		if stop == nil && row.text("location_id")+row.text("location_group_id") == "" {
			row.fault("stop_id", "stops.txt has no such stop")
		}
		trip.calls = append(trip.calls, call{
			stop:      stop,
			sequence:  row.needNumber("stop_sequence"),
			arrival:   row.minutes("arrival_time"),
			departure: row.minutes("departure_time"),
			traveled:  row.number("shape_dist_traveled"),
			line:      row.line,
		})
	})
	timed := len(r.trips)
	isOnDemand := func(c call) bool { return c.stop == nil }
	r.keep(func(trip *listed) bool { return len(trip.calls) > 1 && !slices.ContainsFunc(trip.calls, isOnDemand) })
	switch left := timed - len(r.trips); {
	case len(r.trips) == 0 && r.Err() == nil:
		r.Add(fmt.Errorf("%s: stop_times.txt has two stops for none of the day's trips; check its trip_id against those of trips.txt", r.path))
	case left > 0:
		r.Notices.Warnf("%s: leaving out %d trips that have fewer than two stops, or run on demand", r.path, left)
	}
	for _, trip := range r.trips {
		slices.SortFunc(trip.calls, func(a, b call) int { return cmp.Compare(a.sequence, b.sequence) })
	}
}

func either(first, second float64) float64 {
	if math.IsNaN(first) {
		return second
	}
	return first
}

// tripsOf returns one for each departure.
func (r *reader) tripsOf(trip *listed, km float64) (trips []Trip) {
	first, last := trip.calls[0], trip.calls[len(trip.calls)-1]
	own := Trip{From: first.stop, To: last.stop, Km: km, Line: trip.line}
	own.Departure = either(first.departure, first.arrival)
	own.Arrival = either(last.arrival, last.departure)
	if isInOrder := own.Arrival >= own.Departure; !isInOrder {
		r.Add(fmt.Errorf("%s: the trip %.40q needs a time at its first stop, and no earlier one at its last; write a time after midnight as 25:10:00", r.where("stop_times.txt", last.line), trip.id))
	}
	if trip.departures == nil {
		return []Trip{own}
	}
	minutes := own.Arrival - own.Departure
	for _, departure := range trip.departures {
		own.Departure, own.Arrival, own.isByHeadway = departure, departure+minutes, true
		trips = append(trips, own)
	}
	return trips
}

func (r *reader) makeBlocks() {
	lengths := r.measure()
	var names, parted []string
	byBlock := map[string][]Trip{}
	for i, trip := range r.trips {
		if byBlock[trip.block] == nil {
			names = append(names, trip.block)
		}
		byBlock[trip.block] = append(byBlock[trip.block], r.tripsOf(trip, lengths[i])...)
	}
	late := 0
	for _, name := range names {
		vehicles := vehiclesFor(byBlock[name], &late)
		for k, trips := range vehicles {
			block := Block{name, trips}
			if len(vehicles) > 1 {
				block.Name = fmt.Sprintf("%s#%d", name, k+1)
			}
			r.Blocks = append(r.Blocks, block)
		}
		if len(vehicles) > 1 {
			parted = append(parted, name)
		}
	}
	if parted != nil {
		r.Notices.Warnf("%s: %d blocks, such as %.40q, have trips that run at the same time, so each is shared among several vehicles: a trip goes to the one that has waited longest at its first stop", r.path, len(parted), parted[0])
	}
	if late > 0 {
		r.Notices.Warnf("%s: %d trips leave up to %d minutes before the last one of their block has arrived, and are taken to leave when it has", r.path, late, overlapMinutes)
	}
}

// overlapMinutes is how far two trips of a block may overlap, and still be one vehicle's.
const overlapMinutes = 5

// vehiclesFor shares a block's trips among as many vehicles as they need, which is mostly one. It counts the trips that it has to delay.
func vehiclesFor(trips []Trip, late *int) (vehicles [][]Trip) {
	slices.SortStableFunc(trips, func(a, b Trip) int {
		return cmp.Or(cmp.Compare(a.Departure, b.Departure), cmp.Compare(a.Arrival, b.Arrival))
	})
	for _, trip := range trips {
		best, bestRank := len(vehicles), []float64{math.Inf(1)}
		for k, earlier := range vehicles {
			last := earlier[len(earlier)-1]
			// One that is there and in time goes first, and of those the one that has waited longest.
			rank := []float64{max(0, last.Arrival-trip.Departure), kmBetween(last.To, trip.From), last.Arrival}
			if canFollow(last, trip) && slices.Compare(rank, bestRank) < 0 {
				best, bestRank = k, rank
			}
		}
		if best == len(vehicles) {
			vehicles = append(vehicles, nil)
		} else if arrival := vehicles[best][len(vehicles[best])-1].Arrival; arrival > trip.Departure {
			trip.Departure = arrival
			*late++
		}
		vehicles[best] = append(vehicles[best], trip)
	}
	return vehicles
}

// SameKm is the distance within which two stops are one place.
const SameKm = 0.1

// kmBetween is 0 for two stops that are one place, and huge where that is not known.
func kmBetween(a, b *Stop) float64 {
	switch {
	case a == b:
		return 0
	case !a.IsLocated() || !b.IsLocated():
		return math.MaxFloat32
	case lines.Km(a.At, b.At) <= SameKm:
		return 0
	}
	return lines.Km(a.At, b.At)
}

// An empty run with no roads to go by is EmptyDetour times the straight line, at EmptyKmh.
const EmptyDetour, EmptyKmh = 1.3, 30

// canFollow trusts a feed's own times. Departures by headway need the time for an empty run, if there is one.
func canFollow(last, next Trip) bool {
	if !last.isByHeadway && !next.isByHeadway {
		return last.Arrival <= min(next.Departure+overlapMinutes, next.Arrival)
	}
	return last.Arrival+60*EmptyDetour*kmBetween(last.To, next.From)/EmptyKmh <= next.Departure+1e-9
}
