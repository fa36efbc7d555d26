// Package atlas holds a network too large for a table of all pairs of stations, or for a list of stations for each
// trip. It keeps one vector for each end of a trip, and works by origin.
package atlas

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"crslp/expand"
	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/kernel/tolerance"
)

// Atlas is one vehicle's network. Its stations are numbered as New was given them.
type Atlas struct {
	network *expand.Network
	measure expand.Measure
	// arcs are the network's by tail, where first says each node's begin.
	arcs  []expand.Arc
	first []int
	// nodes is by station, and stations by node, with -1 for a node that is none.
	nodes, stations []int32
	skeleton        *routes.Skeleton
}

// New indexes a network whose candidates are at these nodes.
func New(network *expand.Network, measure expand.Measure, nodes []int32) *Atlas {
	a := &Atlas{network: network, measure: measure, arcs: network.Arcs, first: make([]int, len(network.Nodes)+1)}
	if byTail := func(a, b expand.Arc) int { return cmp.Compare(a.From, b.From) }; !slices.IsSortedFunc(a.arcs, byTail) {
		a.arcs = slices.SortedFunc(slices.Values(a.arcs), byTail)
	}
	for node := range a.first {
		a.first[node], _ = slices.BinarySearchFunc(a.arcs, node, func(arc expand.Arc, node int) int { return int(arc.From) - node })
	}
	a.nodes, a.stations = nodes, slices.Repeat([]int32{-1}, len(a.network.Nodes))
	for v, node := range nodes {
		a.stations[node] = int32(v)
	}
	return a
}

// Stations counts them.
func (a *Atlas) Stations() int { return len(a.nodes) }

func (a *Atlas) leaving(node int32) []expand.Arc { return a.arcs[a.first[node]:a.first[node+1]] }

func (a *Atlas) time(arc *expand.Arc) routes.Ticks {
	return routes.TicksOf(a.measure.Of(arc, a.network.Rules.Breaks))
}

// appendArcs appends the arcs from a node to other stations.
func (a *Atlas) appendArcs(list []routes.Arc, node int32) []routes.Arc {
	arcs := a.leaving(node)
	for i := range arcs {
		if v := a.stations[arcs[i].To]; v >= 0 && arcs[i].To != node {
			list = append(list, routes.Arc{Station: v, Time: a.time(&arcs[i])})
		}
	}
	return list
}

// Heads returns the arcs from a station to the others.
func (a *Atlas) Heads(v int32) []routes.Arc { return a.appendArcs(nil, a.nodes[v]) }

// dense spreads arcs over a vector by station.
func (a *Atlas) dense(arcs []routes.Arc) []routes.Ticks {
	times := slices.Repeat([]routes.Ticks{routes.Never}, len(a.nodes))
	for _, arc := range arcs {
		times[arc.Station] = min(times[arc.Station], arc.Time)
	}
	return times
}

// Excerpt returns the network with only these stations and the nodes that ends marks, and no arcs between terminals.
func (a *Atlas) Excerpt(stations []int32, ends []bool) *expand.Network {
	kept := make([]bool, len(a.stations))
	copy(kept, ends)
	for _, v := range stations {
		kept[a.nodes[v]] = true
	}
	small := a.network.WithoutArcs()
	for node := range int32(len(kept)) {
		for i, arcs := 0, a.leaving(node); i < len(arcs) && kept[node]; i++ {
			if kept[arcs[i].To] && max(a.stations[node], a.stations[arcs[i].To]) >= 0 {
				small.Arcs = append(small.Arcs, arcs[i])
			}
		}
	}
	return small
}

// End is an origin or a destination, with the longest limit of its trips.
type End struct {
	Atlas *Atlas
	node  int32
	limit routes.Ticks
	// startKm is the most that a trip sets out with from an origin.
	startKm float64
	// Arcs join it to the stations in range.
	Arcs []routes.Arc
	// Fastest is by station, in minutes, and +Inf beyond the limit. A destination has none until Complete.
	Fastest []float32
	// Reach is an origin's longest arc, in minutes.
	Reach float64

	completed sync.Once
}

// Complete fills in a destination's Fastest.
func (e *End) Complete() { e.completed.Do(func() { e.Fastest = minutes(e.toGo()) }) }

func (e *End) toGo() []routes.Ticks { return e.Atlas.skeleton.To(e.Atlas.dense(e.Arcs), e.limit) }

func minutes(times []routes.Ticks) []float32 {
	rounded := make([]float32, len(times))
	for v, time := range times {
		rounded[v] = float32(float64(time) / 1e9)
		if time >= routes.Never {
			rounded[v] = float32(math.Inf(1))
		}
	}
	return rounded
}

// Trip is what is known of one without a list of its stations.
type Trip struct {
	Origin, Destination *End
	Limit               routes.Ticks
	// LastStop is the least of the origin's Fastest among the stations that can end the trip, and +Inf if it has no route with a stop.
	LastStop float32
	// Direct says that it is in time without one.
	Direct bool
}

// Dropped reports that it has no route even with every station built.
func (t *Trip) Dropped() bool { return !t.Direct && math.IsInf(float64(t.LastStop), 1) }

// RoughLimit is the limit in minutes, with a margin for the rounding in Fastest.
func (t *Trip) RoughLimit() float32 {
	return float32(float64(t.Limit)/1e9*(1+tolerance.SinglePrecision) + tolerance.Limit)
}

// Stations lists those that it can use in time, and any that miss its limit by no more than that margin.
func (t *Trip) Stations() (stations []int32) {
	t.Destination.Complete()
	limit := t.RoughLimit()
	for v, time := range t.Origin.Fastest {
		if time+t.Destination.Fastest[v] <= limit {
			stations = append(stations, int32(v))
		}
	}
	return stations
}

// Query is a trip between two terminal nodes, and where to put what Survey finds.
type Query struct {
	Origin, Destination int32
	Trip                *Trip
	// StartKm is the charge at the origin, under timed stops.
	StartKm float64
}

// Direct returns the arc between two terminal nodes, or nil. The arcs must be sorted, as those of timed stops are.
func (a *Atlas) Direct(origin, destination int32) *expand.Arc {
	arcs := a.leaving(origin)
	at, found := slices.BinarySearchFunc(arcs, destination, func(arc expand.Arc, to int32) int { return int(arc.To - to) })
	if !found {
		return nil
	}
	return &arcs[at]
}

// Survey completes trips of which the limit is set, with one search for each origin. Under timed stops the caller
// also says which are Direct.
func (a *Atlas) Survey(ctx context.Context, jobs int, queries []Query) (err error) {
	a.skeleton, err = routes.NewSkeleton(ctx, jobs, len(a.nodes), func(list []routes.Arc, v int32) []routes.Arc { return a.appendArcs(list, a.nodes[v]) })
	if err != nil {
		return err
	}
	origins, destinations, from := make([]*End, len(a.stations)), make([]*End, len(a.stations)), make([][]*Trip, len(a.stations))
	end := func(ends []*End, node int32, limit routes.Ticks) *End {
		if ends[node] == nil {
			ends[node] = &End{Atlas: a, node: node}
		}
		ends[node].limit = max(ends[node].limit, limit)
		return ends[node]
	}
	for _, q := range queries {
		q.Trip.Origin, q.Trip.Destination = end(origins, q.Origin, q.Trip.Limit), end(destinations, q.Destination, q.Trip.Limit)
		q.Trip.Origin.startKm = max(q.Trip.Origin.startKm, q.StartKm)
		from[q.Origin] = append(from[q.Origin], q.Trip)
	}
	for v, node := range a.nodes {
		for i, arcs := 0, a.leaving(node); i < len(arcs); i++ {
			if d := destinations[arcs[i].To]; d != nil {
				d.Arcs = append(d.Arcs, routes.Arc{Station: int32(v), Time: a.time(&arcs[i])})
			}
		}
	}
	return parallel.For(ctx, jobs, len(origins), func(_, node int) error {
		if origins[node] != nil {
			a.surveyFrom(origins[node], from[node])
		}
		return nil
	})
}

func (a *Atlas) surveyFrom(origin *End, trips []*Trip) {
	for _, arc := range a.leaving(origin.node) {
		if v := a.stations[arc.To]; v >= 0 && subgraph.Lasts(a.network, &arc, origin.startKm) {
			origin.Arcs = append(origin.Arcs, routes.Arc{Station: v, Time: a.time(&arc)})
		}
	}
	origin.Arcs = slices.Clone(origin.Arcs)
	fastest := a.skeleton.Times(a.dense(origin.Arcs), origin.limit)
	origin.Fastest = minutes(fastest)
	for _, arc := range origin.Arcs {
		origin.Reach = max(origin.Reach, float64(arc.Time)/1e9)
	}
	direct := slices.Repeat([]routes.Ticks{routes.Never}, len(a.stations))
	for i, arcs := 0, a.leaving(origin.node); i < len(arcs); i++ {
		direct[arcs[i].To] = min(direct[arcs[i].To], a.time(&arcs[i]))
	}
	for _, trip := range trips {
		least, limit := routes.Never, trip.Limit
		if !a.network.Rules.Timed() {
			trip.Direct = direct[trip.Destination.node] <= limit
		}
		if trip.Direct {
			continue
		}
		for _, arc := range trip.Destination.Arcs {
			if time := fastest[arc.Station]; time < least && time+arc.Time <= limit {
				least = time
			}
		}
		trip.LastStop = minutes([]routes.Ticks{least})[0]
	}
}

// Route returns the stops of some route in time, which has preferred stations where those make fair progress.
func (t *Trip) Route(preferred func(v int32) bool) (route routes.Route) {
	a := t.Origin.Atlas
	toGo, last := t.Destination.toGo(), a.dense(t.Destination.Arcs)
	for arcs, left := t.Origin.Arcs, t.Limit; ; {
		best, least := routes.Arc{Station: -1}, routes.Never
		for _, arc := range arcs {
			score := toGo[arc.Station]
			if arc.Time+score > left || slices.Contains(route, arc.Station) {
				continue
			}
			if preferred(arc.Station) {
				score -= arc.Time
			}
			if score < least {
				best, least = arc, score
			}
		}
		if best.Station < 0 {
			return route
		}
		route = append(route, best.Station)
		left -= best.Time
		if last[best.Station] <= left {
			return route
		}
		arcs = a.Heads(best.Station)
	}
}
