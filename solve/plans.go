package solve

import (
	"maps"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
)

func stopsOf(route routes.Route) (stops []int) {
	for _, v := range route {
		stops = append(stops, int(v))
	}
	return stops
}

// export turns an instance's plan into the problem's.
func (t *translation) export(plan model.Plan, parts model.Parts) *Plan {
	p := t.problem
	result := &Plan{Routes: make([]Route, len(p.Trips))}
	for q, direct := range t.direct {
		result.Routes[q].Served = direct
	}
	for i, route := range plan {
		result.Routes[t.tripOf[i]] = Route{len(route) > 0, stopsOf(route)}
	}
	for _, i := range slices.Sorted(maps.Keys(parts)) {
		for _, flow := range parts[i] {
			result.Parts = append(result.Parts, Part{t.tripOf[i], flow.Share * p.Trips[t.tripOf[i]].Demand, stopsOf(flow.Route)})
		}
	}
	loads, _ := t.instance.Carried(plan, parts)
	for v, load := range loads {
		if load == 0 && !p.Stations[v].Required {
			continue
		}
		if result.Built = append(result.Built, v); p.Sizes != nil {
			result.Sizes = append(result.Sizes, t.menuPositions[v][max(1, t.instance.Stations[v].SizeFor(load))-1])
		}
	}
	return result
}

// adopt turns a plan for this or a related problem into the instance's, keeping the routes that hold here.
func (t *translation) adopt(plan *Plan) (model.Plan, model.Parts) {
	routeOf := func(i int, stops []int) (route routes.Route) {
		trip := &t.instance.Trips[i]
		for _, v := range stops {
			if slices.Contains(trip.Stations, int32(v)) && !slices.Contains(route, int32(v)) {
				route = append(route, int32(v))
			}
		}
		if !trip.Keeps(route) {
			return nil
		}
		return route
	}
	result, parts := make(model.Plan, len(t.tripOf)), model.Parts{}
	for i, q := range t.tripOf {
		if q < len(plan.Routes) {
			result[i] = routeOf(i, plan.Routes[q].Stops)
		}
	}
	flows, totals := map[int][]model.Flow{}, map[int]float64{}
	for _, part := range plan.Parts {
		if i, ok := slices.BinarySearch(t.tripOf, part.Trip); ok && t.instance.Split && part.Demand > 0 {
			share := min(part.Demand/t.problem.Trips[part.Trip].Demand, 1-totals[i])
			flows[i], totals[i] = append(flows[i], model.Flow{Route: routeOf(i, part.Stops), Share: share}), totals[i]+share
		}
	}
	for i, list := range flows {
		parts.Set(result, i, list)
	}
	return result, parts
}
