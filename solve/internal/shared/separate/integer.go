package separate

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// Dijkstra separates 0-1 points as the paper does, by whole shortest-path runs, and counts them.
// Stations are given by their position in the trip's list. Each goroutine needs its own.
type Dijkstra struct {
	Calls   int64
	arrival []routes.Ticks
	open    []int32
}

// connects reports whether the active stations carry a route in time. If not,
// it leaves every station's earliest arrival through active ones in d.arrival.
func (d *Dijkstra) connects(trip *routes.Trip, active []bool) bool {
	d.Calls++
	d.arrival, d.open = d.arrival[:0], d.open[:0]
	for i, v := range trip.Stations {
		d.arrival = append(d.arrival, trip.Origin.Arc[v])
		if active[i] {
			d.open = append(d.open, int32(i))
		}
	}
	for toGo := trip.Destination.Fastest; len(d.open) > 0; {
		at, least := 0, trip.Limit+1
		for k, i := range d.open {
			if key := d.arrival[i] + toGo[trip.Stations[i]]; key < least {
				at, least = k, key
			}
		}
		if least > trip.Limit {
			break
		}
		v, now := trip.Stations[d.open[at]], d.arrival[d.open[at]]
		if now+trip.Destination.Arc[v] <= trip.Limit {
			return true
		}
		d.open[at], d.open = d.open[len(d.open)-1], d.open[:len(d.open)-1]
		arcs := trip.Graph.Out(v)
		for i, u := range trip.Stations {
			d.arrival[i] = min(d.arrival[i], now+arcs[u])
		}
	}
	return false
}

// Frontier returns the paper's time-separator S_q(z̄): the inactive stations that
// active ones reach early enough to go on. It reports false when there is a route.
func (d *Dijkstra) Frontier(trip *routes.Trip, active []bool) ([]int32, bool) {
	if d.connects(trip, active) {
		return nil, false
	}
	var set []int32
	for i, v := range trip.Stations {
		if !active[i] && d.arrival[i]+trip.Destination.Fastest[v] <= trip.Limit {
			set = append(set, int32(i))
		}
	}
	return set, true
}

// Inactive returns the time-separator that B&C-1 starts from: all inactive
// stations. It reports false when there is a route.
func (d *Dijkstra) Inactive(trip *routes.Trip, active []bool) ([]int32, bool) {
	if d.connects(trip, active) {
		return nil, false
	}
	var set []int32
	for i := range trip.Stations {
		if !active[i] {
			set = append(set, int32(i))
		}
	}
	return set, true
}

// Shrink makes a time-separator minimal, in place, with one run for each of its stations.
func (d *Dijkstra) Shrink(trip *routes.Trip, set []int32) []int32 {
	active := slices.Repeat([]bool{true}, len(trip.Stations))
	for _, i := range set {
		active[i] = false
	}
	return slices.DeleteFunc(set, func(i int32) bool {
		active[i] = true
		active[i] = !d.connects(trip, active)
		return active[i]
	})
}

// StationsAt turns positions in a trip's list into stations.
func StationsAt(trip *routes.Trip, positions []int32) []int32 {
	stations := make([]int32, len(positions))
	for k, i := range positions {
		stations[k] = trip.Stations[i]
	}
	return stations
}
