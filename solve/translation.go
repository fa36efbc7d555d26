package solve

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/model"
)

// translation ties a Problem to the instance that the methods work on.
type translation struct {
	*model.Translation
	problem *Problem
}

func (p *Problem) roads() subgraph.Roads {
	roads := subgraph.Roads{
		Networks:  p.Networks,
		Measure:   p.Measure(),
		TwoLimits: p.TotalLimits != nil,
		OwnStarts: p.StartKm != nil,
		Metered:   p.EnergyPerKm != nil,
	}
	if p.ChargerKW != nil {
		roads.ChargerKW = make([]float64, len(p.nodes()))
		for v, station := range p.Stations {
			roads.ChargerKW[station.Node] = p.ChargerKW[v]
		}
	}
	return roads
}

func (p *Problem) journey(q int) subgraph.Journey {
	trip := p.Trips[q]
	journey := subgraph.Journey{
		Network:     int32(trip.Network),
		Origin:      int32(trip.Origin),
		Destination: int32(trip.Destination),
		Limit:       subgraph.LimitOf(trip.Limit),
		StartKm:     p.startKm(q),
	}
	if p.TotalLimits != nil {
		journey.TotalLimit = subgraph.LimitOf(p.TotalLimits[q])
	}
	for _, halt := range p.halts(q) {
		journey.Tour = cmp.Or(journey.Tour, &subgraph.Tour{})
		journey.Tour.Halts = append(journey.Tour.Halts, subgraph.Halt{Node: int32(halt.Node), DwellMinutes: halt.DwellMinutes, ChargerKW: halt.ChargerKW})
	}
	return journey
}

// options lists a station's ways to be built that no other beats, with their positions in its menu.
func (p *Problem) options(v int) (options []model.Option) {
	station, menu := p.Stations[v], p.menu(v)
	if len(menu) == 0 {
		return []model.Option{{Capacity: station.Capacity, Cost: station.Cost, Position: -1}}
	}
	for k, size := range menu {
		if size.Capacity <= station.Capacity {
			options = append(options, model.Option{Capacity: size.Capacity, Cost: station.Cost + size.Cost, Position: k})
		}
	}
	return model.Efficient(options)
}

func (p *Problem) question() *model.Question {
	question := &model.Question{Roads: p.roads(), Budget: p.Budget, Target: p.Target, Split: p.Split}
	for v, station := range p.Stations {
		candidate := model.Candidate{Node: int32(station.Node), Options: p.options(v), Required: station.Required}
		question.Candidates = append(question.Candidates, candidate)
	}
	question.Trips = make([]model.Demand, len(p.Trips))
	for q := range p.Trips {
		question.Trips[q] = model.Demand{Journey: p.journey(q), Load: p.greatestLoad(q), Worth: p.worth(q)}
	}
	for _, cover := range p.Covers {
		var needs []model.Requirement
		for _, need := range cover {
			needs = append(needs, model.Requirement{Candidate: need.Station, Capacity: need.Capacity})
		}
		question.Covers = append(question.Covers, needs)
	}
	return question
}

// translate fails only when ctx ends.
func (p *Problem) translate(ctx context.Context, jobs int, layout model.Layout) (*translation, error) {
	normal, err := p.question().Normalise(ctx, jobs, layout)
	return &translation{normal, p}, err
}

// stopsOf returns those of a route of the problem's trip q.
func (t *translation) stopsOf(q int32, route routes.Route) (stops []int) {
	leg := 0
	passHaltsBefore := func(next int) {
		for ; leg < next; leg++ {
			stops = append(stops, AtHalt)
		}
	}
	for _, stop := range route {
		passHaltsBefore(routes.LegOf(stop))
		stops = append(stops, int(t.CandidateOf[routes.StationOf(stop)]))
	}
	if stops != nil {
		passHaltsBefore(len(t.problem.halts(int(q))))
	}
	return stops
}

// export turns a solution of the instance into the problem's plan.
func (t *translation) export(solution model.Solution) *Plan {
	p := t.problem
	plan := &Plan{Routes: make([]Route, len(p.Trips))}
	for q, direct := range t.Direct {
		plan.Routes[q].Served = direct
	}
	for i, route := range solution.Plan {
		plan.Routes[t.DemandOf[i]] = Route{len(route) > 0, t.stopsOf(t.DemandOf[i], route)}
	}
	for _, i := range slices.Sorted(maps.Keys(solution.Parts)) {
		q := int(t.DemandOf[i])
		for _, flow := range solution.Parts[i] {
			plan.Parts = append(plan.Parts, Part{q, flow.Share * p.Trips[q].Demand, t.stopsOf(t.DemandOf[i], flow.Route)})
		}
	}
	var built []int
	for v, k := range solution.Sizes {
		if k > 0 {
			built = append(built, v)
		}
	}
	slices.SortFunc(built, func(u, v int) int { return cmp.Compare(t.CandidateOf[u], t.CandidateOf[v]) })
	for _, v := range built {
		plan.Built = append(plan.Built, int(t.CandidateOf[v]))
		if p.Sizes != nil {
			plan.Sizes = append(plan.Sizes, t.Options[v][solution.Sizes[v]-1].Position)
		}
	}
	return plan
}

// adopt turns a plan for this or a related problem into routes for the instance, keeping those that hold here.
// Without the trips' lists only Verify can tell, so it then keeps all or none.
func (t *translation) adopt(plan *Plan) model.Solution {
	in := t.Instance
	stationOf := make([]int32, len(t.CandidateOf))
	for v, candidate := range t.CandidateOf {
		stationOf[candidate] = int32(v)
	}
	routeOf := func(i int, stops []int) (route routes.Route) {
		leg := 0
		for _, candidate := range stops {
			if candidate == AtHalt && in.Trips[i].IsTour() {
				leg++
			} else if candidate >= 0 && candidate < len(stationOf) {
				route = append(route, routes.Visit(stationOf[candidate], leg))
			}
		}
		if in.Unlisted {
			return route
		}
		return in.Trips[i].Adopt(route)
	}
	adopted, parts := make(model.Plan, len(in.Trips)), model.Parts{}
	for i, q := range t.DemandOf {
		if int(q) < len(plan.Routes) {
			adopted[i] = routeOf(i, plan.Routes[q].Stops)
		}
	}
	flows, totals := map[int][]model.Flow{}, map[int]float64{}
	for _, part := range plan.Parts {
		i, ok := slices.BinarySearch(t.DemandOf, int32(part.Trip))
		if !ok || !in.Split || !(part.Demand > 0) {
			continue
		}
		share := min(part.Demand/t.problem.Trips[part.Trip].Demand, 1-totals[i])
		flows[i] = append(flows[i], model.Flow{Route: routeOf(i, part.Stops), Share: share})
		totals[i] += share
	}
	for i, list := range flows {
		parts.Set(adopted, i, list)
	}
	solution, _ := in.SolutionWithin(t.sizesOf(plan, stationOf), adopted, parts)
	if !in.Unlisted {
		return solution
	}
	if _, err := Verify(t.problem, t.export(solution)); err != nil {
		return model.Solution{Plan: make(model.Plan, len(in.Trips))}
	}
	return solution
}

// sizesOf returns, by station, its size in a plan, or the smallest where it has no such size.
func (t *translation) sizesOf(plan *Plan, stationOf []int32) []int {
	sizes := make([]int, len(stationOf))
	for at, candidate := range plan.Built {
		if candidate < 0 || candidate >= len(stationOf) {
			continue
		}
		v := stationOf[candidate]
		sizes[v] = 1
		for k, option := range t.Options[v][:t.Instance.Stations[v].Options()] {
			if at < len(plan.Sizes) && option.Position == plan.Sizes[at] {
				sizes[v] = k + 1
			}
		}
	}
	return sizes
}
