package subgraph

import (
	"context"
	"slices"

	"crslp/expand"
	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// layer is one network by one measure. A nil one expects and builds nothing.
type layer struct {
	network *expand.Network
	measure expand.Measure
	// isAshore leaves the time on ferries out of the measure.
	isAshore bool
	nodes    []int32
	graph    *routes.Graph
	// origins and destinations are by node, and nil where no journey begins or ends.
	origins, destinations []*end
	expected              bool
	// direct has the arcs between terminals.
	direct map[[2]int32]routes.Ticks
}

// end gathers what the journeys from, or to, one terminal share.
type end struct {
	arcs     []routes.Ticks
	limit    routes.Ticks
	terminal *routes.Terminal
	// startKm is the most that a journey sets out with from an origin.
	startKm float64
}

func newLayer(network *expand.Network, measure expand.Measure, nodes []int32) *layer {
	return &layer{
		network:      network,
		measure:      measure,
		nodes:        nodes,
		origins:      make([]*end, len(network.Nodes)),
		destinations: make([]*end, len(network.Nodes)),
		direct:       map[[2]int32]routes.Ticks{},
	}
}

// expect makes room for a journey's ends.
func (l *layer) expect(journey Journey, limit routes.Ticks) {
	if l == nil {
		return
	}
	l.expected = true
	for _, slot := range [2]**end{&l.origins[journey.Origin], &l.destinations[journey.Destination]} {
		if *slot == nil {
			*slot = &end{arcs: slices.Repeat([]routes.Ticks{routes.Never}, len(l.nodes))}
		}
		(*slot).limit = max((*slot).limit, limit)
		(*slot).startKm = max((*slot).startKm, journey.StartKm)
	}
}

// build finds the fastest times from each origin and to each destination.
func (l *layer) build(ctx context.Context, jobs int, deadline *routes.Deadline) error {
	if l == nil || !l.expected {
		return nil
	}
	l.distributeArcs()
	l.graph.Deadline = deadline
	skeleton, err := l.graph.Skeleton(ctx, jobs)
	if err != nil {
		return err
	}
	return parallel.For(ctx, jobs, len(l.origins), func(_, node int) error {
		if origin := l.origins[node]; origin != nil {
			origin.terminal = skeleton.Origin(origin.arcs, origin.limit)
		}
		if destination := l.destinations[node]; destination != nil {
			destination.terminal = skeleton.Destination(l.graph, destination.arcs, destination.limit)
		}
		return nil
	})
}

// distributeArcs sorts the arcs into those between stations, those of the journeys' ends, and those between terminals.
func (l *layer) distributeArcs() {
	stationAt := slices.Repeat([]int32{-1}, len(l.network.Nodes))
	for v, node := range l.nodes {
		stationAt[node] = int32(v)
	}
	l.graph = routes.NewGraph(len(l.nodes))
	for i := range l.network.Arcs {
		arc := &l.network.Arcs[i]
		time := routes.TicksOf(l.measure.Of(arc, l.network.Rules.Breaks))
		if l.isAshore {
			time = max(0, time-routes.TicksOf(l.network.AboardMinutes(arc)))
		}
		from, to := stationAt[arc.From], stationAt[arc.To]
		origin, destination := l.origins[arc.From], l.destinations[arc.To]
		switch {
		case origin != nil && !Lasts(l.network, arc, origin.startKm):
		case from >= 0 && to >= 0 && from != to:
			l.graph.SetArc(from, to, time)
		case origin != nil && to >= 0:
			origin.arcs[to] = min(origin.arcs[to], time)
		case destination != nil && from >= 0:
			destination.arcs[from] = min(destination.arcs[from], time)
		case origin != nil && destination != nil:
			pair := [2]int32{arc.From, arc.To}
			if old, ok := l.direct[pair]; !ok || time < old {
				l.direct[pair] = time
			}
		}
	}
}

// Lasts reports that an arc from a terminal is in the range of a vehicle that sets out with so many km.
func Lasts(network *expand.Network, arc *expand.Arc, startKm float64) bool {
	if !network.Rules.Timed() {
		return true // such a network has no other arcs
	}
	if network.Nodes[arc.To].Kind == expand.Terminal && !network.Rules.Tours {
		startKm -= network.Vehicle.ReserveKm
	}
	return arc.Km <= startKm+tolerance.Charge
}

// ends returns a journey as a trip with no stations.
func (l *layer) ends(journey Journey, limit routes.Ticks) routes.Trip {
	if l == nil {
		return routes.Trip{}
	}
	origin, destination := l.origins[journey.Origin], l.destinations[journey.Destination]
	return routes.Trip{Graph: l.graph, Origin: origin.terminal, Destination: destination.terminal, Limit: limit}
}

// directTime is that of the arc between a journey's ends, or Never.
func (l *layer) directTime(journey Journey) routes.Ticks {
	if l == nil {
		return routes.Never
	}
	if time, ok := l.direct[[2]int32{journey.Origin, journey.Destination}]; ok {
		return time
	}
	return routes.Never
}
