package auto

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
	"crslp/solve/internal/search"
)

// This file makes every choice of strategy, in the order of docs/methods.md.

// isPlain reports that every trip must be served whole, by stations of one size. Package flows takes the other
// instances, and those with two limits that step 1 does not settle, since capacity cuts know only one.
func isPlain(in *model.Instance, relaxing bool) bool {
	return !in.Partial() && !in.Split && !in.Sized() && (!in.TwoLimits() || (relaxing && in.Uncapacitated()))
}

// prove goes from the cheapest bound to a complete search. Reaching a proof ends ctx.
func (s *solver) prove(ctx context.Context) {
	// 1. Without capacities.
	if s.uses(useRelaxation) {
		s.solveRelaxation(ctx)
	}
	if ctx.Err() != nil {
		return
	}
	pool := slices.Clone(s.separatorsFound.Since(0))
	s.prepareCuts()
	if s.uses(useRounding) {
		pool = append(pool, s.capacityCutsFound.Add(s.capacity.Overall(ctx))...)
	}
	stations := s.newStationSearch(pool)
	defer stations.tree.Close()
	// 2. The route LP, with 3. capacity cuts, where the stations are nearly full.
	if s.uses(useMaster) && s.fill() >= tuning.RouteLPFill && ctx.Err() == nil {
		r := s.newRouteLP(pool)
		r.branchIfOfUse(ctx, r.solve(ctx, stations), stations)
		r.master.Close()
	}
	// 4. The tree. Step 5, local search, runs beside all of them.
	stations.run(ctx)
}

// planner is a local search that runs for so many route searches at a time.
type planner interface {
	Run(ctx context.Context, work int64)
	// Near reports that it has come close to a better plan.
	Near() bool
}

// newPlanner picks the local search. Without capacities no routes compete, so it can work on the stations alone.
func (s *shared) newPlanner(seed uint64) planner {
	if !s.in.Uncapacitated() {
		return search.NewWalker(s.in, s.record, seed).Follow(&s.advice)
	}
	return s.newCoverSearch(seed)
}

// isUneven reports that costs differ, or that some trips are far heavier than others. The LP then builds a
// little of many stations, and weighs cost against capacity better than local search does.
func isUneven(in *model.Instance) bool {
	total, heaviest := 0.0, 0.0
	for q := range in.Trips {
		total, heaviest = total+in.Trips[q].Demand, max(heaviest, in.Trips[q].Demand)
	}
	return in.Step < tuning.UnevenStep || heaviest > tuning.UnevenDemand*total/float64(len(in.Trips))
}

// relaxationNodes is how far step 1 goes: to the end without capacities, and past the root only if the trips could fit what its bound buys.
func (s *solver) relaxationNodes() int {
	switch {
	case s.in.Uncapacitated():
		return math.MaxInt
	case s.fill() > 1:
		return 0
	}
	return tuning.RelaxationNodes
}

// fill is the share of what the bound so far can buy that the trips' fewest stops would take up.
func (s *solver) fill() float64 {
	cheapest := math.Inf(1)
	for _, station := range s.in.Stations {
		if station.Capacity > 0 {
			cheapest = min(cheapest, station.Cost/station.Capacity)
		}
	}
	return s.fewestStops() * cheapest / s.record.State().Bound
}

// fewestStops is the demand that stops, if every trip stops as seldom as it can.
func fewestStops(in *model.Instance) (stops float64) {
	for q, route := range in.PlanThrough(slices.Repeat([]float64{1}, len(in.Stations))) {
		stops += in.Trips[q].Demand * float64(len(route))
	}
	return stops
}

// linkingPays reports that strong linking rows, and the dives that come with them, are worth their time at this LP solution.
func (r *routeLP) linkingPays(solution *master.Solution) bool {
	return r.uneven && r.uses(useLinking) && solution.Value > tuning.LinkedRatio*r.uncapacitated
}

// branchIfOfUse searches the route LP in the two cases where cuts on the stations alone can hardly tell near misses from plans.
func (r *routeLP) branchIfOfUse(ctx context.Context, solution *master.Solution, stations *stationSearch) {
	if r.saturated(solution) {
		r.search(ctx, func() bool { return true })
	} else if level := r.record.RoundUp(solution.Value); r.in.Step == 1 && level-solution.Value < tuning.Gain {
		// The least gain at a node now lifts it a whole step, and only the exact LP sees gains so small.
		stations.handOver()
		limit := tuning.BrinkEffort * r.master.Work()
		r.search(ctx, func() bool { return r.record.State().Bound <= level && r.master.Work() < limit })
		stations.tree.Pool(r.pool)
	}
}

// saturated reports that a plan at the bound would leave next to none of its capacity unused.
func (r *routeLP) saturated(solution *master.Solution) bool {
	built, used := 0.0, 0.0
	for v, station := range r.in.Stations {
		built += solution.X[v] * station.Capacity
	}
	for q, flows := range solution.Flows {
		for _, flow := range flows {
			used += flow.Share * r.in.Trips[q].Demand * float64(len(flow.Route))
		}
	}
	if r.uneven {
		return r.linked && used > tuning.SaturatedLinked*built
	}
	return used*solution.Value > tuning.Saturated*built*r.record.RoundUp(solution.Value)
}

// treeBeatsWalking reports that a further core should mostly work on the tree: with uneven costs or demands,
// where the tree's whole points find more than local search does, or once the plan has stopped improving and a proof is in reach.
func (s *shared) treeBeatsWalking(stalled bool) bool {
	return s.uneven || !s.uses(useLocalSearch) || (stalled && s.gap() <= tuning.TreeReach)
}
