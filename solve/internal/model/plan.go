package model

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// Plan is a route for each trip, empty where it is not served.
type Plan []routes.Route

// Clone returns a copy that shares no memory.
func (p Plan) Clone() Plan {
	clone, pool := make(Plan, len(p)), slices.Concat(p...)
	for q, route := range p {
		clone[q], pool = pool[:len(route):len(route)], pool[len(route):]
	}
	return clone
}

// HasRoutes reports that the plan serves some trip.
func (p Plan) HasRoutes() bool {
	return slices.ContainsFunc(p, func(route routes.Route) bool { return len(route) > 0 })
}

// Flow is the share of a trip that takes a route.
type Flow struct {
	Route routes.Route
	Share float64
}

// Parts goes with a Plan. It lists the flows of the trips that do not travel whole, the largest first, which is their route in the plan.
type Parts map[int32][]Flow

// Flows returns those of trip q, in a list that it may reuse.
func (p Parts) Flows(plan Plan, q int, list []Flow) []Flow {
	if flows := p[int32(q)]; flows != nil {
		return append(list[:0], flows...)
	}
	if len(plan[q]) == 0 {
		return list[:0]
	}
	return append(list[:0], Flow{plan[q], 1})
}

// Set gives trip q these flows, which it keeps. Flows on the same route are merged.
func (p Parts) Set(plan Plan, q int, flows []Flow) {
	var merged []Flow
	for _, flow := range flows {
		if i := slices.IndexFunc(merged, func(f Flow) bool { return slices.Equal(f.Route, flow.Route) }); i >= 0 {
			merged[i].Share += flow.Share
		} else if len(flow.Route) > 0 && flow.Share > 0 {
			merged = append(merged, flow)
		}
	}
	slices.SortStableFunc(merged, func(a, b Flow) int { return cmp.Compare(b.Share, a.Share) })
	delete(p, int32(q))
	plan[q] = nil
	if len(merged) == 0 {
		return
	}
	plan[q] = merged[0].Route
	if isWhole := len(merged) == 1 && merged[0].Share >= 1-tolerance.Share; !isWhole {
		p[int32(q)] = merged
	}
}

// Point returns the choices that a plan makes.
func (in *Instance) Point(plan Plan) []float64 {
	x := make([]float64, in.Choices())
	for q, route := range plan {
		for _, v := range route {
			x[routes.StationOf(v)] = 1
		}
		if len(route) == 0 && in.Objective.MayLose() {
			x[len(in.Stations)+q] = 1
		}
	}
	return x
}

// ByYield lists the trips, first those that bring most for the load that they put on their route, or on one station if they have none.
func (in *Instance) ByYield(plan Plan) []int {
	order := make([]int, len(plan))
	for q := range order {
		order[q] = q
	}
	use := func(q int) float32 {
		return float32(in.Trips[q].Load * float64(max(1, len(plan[q]))) / in.Trips[q].Worth)
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(use(a), use(b)), cmp.Compare(in.Trips[b].Load, in.Trips[a].Load), a-b)
	})
	return order
}

// Fitting returns a plan's routes as far as the capacities take them.
func (in *Instance) Fitting(plan Plan, capacity func(v int32) float64) Plan {
	loads, kept := make([]float64, len(in.Stations)), make(Plan, len(plan))
	for _, q := range in.ByYield(plan) {
		if in.Trips[q].Fits(plan[q], loads, capacity) {
			in.Trips[q].AddLoads(plan[q], 1, loads)
			kept[q] = plan[q]
		}
	}
	return kept
}

// RouteThrough returns a route of trip q with the fewest stops among the open stations, or nil.
func (in *Instance) RouteThrough(finder *routes.Finder, q int, open func(v int32) bool) routes.Route {
	finder.Begin(&in.Trips[q].Trip, nil)
	for _, v := range in.Trips[q].Stations {
		if open(v) {
			finder.Allow(v, 1)
		}
	}
	route, _ := finder.Cheapest(math.Inf(1))
	return route
}

// PlanThrough routes each trip on its own through the stations that x builds, ignoring capacity.
func (in *Instance) PlanThrough(x []float64) Plan {
	var finder routes.Finder
	plan := make(Plan, len(in.Trips))
	for q := range plan {
		plan[q] = slices.Clone(in.RouteThrough(&finder, q, func(v int32) bool { return x[v] > 0.5 }))
	}
	return plan
}

// Round builds the stations of largest x, as many as x adds up to, while the budget lasts.
func (in *Instance) Round(x []float64) []float64 {
	order := make([]int, len(in.Stations))
	count := 0.5
	for v := range order {
		order[v] = v
		count += x[v]
	}
	slices.SortStableFunc(order, func(u, v int) int { return cmp.Compare(x[v], x[u]) })
	rounded, left := make([]float64, len(in.Stations)), in.Objective.Budget
	for _, v := range order {
		if cost := in.Stations[v].Cost; x[v] > 0 && count >= 1 && cost <= left {
			rounded[v] = 1
			count--
			left -= cost
		}
	}
	return rounded
}
