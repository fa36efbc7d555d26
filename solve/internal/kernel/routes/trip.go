// Package routes searches the routes of one trip at a time. It stores no arcs
// per trip: a trip is a list of stations, plus vectors shared per terminal.
package routes

import (
	"context"
	"math"
	"slices"
)

// Ticks is time in billionths of a minute. Whole numbers make every search agree on what is in time.
type Ticks int64

// Never is the time of a missing arc. A few can be added without overflow.
const Never Ticks = 1 << 60

// Unlimited is the most that TicksOf returns.
const Unlimited Ticks = 1e17

// TicksOf converts minutes.
func TicksOf(minutes float64) Ticks { return Ticks(math.Round(min(minutes, 1e8) * 1e9)) }

// Route is the stations that a trip stops at, in order.
type Route []int32

// End stands for the origin at the tail of an arc, and for the destination at its head.
const End int32 = -1

// Graph holds the arcs between stations for one vehicle, as a dense matrix and its transpose.
type Graph struct {
	// Deadline, if set, ends the long searches on it.
	Deadline *Deadline

	n       int
	out, in []Ticks
	// heads and tails hold, by station, the other ends of its arcs.
	heads, tails []Set
}

// NewGraph returns a graph of n stations and no arcs.
func NewGraph(n int) *Graph {
	return &Graph{n: n, out: slices.Repeat([]Ticks{Never}, n*n), in: slices.Repeat([]Ticks{Never}, n*n), heads: NewSets(n, n), tails: NewSets(n, n)}
}

// SetArc adds an arc, or lowers its time.
func (g *Graph) SetArc(from, to int32, time Ticks) {
	time = min(time, g.Out(from)[to])
	g.Out(from)[to], g.In(to)[from] = time, time
	g.heads[from].Add(to)
	g.tails[to].Add(from)
}

// Out returns the times of the arcs that leave v, by head.
func (g *Graph) Out(v int32) []Ticks { return g.out[int(v)*g.n:][:g.n] }

// In returns the times of the arcs that enter v, by tail.
func (g *Graph) In(v int32) []Ticks { return g.in[int(v)*g.n:][:g.n] }

// Terminal is what all trips from one origin, or to one destination, share. Its vectors are by station.
type Terminal struct {
	Arc     []Ticks // the arc between the terminal and the station
	Fastest []Ticks // the fastest way between them (τ̂)
	Between []int32 // the fewest stops between them; destinations only
	near    Set     // the stations that have an arc
	// An origin lists the stations in order of Fastest, and those times.
	order  []int32
	rising []Ticks
}

// Skeleton returns the graph's own, on jobs cores.
func (g *Graph) Skeleton(ctx context.Context, jobs int) (*Skeleton, error) {
	return NewSkeleton(ctx, jobs, g.n, func(list []Arc, u int32) []Arc {
		times := g.Out(u)
		for v := range g.heads[u].All {
			list = append(list, Arc{v, times[v]})
		}
		return list
	})
}

// Origin completes a terminal from its arcs to the stations, for trips of at most limit.
func (s *Skeleton) Origin(arcs []Ticks, limit Ticks) *Terminal {
	t := &Terminal{Arc: arcs, near: within(arcs, limit)}
	t.Fastest, t.order = s.From(arcs, limit)
	for _, v := range t.order {
		t.rising = append(t.rising, t.Fastest[v])
	}
	return t
}

// Destination completes a terminal from the arcs of a graph's stations to it, for trips of at most limit.
func (s *Skeleton) Destination(g *Graph, arcs []Ticks, limit Ticks) *Terminal {
	t := &Terminal{Arc: arcs, Fastest: s.To(arcs, limit), Between: make([]int32, g.n), near: within(arcs, limit)}
	var rest []int32
	for v, time := range t.Fastest {
		if arcs[v] > limit && time <= limit {
			rest = append(rest, int32(v))
		}
	}
	for level, stops, left := t.near, int32(1), 0; len(rest) != left; stops++ {
		next := NewSets(1, g.n)[0]
		left = len(rest)
		rest = slices.DeleteFunc(rest, func(v int32) bool {
			if !g.heads[v].Meets(level) {
				return false
			}
			next.Add(v)
			t.Between[v] = stops
			return true
		})
		level = next
	}
	return t
}

// Trip is one origin-destination pair's part of the graph (G_q).
type Trip struct {
	Graph               *Graph
	Origin, Destination *Terminal
	Limit               Ticks
	// Stations lists those that lie on some route in time, nearest to the origin first.
	Stations []int32
	// Rule, if set, is what a route must keep too.
	Rule Rule
	// Metered says that its load on a station depends on the charge that it takes on there.
	Metered bool
	// tour is the Rule, if it is one. The graph and the terminals then only say roughly where the trip runs.
	tour *Tour
}

// NewTrip finds a trip's stations. It has none exactly when no route with a stop is in time.
func (g *Graph) NewTrip(origin, destination *Terminal, limit Ticks) Trip {
	t := Trip{Graph: g, Origin: origin, Destination: destination, Limit: limit}
	// This runs for every trip over most stations, so it has no branch to mispredict.
	var buffer [256]int32
	reach, _ := slices.BinarySearch(origin.rising, limit+1)
	for first := 0; first < reach; first += len(buffer) {
		order, count := origin.order[first:min(reach, first+len(buffer))], 0
		for i, time := range origin.rising[first:][:len(order)] {
			buffer[uint8(count)] = order[i]
			count += int(uint64(time+destination.Fastest[order[i]]-limit-1) >> 63)
		}
		t.Stations = append(t.Stations, buffer[:count]...)
	}
	return t
}

// Arc returns the time between two stations, or a station and an End.
func (t *Trip) Arc(from, to int32) Ticks {
	switch {
	case from == End && to == End:
		return Never
	case from == End:
		return t.Origin.Arc[to]
	case to == End:
		return t.Destination.Arc[from]
	}
	return t.Graph.Out(from)[to]
}

// toGo is the least time from a station, or from the End itself, to the destination.
func (t *Trip) toGo(v int32) Ticks {
	if v == End {
		return 0
	}
	return t.Destination.Fastest[v]
}

// least is the time of the fastest way with a stop, or Never.
func (t *Trip) least() Ticks {
	least := Never
	for v := range t.Origin.near.All {
		least = min(least, t.Origin.Arc[v]+t.Destination.Fastest[v])
	}
	return least
}

// ArcInto is Arc, read from the head's row, which is faster when the head stays the same.
func (t *Trip) ArcInto(from, to int32) Ticks {
	if from == End || to == End {
		return t.Arc(from, to)
	}
	return t.Graph.In(to)[from]
}

// HasArc reports whether an arc lies on some route in time (is in A_q).
// Of a tour it tells only that the two stops are in order.
func (t *Trip) HasArc(from, to int32) bool {
	if t.tour != nil {
		return from != to && (from == End || to == End || LegOf(from) <= LegOf(to))
	}
	time := t.Arc(from, to)
	if from != End {
		time += t.Origin.Fastest[from]
	}
	if to != End {
		time += t.Destination.Fastest[to]
	}
	return time <= t.Limit && from != to
}

// Time returns how long a route takes, or Never when an arc is missing.
func (t *Trip) Time(route Route) Ticks {
	if t.tour != nil && len(route) == 0 {
		return Never
	}
	if t.tour != nil {
		return t.tour.time(route)
	}
	time := Ticks(0)
	for i := range len(route) + 1 {
		time = min(Never, time+t.Arc(route.At(i-1), route.At(i)))
	}
	return time
}

// At returns stop i, or End before the first and after the last.
func (r Route) At(i int) int32 {
	if i < 0 || i >= len(r) {
		return End
	}
	return r[i]
}
