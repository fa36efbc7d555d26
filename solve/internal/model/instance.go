// Package model is the problem as every method sees it, and the record of the best plan and bound.
package model

import (
	"cmp"
	"slices"

	"crslp/solve/internal/routes"
)

// Station is a candidate site.
type Station struct {
	// Cost is its share of the objective, which is 0 under a budget, and Price its share of the budget.
	Cost, Price float64
	// Capacity (κ) is never above Reach, the demand of all its Users.
	Capacity, Reach float64
	Users           []int32 // the trips that can stop here, rising
}

// Trip needs at least one stop, and has at least one route.
type Trip struct {
	routes.Trip
	Demand float64
	// Penalty is what leaving it unserved adds to the objective. Only a budget allows that.
	Penalty float64
}

// Instance asks for the least cost plus penalty. It is read-only.
type Instance struct {
	Stations []Station
	Trips    []Trip
	Budgeted bool
	Budget   float64
	// Given is the penalty of the trips that need no stop, had they one. They are always served.
	Given float64
	// Step divides every objective value, or is 0 when nothing useful does.
	Step float64
}

// Link fills in the stations' Users and Reach, and caps their capacities.
func (in *Instance) Link() {
	counts := make([]int, len(in.Stations))
	for q := range in.Trips {
		for _, v := range in.Trips[q].Stations {
			counts[v]++
		}
	}
	for v, count := range counts {
		in.Stations[v].Users = make([]int32, 0, count)
	}
	for q := range in.Trips {
		for _, v := range in.Trips[q].Stations {
			s := &in.Stations[v]
			s.Users, s.Reach = append(s.Users, int32(q)), s.Reach+in.Trips[q].Demand
		}
	}
	for v := range in.Stations {
		s := &in.Stations[v]
		// The margin keeps a sum taken in another order from passing for an overload.
		if s.Reach <= s.Capacity {
			s.Capacity = s.Reach
			if s.Reach != float64(int64(s.Reach)) {
				s.Capacity *= 1 + 1e-11
			}
		}
	}
}

// Tight reports whether the station can be overloaded at all.
func (s *Station) Tight() bool { return s.Capacity < s.Reach }

// Uncapacitated reports whether no station can be overloaded.
func (in *Instance) Uncapacitated() bool {
	return !slices.ContainsFunc(in.Stations, func(s Station) bool { return s.Tight() })
}

// Choices is the number of yes-or-no decisions: x_v builds station v and, under
// a budget, choice len(Stations)+q leaves trip q unserved.
func (in *Instance) Choices() int {
	if in.Budgeted {
		return len(in.Stations) + len(in.Trips)
	}
	return len(in.Stations)
}

// Costs returns the objective by choice.
func (in *Instance) Costs() []float64 {
	costs := make([]float64, in.Choices())
	for i := range costs {
		if i < len(in.Stations) {
			costs[i] = in.Stations[i].Cost
		} else {
			costs[i] = in.Trips[i-len(in.Stations)].Penalty
		}
	}
	return costs
}

// Point returns the choices that a plan makes.
func (in *Instance) Point(plan Plan) []float64 {
	x := make([]float64, in.Choices())
	for q, route := range plan {
		for _, v := range route {
			x[v] = 1
		}
		if len(route) == 0 && in.Budgeted {
			x[len(in.Stations)+q] = 1
		}
	}
	return x
}

// Plan is a route for each trip, empty where it is not served. The stations it uses are built.
type Plan []routes.Route

// Clone returns a copy that shares no memory.
func (p Plan) Clone() Plan {
	clone, pool := make(Plan, len(p)), slices.Concat(p...)
	for q, route := range p {
		clone[q], pool = pool[:len(route):len(route)], pool[len(route):]
	}
	return clone
}

// Loads returns the demand that stops at each station.
func (in *Instance) Loads(plan Plan) []float64 {
	loads := make([]float64, len(in.Stations))
	for q, route := range plan {
		for _, v := range route {
			loads[v] += in.Trips[q].Demand
		}
	}
	return loads
}

// Value returns a plan's objective, and whether it keeps to the capacities and the budget.
func (in *Instance) Value(plan Plan) (value float64, feasible bool) {
	price := 0.0
	for v, load := range in.Loads(plan) {
		if s := &in.Stations[v]; load > s.Capacity {
			return 0, false
		} else if load > 0 {
			value, price = value+s.Cost, price+s.Price
		}
	}
	for q, route := range plan {
		if len(route) == 0 && !in.Budgeted {
			return 0, false
		} else if len(route) == 0 {
			value += in.Trips[q].Penalty
		}
	}
	return value, price <= in.Budget
}

// RouteThrough returns a route of trip q with the fewest stops among the open stations, or nil.
func (in *Instance) RouteThrough(finder *routes.Finder, q int, open func(v int32) bool) routes.Route {
	finder.Begin(&in.Trips[q].Trip, nil)
	for _, v := range in.Trips[q].Stations {
		if open(v) {
			finder.Allow(v, 1)
		}
	}
	route, _ := finder.Cheapest(float64(len(in.Stations) + 1))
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

// Fitting returns a plan's routes as far as the capacities take them, those that serve most for their stops first.
func (in *Instance) Fitting(plan Plan) Plan {
	order, loads, kept := make([]int, len(plan)), make([]float64, len(in.Stations)), make(Plan, len(plan))
	for q := range order {
		order[q] = q
	}
	use := func(q int) float64 { return in.Trips[q].Demand * float64(len(plan[q])) / in.Trips[q].Penalty }
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(float32(use(a)), float32(use(b))), cmp.Compare(in.Trips[b].Demand, in.Trips[a].Demand))
	})
	for _, q := range order {
		if !slices.ContainsFunc(plan[q], func(v int32) bool { return loads[v]+in.Trips[q].Demand > in.Stations[v].Capacity }) {
			for _, v := range plan[q] {
				loads[v] += in.Trips[q].Demand
			}
			kept[q] = plan[q]
		}
	}
	return kept
}
