// Package subgraph finds the part of an expanded network that each trip can use in time.
package subgraph

import (
	"context"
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
	// These are for timed stops. ChargerKW, if set, is by node, and 0 where a site sets no limit. OwnStarts says that
	// the journeys of one network may differ in their StartKm, and Metered that some loads depend on the charge.
	// CountsEnergy says that all do, since they count what is taken on.
	ChargerKW                        []float64
	OwnStarts, Metered, CountsEnergy bool
	// Deadline, if set, ends the long route searches.
	Deadline *routes.Deadline
}

// Ruled reports that the arcs and the limit only relax what some journeys must keep.
func (r *Roads) Ruled() bool { return r.TwoLimits || slices.ContainsFunc(r.Networks, r.carriesState) }

// carriesState reports that what a vehicle can do on a leg depends on those before it.
func (r *Roads) carriesState(network *expand.Network) bool {
	rules := &network.Rules
	return rules.Timed() && (rules.Battery.KWh > 0 || rules.Driver.Given() || rules.Tours || r.OwnStarts || r.Metered)
}

// Journey is a trip between two terminal nodes of one of the networks.
type Journey struct {
	Network, Origin, Destination int32
	Limit, TotalLimit            routes.Ticks
	// StartKm is the charge at the origin, under timed stops.
	StartKm float64
	// Tour is nil unless it has halts.
	Tour *Tour
}

// Tour is the halts between a journey's ends.
type Tour struct {
	Halts []Halt
	// Legs is nil unless some are its own.
	Legs []Leg
	// If LongestHold is above 1, a charge at a halt is a load of as many times ServiceMinutes as it lasts, and at most that.
	ServiceMinutes, LongestHold float64
}

// Leg is a drive that, if it IsOwn, has a length and a time of its own. Stretch then multiplies the km of any other way, or is 0 if it has none.
type Leg struct {
	IsOwn                bool
	Km, Minutes, Stretch float64
}

// Halt is a call at a terminal. ChargerKW is 0 unless the vehicle has a charger of its own there.
type Halt struct {
	Node                    int32
	DwellMinutes, ChargerKW float64
}

// legs returns the journeys from halt to halt, each with a full tank.
func (j Journey) legs(rangeKm float64) []Journey {
	if j.Tour == nil {
		return []Journey{j}
	}
	legs := make([]Journey, len(j.Tour.Halts)+1)
	for l := range legs {
		legs[l] = j
		legs[l].StartKm = rangeKm
		if l > 0 {
			legs[l].Origin = j.Tour.Halts[l-1].Node
		}
		if l < len(j.Tour.Halts) {
			legs[l].Destination = j.Tour.Halts[l].Node
		}
	}
	return legs
}

// HasTours reports that some network is for tours.
func (r *Roads) HasTours() bool {
	return slices.ContainsFunc(r.Networks, func(network *expand.Network) bool { return network.Rules.Tours })
}

// LimitOf converts a limit, and forgives rounding in a route that takes exactly that. A negative one allows no route.
func LimitOf(limit float64) routes.Ticks {
	if limit < 0 {
		return -1
	}
	return routes.TicksOf(limit + tolerance.SolverLimit)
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
		for q := from; q < to && ctx.Err() == nil; q++ {
			if journeys[q].Tour != nil {
				list.Trips[q], list.Direct[q] = frame.Tour(journeys[q], &finders[worker])
				continue
			}
			list.Direct[q] = frame.Direct(journeys[q])
			list.Trips[q] = frame.Trip(journeys[q], &finders[worker])
		}
	})
	return list, err
}
