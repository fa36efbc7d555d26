package solve

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/model"
	"crslp/solve/internal/stages"
)

// translation ties a Problem to the instance that the methods work on.
type translation struct {
	*model.Translation
	problem *Problem
}

func (p *Problem) roads() subgraph.Roads {
	roads := subgraph.Roads{
		Networks:     p.Networks,
		Measure:      p.Measure(),
		TwoLimits:    p.TotalLimits != nil,
		OwnStarts:    p.StartKm != nil,
		Metered:      p.EnergyPerKm != nil || p.hasLongHolds(),
		CountsEnergy: p.EnergyPerKm != nil,
		Deadline:     &routes.Deadline{},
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
	if !p.isTour(q) {
		return journey
	}
	journey.Tour = &subgraph.Tour{ServiceMinutes: p.ServiceMinutes, LongestHold: p.longestHold(q)}
	for _, leg := range p.legs(q) {
		journey.Tour.Legs = append(journey.Tour.Legs, subgraph.Leg(leg))
	}
	for _, halt := range p.halts(q) {
		journey.Tour.Halts = append(journey.Tour.Halts, subgraph.Halt{Node: int32(halt.Node), DwellMinutes: halt.DwellMinutes, ChargerKW: halt.ChargerKW})
	}
	return journey
}

// options lists a station's ways to be built that no other beats, with their positions in its menu.
func (p *Problem) options(v int) []model.Option {
	return p.optionsWithin(v, stages.Range{Most: math.MaxInt})
}

func (p *Problem) optionsWithin(v int, ranks stages.Range) []model.Option {
	return model.Efficient(p.allowedOptions(v, ranks))
}

// rangeOf returns station v's, or any rank if there are no ranges.
func rangeOf(ranges []stages.Range, v int) stages.Range {
	if ranges == nil {
		return stages.Range{Most: math.MaxInt}
	}
	return ranges[v]
}

func (p *Problem) allowedOptions(v int, ranks stages.Range) (options []model.Option) {
	station, menu := p.Stations[v], p.menu(v)
	if p.isBarred(v) || ranks.Most == 0 {
		return nil
	}
	if len(menu) == 0 {
		return []model.Option{{Capacity: station.Capacity, Cost: station.Cost, Position: noSize}}
	}
	isAnyRank := ranks.Least <= 1 && ranks.Most >= len(menu)
	for k, size := range menu {
		isAllowed := isAnyRank || (p.rank(v, k) >= ranks.Least && p.rank(v, k) <= ranks.Most)
		if isAllowed && size.Capacity <= station.Capacity {
			options = append(options, model.Option{Capacity: size.Capacity, Cost: station.Cost + size.Cost, Position: k})
		}
	}
	return options
}

func (p *Problem) goal() model.Goal {
	switch {
	case p.seeksProfit() && p.Target != nil:
		rate, _ := p.earningRate()
		return model.Goal{CostWeight: p.Charge, WorthWeight: 1, Budget: p.Budget, Target: new(rate * *p.Target)}
	case p.seeksProfit():
		return model.Goal{CostWeight: p.Charge, WorthWeight: 1, Budget: p.Budget}
	case p.Budget != nil:
		return model.Goal{WorthWeight: 1, Budget: p.Budget}
	}
	return model.Goal{CostWeight: 1, Target: p.Target}
}

// limits has one for each limit on what is built.
func (p *Problem) limits() (limits []model.Limit) {
	for _, cover := range p.Covers {
		limits = append(limits, cover.limit())
	}
	for i := range p.Quotas {
		limits = append(limits, p.Quotas[i].limit())
	}
	return limits
}

func (c Cover) limit() model.Limit {
	leastCapacity := map[int]float64{}
	for _, need := range c {
		if least, isNamed := leastCapacity[need.Station]; !isNamed || need.Capacity < least {
			leastCapacity[need.Station] = need.Capacity
		}
	}
	limit := model.Limit{Least: 1, Most: math.Inf(1)}
	for v, capacity := range leastCapacity {
		counts := func(option model.Option) float64 {
			if option.Capacity >= capacity {
				return 1
			}
			return 0
		}
		limit.Shares = append(limit.Shares, model.Share{Candidate: v, Of: counts})
	}
	return limit
}

// question is the problem with each station's rank in a range, unless those are nil.
func (p *Problem) question(ranges []stages.Range) *model.Question {
	question := &model.Question{Roads: p.roads(), Goal: p.goal(), Split: p.Split, Limits: p.limits()}
	for v, station := range p.Stations {
		ranks := rangeOf(ranges, v)
		candidate := model.Candidate{Node: int32(station.Node), Options: p.optionsWithin(v, ranks), Required: station.Required || ranks.Least > 0}
		question.Candidates = append(question.Candidates, candidate)
	}
	question.Trips = make([]model.Demand, len(p.Trips))
	for q := range p.Trips {
		question.Trips[q] = model.Demand{Journey: p.journey(q), Load: p.greatestLoad(q), Worth: p.gain(q)}
	}
	return question
}

// translate fails only when ctx ends.
func (p *Problem) translate(ctx context.Context, jobs int, layout model.Layout) (*translation, error) {
	return p.translateWithin(ctx, nil, jobs, layout)
}

func (p *Problem) translateWithin(ctx context.Context, ranges []stages.Range, jobs int, layout model.Layout) (*translation, error) {
	question := p.question(ranges)
	question.Roads.Deadline.Follow(ctx)
	normal, err := question.Normalise(ctx, jobs, layout)
	if question.Roads.Deadline.CutShort() {
		err = ctx.Err()
	}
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
	stationOf := t.StationOf()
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
