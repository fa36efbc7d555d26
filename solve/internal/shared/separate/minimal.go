// Package separate finds violated inequalities: sets of stations that every
// route of a trip must meet (time-separators), and lifted covers.
package separate

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// Grower opens a trip's stations one by one, except those that would complete a
// route. After all were tried, the refused ones form a minimal time-separator.
// Labels are updated, not recomputed, so a whole pass costs about one search.
// Each goroutine needs its own; the zero value is ready.
type Grower struct {
	trip *routes.Trip
	open []int32
	// By position in open: the earliest arrival, and the least time to go, through open stations.
	times   [2][]routes.Ticks
	pending []int
}

// Begin closes all stations.
func (g *Grower) Begin(trip *routes.Trip) {
	g.trip, g.open, g.times[0], g.times[1] = trip, g.open[:0], g.times[0][:0], g.times[1][:0]
}

// Try opens v unless that would complete a route, and reports whether it did.
func (g *Grower) Try(v int32) bool {
	trip := g.trip
	arrival, toGo := trip.Origin.Arc[v], trip.Destination.Arc[v]
	// No way through other stations beats the fastest of all.
	if arrival > trip.Origin.Fastest[v] {
		in := trip.Graph.In(v)
		for i, time := range g.times[0] {
			arrival = min(arrival, time+in[g.open[i]])
		}
	}
	if toGo > trip.Destination.Fastest[v] {
		out := trip.Graph.Out(v)
		for i, time := range g.times[1] {
			toGo = min(toGo, time+out[g.open[i]])
		}
	}
	if arrival+toGo <= trip.Limit {
		return false
	}
	g.open = append(g.open, v)
	g.times[0], g.times[1] = append(g.times[0], arrival), append(g.times[1], toGo)
	g.spread(g.times[0], trip.Graph.Out, trip.Destination.Fastest)
	g.spread(g.times[1], trip.Graph.In, trip.Origin.Fastest)
	return true
}

// spread passes the newest station's label on, as far as it can still be part of a route in time.
func (g *Grower) spread(times []routes.Ticks, row func(int32) []routes.Ticks, rest []routes.Ticks) {
	g.pending = append(g.pending[:0], len(times)-1)
	for next := 0; next < len(g.pending); next++ {
		from := g.pending[next]
		if times[from]+rest[g.open[from]] > g.trip.Limit {
			continue
		}
		arcs, start := row(g.open[from]), times[from]
		for i, u := range g.open {
			if time := start + arcs[u]; time < times[i] && time+rest[u] <= g.trip.Limit {
				times[i], g.pending = time, append(g.pending, i)
			}
		}
	}
}

// Shrink returns a minimal time-separator within set, which must be one. It tries to drop stations in set's order.
func (g *Grower) Shrink(trip *routes.Trip, set []int32) []int32 {
	sorted := slices.Sorted(slices.Values(set))
	g.Begin(trip)
	for _, v := range trip.Stations {
		if _, inside := slices.BinarySearch(sorted, v); !inside {
			g.Try(v)
		}
	}
	return slices.DeleteFunc(slices.Clone(set), g.Try)
}

// Layers returns the breadth-first layers before the destination's, each shrunk
// to a minimal time-separator. The paper takes only a layer's stations on
// minimum-hop paths, but a route with one more stop avoids those.
func (g *Grower) Layers(trip *routes.Trip) [][]int32 {
	var layers [][]int32
	rest := slices.Clone(trip.Stations)
	for previous := []int32{routes.End}; len(previous) > 0; {
		reaches := func(to int32) bool {
			return slices.ContainsFunc(previous, func(from int32) bool { return trip.HasArc(from, to) })
		}
		if reaches(routes.End) {
			break
		}
		var layer []int32
		rest = slices.DeleteFunc(rest, func(v int32) bool {
			if !reaches(v) {
				return false
			}
			layer = append(layer, v)
			return true
		})
		layers, previous = append(layers, g.Shrink(trip, layer)), layer
	}
	return layers
}
