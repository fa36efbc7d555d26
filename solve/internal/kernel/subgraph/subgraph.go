// Package subgraph finds the part of an expanded network that each trip can use in time.
package subgraph

import (
	"context"
	"iter"
	"slices"

	"crslp/expand"
	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// Roads is the vehicles' networks, and what the trips' limits hold for.
type Roads struct {
	Networks []*expand.Network
	Measure  expand.Measure
	// TwoLimits says that each journey's TotalLimit holds too, for all its minutes.
	TwoLimits bool
}

// Journey is a trip between two terminal nodes of one of the networks.
type Journey struct {
	Network, Origin, Destination int32
	Limit, TotalLimit            routes.Ticks
}

// LimitOf converts a limit, and forgives rounding in a route that takes exactly that. A negative one allows no route.
func LimitOf(limit float64) routes.Ticks {
	if limit < 0 {
		return -1
	}
	return routes.TicksOf(limit + tolerance.SolverLimit)
}

// Frame is what some journeys over some stations share. It is read-only.
type Frame struct {
	// own is by network, and total too, for the second limits. A network with no journey has nil.
	own, total []*layer
}

// Frame prepares for these journeys. Station v is the one at nodes[v].
func (r Roads) Frame(ctx context.Context, jobs int, nodes []int32, journeys iter.Seq[Journey]) (*Frame, error) {
	f := &Frame{}
	for number, network := range r.Networks {
		own, total := newLayer(network, nodes), newLayer(network, nodes)
		for journey := range journeys {
			if int(journey.Network) != number {
				continue
			}
			own.expect(journey, journey.Limit)
			if r.TwoLimits {
				total.expect(journey, journey.TotalLimit)
			}
		}
		if err := own.build(ctx, jobs, r.Measure); err != nil {
			return nil, err
		}
		f.own = append(f.own, own)
		if !r.TwoLimits {
			continue
		}
		if err := total.build(ctx, jobs, expand.Time); err != nil {
			return nil, err
		}
		f.total = append(f.total, total)
	}
	return f, nil
}

// Trip returns a journey's subgraph. It has no stations exactly when there is no route with a stop.
func (f *Frame) Trip(journey Journey, finder *routes.Finder) routes.Trip {
	trip := f.own[journey.Network].trip(journey, journey.Limit)
	if f.total == nil {
		return trip
	}
	second := f.total[journey.Network].trip(journey, journey.TotalLimit)
	return trip.WithRule(routes.NewSecondLimit(second), finder)
}

// Direct reports that a journey is in time without a stop.
func (f *Frame) Direct(journey Journey) bool {
	if f.total != nil && !f.total[journey.Network].isDirect(journey, journey.TotalLimit) {
		return false
	}
	return f.own[journey.Network].isDirect(journey, journey.Limit)
}

// List is the subgraphs of some journeys, in their order.
type List struct {
	Trips []routes.Trip
	// Direct marks those that are in time without a stop.
	Direct []bool
}

// Dropped reports that journey q has no route even with every station built.
func (l *List) Dropped(q int) bool { return !l.Direct[q] && len(l.Trips[q].Stations) == 0 }

// List finds every journey's subgraph, on jobs cores.
func (r Roads) List(ctx context.Context, jobs int, nodes []int32, journeys []Journey) (*List, error) {
	frame, err := r.Frame(ctx, jobs, nodes, slices.Values(journeys))
	if err != nil {
		return nil, err
	}
	list := &List{make([]routes.Trip, len(journeys)), make([]bool, len(journeys))}
	finders := make([]routes.Finder, parallel.Workers(jobs))
	err = parallel.Ranges(ctx, jobs, len(journeys), func(worker, from, to int) {
		for q := from; q < to; q++ {
			list.Trips[q] = frame.Trip(journeys[q], &finders[worker])
			list.Direct[q] = frame.Direct(journeys[q])
		}
	})
	return list, err
}
