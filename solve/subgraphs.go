package solve

import (
	"context"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
)

// subgraphs finds each trip's part of its network, over the problem's stations.
func (p *Problem) subgraphs(ctx context.Context, jobs int) (*subgraph.List, error) {
	question := p.question(nil)
	question.Roads.Deadline.Follow(ctx)
	list, err := question.Roads.List(ctx, jobs, question.Nodes(), question.Journeys())
	if question.Roads.Deadline.CutShort() {
		return nil, ctx.Err()
	}
	return list, err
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
	s, err := p.subgraphs(ctx, jobs)
	if err != nil {
		return nil, err
	}
	sizes := make([]SubgraphSize, len(s.Trips))
	err = parallel.For(ctx, jobs, len(sizes), func(_, q int) error {
		trip, size := &s.Trips[q], &sizes[q]
		size.Stations = len(trip.Stations)
		if s.Direct[q] {
			size.Arcs, size.InducedArcs = 1, 1
		}
		if len(trip.Stations) == 0 {
			return nil
		}
		nodes := append([]int32{routes.End}, trip.Stations...)
		for _, from := range nodes {
			for _, to := range nodes {
				if trip.Arc(from, to) < routes.Never {
					size.InducedArcs++
					if trip.HasArc(from, to) {
						size.Arcs++
					}
				}
			}
		}
		return nil
	})
	return slices.DeleteFunc(sizes, func(size SubgraphSize) bool { return size.Arcs == 0 }), err
}
