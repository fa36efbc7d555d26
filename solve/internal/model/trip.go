package model

import (
	"iter"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
)

// Trip needs at least one stop, and has at least one route. Its demand, in vehicles, stays with the question.
type Trip struct {
	routes.Trip
	Journey subgraph.Journey
	// Load is what it puts on a station where it stops or, if it is Metered, the most that it can.
	Load float64
	// Worth is what leaving it unserved loses. It is 0 where all must be served.
	Worth float64
}

// Loads yields what a route puts on each of its stations, if all of the trip takes it.
func (t *Trip) Loads(route routes.Route) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		if t.Metered {
			t.Shares(route, func(v int32, share float64) bool { return yield(v, share*t.Load) })
			return
		}
		for _, v := range route {
			if !yield(routes.StationOf(v), t.Load) {
				return
			}
		}
	}
}

// AddLoads adds a share of those to the stations' loads.
func (t *Trip) AddLoads(route routes.Route, share float64, loads []float64) {
	for v, load := range t.Loads(route) {
		loads[v] += share * load
	}
}

// Fits reports that a route's stations have room for the trip, beside their loads.
func (t *Trip) Fits(route routes.Route, loads []float64, capacity func(v int32) float64) bool {
	for v, load := range t.LoadsByStation(route) {
		if loads[v]+load > capacity(v) {
			return false
		}
	}
	return true
}

// LoadsByStation is Loads with each station once, however often a tour stops there.
func (t *Trip) LoadsByStation(route routes.Route) iter.Seq2[int32, float64] {
	if !t.IsTour() {
		return t.Loads(route)
	}
	return func(yield func(int32, float64) bool) {
		for i, stop := range route {
			if v := routes.StationOf(stop); !route[:i].Uses(v) && !yield(v, t.LoadOn(route, v)) {
				return
			}
		}
	}
}

// LoadOn is all that a route puts on one station.
func (t *Trip) LoadOn(route routes.Route, station int32) (sum float64) {
	for v, load := range t.Loads(route) {
		if v == station {
			sum += load
		}
	}
	return sum
}

// LeastLoad is the capacity below which a station is of no use to a trip.
func (in *Instance) LeastLoad(trip *Trip) float64 {
	if in.Split || trip.Metered {
		return math.SmallestNonzeroFloat64
	}
	return trip.Load
}

// Narrow returns the trip without the stations that are of no use to it, and whether it still has a route.
func (t Trip) Narrow(finder *routes.Finder, useless func(v int32) bool) (Trip, bool) {
	if !slices.ContainsFunc(t.Stations, useless) {
		return t, true
	}
	var kept []int32
	for _, v := range t.Stations {
		if !useless(v) {
			kept = append(kept, v)
		}
	}
	t.Stations = kept
	return t, t.HasRoute(finder)
}

// Adopt returns those of some stops that the trip can use, if they are a route for it, or else nil.
func (t *Trip) Adopt(stops routes.Route) (route routes.Route) {
	for _, v := range stops {
		if t.CanStop(v) && !slices.Contains(route, v) {
			route = append(route, v)
		}
	}
	if !t.Keeps(route) {
		return nil
	}
	return route
}
