package cut

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// planOf reads the routes off a 0-1 point.
func (f *formulation) planOf(x []float64) model.Plan {
	var finder routes.Finder
	plan := make(model.Plan, len(f.in.Trips))
	for q := range plan {
		if f.in.ServedAt(q, x) < 0.5 {
			continue
		}
		finder.Begin(&f.in.Trips[q].Trip, nil)
		for i, value := range f.z(nil, q, x) {
			if value > 0.5 {
				finder.Allow(f.in.Trips[q].Stations[i], 1)
			}
		}
		route, _ := finder.Cheapest(math.Inf(1))
		plan[q] = slices.Clone(route)
	}
	return plan
}

// placement is the state of the paper's Algorithm 1.
type placement struct {
	in     *model.Instance
	finder routes.Finder
	plan   model.Plan
	load   []float64
	riders [][]int32 // by station, oldest first
	queue  []int32
	spent  float64
	// built is x when that is whole. Other stations are then a last resort, or
	// the search would have to branch on z merely to find a routing.
	built []float64
}

// heuristic routes the trips one by one, drawn to the stations that x uses.
func (f *formulation) heuristic(ctx context.Context, x []float64) {
	in := f.in
	p := placement{in: in, plan: make(model.Plan, len(in.Trips)), load: make([]float64, len(in.Stations)), riders: make([][]int32, len(in.Stations))}
	if built := x[:len(in.Stations)]; !slices.ContainsFunc(built, tolerance.Fractional) {
		p.built = built
	}
	for q := range in.Trips {
		p.queue = append(p.queue, int32(q))
	}
	if in.Objective.MayLose() { // the trips that the LP serves get the budget first
		slices.SortStableFunc(p.queue, func(a, b int32) int { return int(1e3 * (in.ServedAt(int(b), x) - in.ServedAt(int(a), x))) })
	}
	for turns := tuning.TurnsPerTrip * len(in.Trips); len(p.queue) > 0; turns-- {
		if turns == 0 || ctx.Err() != nil {
			return
		}
		q := p.queue[0]
		p.queue = p.queue[1:]
		route, weight := p.cheapest(q, f.z(nil, int(q), x))
		if !in.Objective.MayLose() || (weight < tuning.FullWeight && p.spent+p.addedCost(route) <= in.Objective.Budget) {
			p.place(q, slices.Clone(route))
		}
	}
	if f.record.Offer(p.plan) && !in.Objective.MayLose() {
		f.polisher.Round(ctx, x, p.plan)
	}
}

// cheapest is Algorithm 2, getCSP.
func (p *placement) cheapest(q int32, z []float64) (routes.Route, float64) {
	trip := &p.in.Trips[q]
	p.finder.Begin(&trip.Trip, nil)
	for i, v := range trip.Stations {
		switch {
		case p.load[v]+trip.Load > p.in.Stations[v].Capacity:
			p.finder.Allow(v, tuning.FullWeight)
		case p.built != nil && p.built[v] == 0 && len(p.riders[v]) == 0:
			p.finder.Allow(v, tuning.UnbuiltWeight)
		case len(p.riders[v]) > 0:
			p.finder.Allow(v, 0)
		default:
			p.finder.Allow(v, 1-z[i])
		}
	}
	return p.finder.Cheapest(math.Inf(1))
}

func (p *placement) addedCost(route routes.Route) (cost float64) {
	for _, v := range route {
		if len(p.riders[v]) == 0 {
			cost += p.in.Stations[v].Cost
		}
	}
	return cost
}

// place is Algorithm 3, ResolveInfeasibility. As printed it never seats the new
// trip at a full station; here the oldest riders leave until it fits.
func (p *placement) place(q int32, route routes.Route) {
	demand := p.in.Trips[q].Load
	p.spent += p.addedCost(route)
	for _, v := range route {
		for len(p.riders[v]) > 0 && p.load[v]+demand > p.in.Stations[v].Capacity {
			p.evict(p.riders[v][0])
		}
		p.load[v], p.riders[v] = p.load[v]+demand, append(p.riders[v], q)
	}
	p.plan[q] = route
}

func (p *placement) evict(q int32) {
	for _, v := range p.plan[q] {
		p.load[v] -= p.in.Trips[q].Load
		p.riders[v] = slices.DeleteFunc(p.riders[v], func(rider int32) bool { return rider == q })
	}
	p.plan[q], p.queue = nil, append(p.queue, q)
}
