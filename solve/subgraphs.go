package solve

import (
	"context"
	"slices"

	"crslp/expand"
	"crslp/internal/parallel"
	"crslp/solve/internal/routes"
)

// limitSlack forgives rounding in a route that takes exactly its limit. It is half of what Verify allows.
const limitSlack = limitTolerance / 2

// subgraphs is each trip's part of its network, over the problem's stations.
type subgraphs struct {
	trips []routes.Trip
	// direct marks the trips that are in time without a stop.
	direct []bool
}

func (s *subgraphs) dropped(q int) bool { return !s.direct[q] && len(s.trips[q].Stations) == 0 }

func (s *subgraphs) droppedTrips() (dropped []int) {
	for q := range s.trips {
		if s.dropped(q) {
			dropped = append(dropped, q)
		}
	}
	return dropped
}

func limitTicks(limit float64) routes.Ticks {
	if limit < 0 {
		return -1
	}
	return routes.TicksOf(limit + limitSlack)
}

func (p *Problem) buildSubgraphs(ctx context.Context, jobs int) (*subgraphs, error) {
	s := &subgraphs{make([]routes.Trip, len(p.Trips)), make([]bool, len(p.Trips))}
	for network := range p.Networks {
		if err := p.addSubgraphs(ctx, jobs, network, s); err != nil {
			return nil, err
		}
	}
	if p.TotalLimits == nil {
		return s, nil
	}
	second, err := p.byTotal().buildSubgraphs(ctx, jobs)
	if err != nil {
		return nil, err
	}
	finders := make([]routes.Finder, parallel.Workers(jobs))
	return s, parallel.Ranges(ctx, jobs, len(s.trips), func(worker, from, to int) {
		for q := from; q < to; q++ {
			s.trips[q], s.direct[q] = s.trips[q].WithSecond(second.trips[q], &finders[worker]), s.direct[q] && second.direct[q]
		}
	})
}

// tripEnd gathers what the trips from, or to, one terminal share.
type tripEnd struct {
	arcs     []routes.Ticks
	limit    routes.Ticks
	terminal *routes.Terminal
}

func (p *Problem) addSubgraphs(ctx context.Context, jobs, network int, s *subgraphs) error {
	f, err := p.frame(ctx, jobs, network)
	if f == nil {
		return err
	}
	return parallel.Ranges(ctx, jobs, len(p.Trips), func(_, from, to int) {
		for q := from; q < to; q++ {
			if trip := p.Trips[q]; trip.Network == network {
				s.trips[q] = f.trip(trip)
				time, ok := f.direct[[2]int{trip.Origin, trip.Destination}]
				s.direct[q] = ok && time <= s.trips[q].Limit
			}
		}
	})
}

// frame is what the trips of one network share.
type frame struct {
	graph *routes.Graph
	// ends has origins by node, then destinations.
	ends   []*tripEnd
	direct map[[2]int]routes.Ticks
}

func (f *frame) trip(trip Trip) routes.Trip {
	return f.graph.NewTrip(f.ends[trip.Origin].terminal, f.ends[len(f.ends)/2+trip.Destination].terminal, limitTicks(trip.Limit))
}

// frame returns nil for a network that has no trips.
func (p *Problem) frame(ctx context.Context, jobs, network int) (*frame, error) {
	nodes := len(p.nodes())
	f := &frame{ends: make([]*tripEnd, 2*nodes)}
	for _, trip := range p.Trips {
		for _, i := range [2]int{trip.Origin, nodes + trip.Destination} {
			if trip.Network != network {
				continue
			}
			if f.ends[i] == nil {
				f.ends[i] = &tripEnd{arcs: slices.Repeat([]routes.Ticks{routes.Never}, len(p.Stations))}
			}
			f.ends[i].limit = max(f.ends[i].limit, limitTicks(trip.Limit))
		}
	}
	if !slices.ContainsFunc(f.ends, func(end *tripEnd) bool { return end != nil }) {
		return nil, nil
	}
	f.graph, f.direct = p.distributeArcs(network, f.ends)
	skeleton, err := f.graph.Skeleton(ctx, jobs)
	if err != nil {
		return nil, err
	}
	err = parallel.For(ctx, jobs, len(f.ends), func(_, i int) error {
		if end := f.ends[i]; end != nil && i < nodes {
			end.terminal = skeleton.Origin(end.arcs, end.limit)
		} else if end != nil {
			end.terminal = skeleton.Destination(f.graph, end.arcs, end.limit)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// distributeArcs sorts a network's arcs into those between stations, those of the trips' ends, and those between terminals.
func (p *Problem) distributeArcs(network int, ends []*tripEnd) (*routes.Graph, map[[2]int]routes.Ticks) {
	nodes := p.nodes()
	station := slices.Repeat([]int32{-1}, len(nodes))
	for v, s := range p.Stations {
		station[s.Node] = int32(v)
	}
	graph, direct := routes.NewGraph(len(p.Stations)), map[[2]int]routes.Ticks{}
	for i := range p.Networks[network].Arcs {
		arc := &p.Networks[network].Arcs[i]
		from, to, time := station[arc.From], station[arc.To], routes.TicksOf(p.measure(arc))
		origin, destination := ends[arc.From], ends[len(nodes)+int(arc.To)]
		switch {
		case from >= 0 && to >= 0 && from != to:
			graph.SetArc(from, to, time)
		case origin != nil && to >= 0:
			origin.arcs[to] = min(origin.arcs[to], time)
		case destination != nil && from >= 0:
			destination.arcs[from] = min(destination.arcs[from], time)
		case origin != nil && nodes[arc.To].Kind == expand.Terminal:
			pair := [2]int{int(arc.From), int(arc.To)}
			if old, ok := direct[pair]; !ok || time < old {
				direct[pair] = time
			}
		}
	}
	return graph, direct
}

// SubgraphSize measures the part of the network that one trip can use in time.
type SubgraphSize struct {
	Stations int
	// Arcs counts those on some route in time: the paper's A_q.
	Arcs int
	// InducedArcs counts all arcs among the stations, from the origin to them, and from them to the destination.
	InducedArcs int
}

// SubgraphSizes measures each trip that has a route, on jobs cores (0 means all).
func SubgraphSizes(ctx context.Context, p *Problem, jobs int) ([]SubgraphSize, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s, err := p.buildSubgraphs(ctx, jobs)
	if err != nil {
		return nil, err
	}
	sizes := make([]SubgraphSize, len(s.trips))
	err = parallel.For(ctx, jobs, len(sizes), func(_, q int) error {
		trip, size := &s.trips[q], &sizes[q]
		if size.Stations = len(trip.Stations); s.direct[q] {
			size.Arcs, size.InducedArcs = 1, 1
		}
		nodes := append([]int32{routes.End}, trip.Stations...)
		for _, from := range nodes {
			for _, to := range nodes {
				if trip.Arc(from, to) < routes.Never {
					if size.InducedArcs++; trip.HasArc(from, to) {
						size.Arcs++
					}
				}
			}
		}
		return nil
	})
	return slices.DeleteFunc(sizes, func(size SubgraphSize) bool { return size.Arcs == 0 }), err
}
