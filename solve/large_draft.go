package solve

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
)

// draft is a plan for a large problem in the making. As in a model.Plan, the loads say what is built.
type draft struct {
	routes model.Plan
	parts  model.Parts
	loads  []float64
}

func (c *continent) newDraft() *draft {
	return &draft{make(model.Plan, len(c.trips)), model.Parts{}, make([]float64, len(c.order))}
}

// carry gives trip q its flows.
func (c *continent) carry(d *draft, q int32, flows []model.Flow) {
	d.parts.Set(d.routes, int(q), flows)
	for _, flow := range flows {
		for _, v := range flow.Route {
			d.loads[v] += flow.Share * c.problem.Trips[q].Demand
		}
	}
}

// sizeOf returns the position in its menu of the size that a station needs, or -1 if it is not built. It is past the end if none will do.
func (c *continent) sizeOf(d *draft, v int32) (k int) {
	if d.loads[v] == 0 && !c.station(v).Required {
		return -1
	}
	for k < len(c.menus[v]) && d.loads[v] > c.menus[v][k].Capacity*(1+amountTolerance/2) {
		k++
	}
	return k
}

func (c *continent) built(d *draft) (stations []int32) {
	for v := range int32(len(c.order)) {
		if c.sizeOf(d, v) >= 0 {
			stations = append(stations, v)
		}
	}
	return stations
}

// cost is +Inf if a station is overloaded.
func (c *continent) cost(d *draft) (cost float64) {
	for _, v := range c.built(d) {
		k := c.sizeOf(d, v)
		if k == len(c.menus[v]) {
			return math.Inf(1)
		}
		cost += c.menus[v][k].Cost
	}
	return cost
}

// left lists the trips that have no route yet, and adds up the worth that is not served. whole says that nothing is.
func (c *continent) left(d *draft) (trips []int32, lost float64, whole bool) {
	var flows []model.Flow
	whole = true
	for _, q := range c.open {
		share := 1.0
		if flows = d.parts.Flows(d.routes, int(q), flows); len(flows) == 0 {
			trips = append(trips, q)
		}
		for _, flow := range flows {
			share -= flow.Share
		}
		lost, whole = lost+share*c.problem.worth(int(q)), whole && share < amountTolerance/2
	}
	return trips, lost, whole
}

// valueOf returns a draft's value in the ledger's terms, and whether it is a plan.
func (c *continent) valueOf(d *draft) (value float64, feasible bool) {
	p, cost := c.problem, c.cost(d)
	_, lost, whole := c.left(d)
	switch {
	case math.IsInf(cost, 1):
		return cost, false
	case p.Budget != nil:
		return lost, cost <= *p.Budget*(1+amountTolerance/2)
	case p.Target != nil:
		return cost, c.given+c.stake-lost >= *p.Target*(1-amountTolerance/2)
	}
	return cost, whole
}

func (c *continent) export(d *draft) *Plan {
	p := c.problem
	plan := &Plan{Routes: make([]Route, len(c.trips))}
	stops := func(route routes.Route) []int {
		if len(route) == 0 {
			return nil
		}
		stops := make([]int, len(route))
		for i, v := range route {
			stops[i] = int(c.order[v])
		}
		return stops
	}
	for q, route := range d.routes {
		plan.Routes[q] = Route{c.trips[q].Direct || len(route) > 0, stops(route)}
	}
	for _, q := range slices.Sorted(maps.Keys(d.parts)) {
		for _, flow := range d.parts[q] {
			plan.Parts = append(plan.Parts, Part{int(q), flow.Share * p.Trips[q].Demand, stops(flow.Route)})
		}
	}
	for _, v := range slices.SortedFunc(slices.Values(c.built(d)), func(u, v int32) int { return cmp.Compare(c.order[u], c.order[v]) }) {
		if plan.Built = append(plan.Built, int(c.order[v])); p.Sizes != nil {
			_, positions := p.options(int(c.order[v]))
			plan.Sizes = append(plan.Sizes, positions[c.sizeOf(d, v)])
		}
	}
	return plan
}

// flowsOf returns a function that lists the flows of each of a plan's trips, with station v renamed to names[v].
func (plan *Plan) flowsOf(trips []Trip, names []int32) func(q int) []model.Flow {
	route := func(stops []int) (route routes.Route) {
		for _, v := range stops {
			if v < 0 || v >= len(names) {
				return nil
			}
			route = append(route, names[v])
		}
		return route
	}
	parts := map[int][]model.Flow{}
	for _, part := range plan.Parts {
		if part.Trip >= 0 && part.Trip < len(trips) {
			parts[part.Trip] = append(parts[part.Trip], model.Flow{Route: route(part.Stops), Share: part.Demand / trips[part.Trip].Demand})
		}
	}
	return func(q int) []model.Flow {
		if flows := parts[q]; flows != nil || len(plan.Routes[q].Stops) == 0 {
			return flows
		}
		return []model.Flow{{Route: route(plan.Routes[q].Stops), Share: 1}}
	}
}

// adopt returns the draft of a plan for this or a related problem, or nil unless all of it holds here.
func (c *continent) adopt(plan *Plan) *draft {
	if plan == nil || len(plan.Routes) != len(c.trips) {
		return nil
	}
	names, d := make([]int32, len(c.order)), c.newDraft()
	for v, given := range c.order {
		names[given] = int32(v)
	}
	flows := plan.flowsOf(c.problem.Trips, names)
	for _, q := range c.open {
		c.carry(d, q, flows(int(q)))
	}
	if _, feasible := c.valueOf(d); !feasible {
		return nil
	}
	if _, err := Verify(c.problem, c.export(d)); err != nil {
		return nil
	}
	return d
}

// spread routes as many of some trips as fit through stations with so much room. Where loads do not matter each takes its fastest route.
// Otherwise a station's price rises steeply as it fills, so that all fill evenly and few trips are left out at the end.
func (c *continent) spread(ctx context.Context, jobs int, d *draft, trips, stations []int32, room []float64) error {
	p := *c.problem
	p.Networks, p.Stations = c.networks(stations), make([]Station, len(stations))
	for at, v := range stations {
		p.Stations[at] = c.station(v)
	}
	frames := make([]*frame, len(p.Networks))
	for network := range frames {
		var err error
		if frames[network], err = p.frame(ctx, jobs, network); err != nil {
			return err
		}
	}
	used, prices := make([]float64, len(stations)), make([]float64, len(stations))
	reprice := func(at int32) { prices[at] = math.Exp(largeTuning.Steepness*used[at]/room[at]) / min(room[at], 1e30) }
	for at := range stations {
		reprice(int32(at))
	}
	if !c.loose {
		jobs, trips = 1, c.inTurn(trips)
	}
	finders := make([]routes.Finder, parallel.Workers(jobs))
	err := parallel.Ranges(ctx, jobs, len(trips), func(worker, from, to int) {
		var pool routes.Route
		for _, q := range trips[from:to] {
			finder, trip, demand := &finders[worker], frames[p.Trips[q].Network].trip(p.Trips[q]), p.Trips[q].Demand
			finder.Begin(&trip, nil)
			for _, at := range trip.Stations {
				if used[at]+demand <= room[at] {
					finder.Allow(at, prices[at])
				}
			}
			var route routes.Route
			if c.loose {
				route = finder.Trim(finder.Fastest())
			} else {
				route, _ = finder.Cheapest(math.Inf(1))
			}
			for _, at := range route {
				if pool = append(pool, stations[at]); !c.loose {
					used[at] += demand
					reprice(at)
				}
			}
			d.routes[q] = slices.Clip(pool[len(pool)-len(route):])
		}
	})
	for _, q := range trips {
		for _, v := range d.routes[q] {
			d.loads[v] += p.Trips[q].Demand
		}
	}
	return err
}

// inTurn shuffles trips. If some may go unserved, those come first that bring most for the load that they are likely to cause.
func (c *continent) inTurn(trips []int32) []int32 {
	keys := make([]uint64, len(trips))
	for i, q := range trips {
		if keys[i] = model.Mix(1, uint64(q))&0xffff<<32 | uint64(q); c.problem.partial() {
			load := c.problem.Trips[q].Demand * c.stopsOf(q)
			keys[i] |= uint64(min(max(3*math.Log(load/c.problem.worth(int(q)))+500, 0), 1000)) << 48
		}
	}
	slices.Sort(keys)
	ordered := make([]int32, len(trips))
	for i, key := range keys {
		ordered[i] = int32(uint32(key))
	}
	return ordered
}

// stopsOf guesses how often a trip stops, from how far its last stop lies beside the reach of its origin.
func (c *continent) stopsOf(q int32) float64 {
	trip := &c.trips[q]
	return max(1, math.Ceil(float64(trip.LastStop)/max(trip.Origin.Reach, 1e-9)))
}
