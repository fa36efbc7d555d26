package routes

import "slices"

// Avoider finds routes that stop in a set only so often. It is much faster than a
// Finder with weights of 0 and 1. Each goroutine needs its own; the zero value is ready.
type Avoider struct {
	outer, inner []place // the stations outside the set, and those inside
	arrivals     []arrival
	entries      []int32 // the arrivals inside that open the next level
	route        Route
}

// place is a station with its earliest arrival so far.
type place struct {
	station int32
	// parent is the arrival that it was reached from, and fresh says that it has not been left since.
	parent     int32
	fresh      bool
	time, toGo Ticks
}

type arrival struct {
	station, parent int32
	time            Ticks
}

// Route returns a route in time through stations that has at most so many stops inside, or nil. It is
// valid until the next call. Each level is an A* search outside, from the stops inside that the last one reached.
func (a *Avoider) Route(trip *Trip, stations []int32, inside []bool, most int) Route {
	a.outer, a.inner, a.arrivals = a.outer[:0], a.inner[:0], a.arrivals[:0]
	for _, v := range stations {
		p := place{station: v, parent: -1, toGo: trip.Destination.Fastest[v]}
		p.time = trip.Limit - p.toGo + 1
		if trip.Origin.Arc[v] < p.time {
			p.time, p.fresh = trip.Origin.Arc[v], true
		}
		if !inside[v] {
			a.outer = append(a.outer, p)
		} else if most > 0 {
			a.inner = append(a.inner, p)
		}
	}
	for level := 0; ; level++ {
		if level == most {
			a.inner = a.inner[:0]
		}
		for _, entry := range a.entries {
			if a.leave(trip, entry, a.outer) {
				return a.trace(entry)
			}
		}
		a.entries = a.entries[:0]
		for rest := a.outer; ; rest = rest[1:] {
			next, least := -1, Never
			for i := range rest {
				if p := &rest[i]; p.fresh && p.time+p.toGo < least {
					next, least = i, p.time+p.toGo
				}
			}
			if next < 0 {
				break
			}
			rest[0], rest[next] = rest[next], rest[0]
			if at := a.arrive(&rest[0]); a.leave(trip, at, rest[1:]) {
				return a.trace(at)
			}
		}
		for i := range a.inner {
			if a.inner[i].fresh {
				a.entries = append(a.entries, a.arrive(&a.inner[i]))
			}
		}
		if len(a.entries) == 0 {
			return nil
		}
	}
}

func (a *Avoider) arrive(p *place) int32 {
	p.fresh, a.arrivals = false, append(a.arrivals, arrival{p.station, p.parent, p.time})
	return int32(len(a.arrivals) - 1)
}

// leave follows the arcs from an arrival, and reports whether one ends the trip in time.
func (a *Avoider) leave(trip *Trip, at int32, outer []place) bool {
	from := a.arrivals[at]
	if from.time+trip.Destination.Arc[from.station] <= trip.Limit {
		return true
	}
	arcs := trip.Graph.Out(from.station)
	for _, places := range [2][]place{outer, a.inner} {
		for i := range places {
			if p := &places[i]; from.time+arcs[p.station] < p.time {
				p.time, p.parent, p.fresh = from.time+arcs[p.station], at, true
			}
		}
	}
	return false
}

func (a *Avoider) trace(at int32) Route {
	for a.route, a.entries = a.route[:0], a.entries[:0]; at >= 0; at = a.arrivals[at].parent {
		a.route = append(a.route, a.arrivals[at].station)
	}
	slices.Reverse(a.route)
	return a.route
}
