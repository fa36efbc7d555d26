package auto

import (
	"context"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
)

// brinkEffort is how many times the root's effort branch-and-price gets, when the LP is on the brink of a step.
const brinkEffort = 10

// branchIfOfUse searches the route LP in the two cases where cuts on the stations alone can hardly tell near misses from plans.
func (r *routeLP) branchIfOfUse(ctx context.Context, solution *master.Solution, stations *stationSearch) {
	if r.saturated(solution) {
		r.search(ctx, func() bool { return true })
	} else if level := r.record.RoundUp(solution.Value); r.in.Step == 1 && level-solution.Value < worthwhileGain {
		// The least gain at a node now lifts it a whole step, and only the exact LP sees gains so small.
		stations.handOver()
		limit := brinkEffort * r.master.Work()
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
		return r.linked && used > 0.95*built
	}
	return used*solution.Value > 0.99*built*r.record.RoundUp(solution.Value)
}

// search is branch-and-price, which is complete. It runs while more says so.
func (r *routeLP) search(ctx context.Context, more func() bool) {
	problem := branchprice.Problem{Instance: r.in, Master: r.master, Goal: r.record, Separate: r.separateNode}
	if r.linked {
		problem.Tolerance = nearEnough
	}
	problem.Improve = func(ctx context.Context, _ *master.Solution, _ int) {
		if 4*r.diveWork < r.master.Work() {
			r.dive(ctx)
		}
	}
	tree := branchprice.New(problem)
	for seen := r.master.Work() / lpWorkPerSearch; !tree.Run(ctx, 1) && ctx.Err() == nil && more(); {
		r.walkBeside(ctx, r.master.Work()/lpWorkPerSearch, &seen)
	}
}

func (r *routeLP) separateNode(ctx context.Context, solution *master.Solution, depth, round int) bool {
	fresh := round < 2 || (depth == 0 && round < maxRootRounds && !r.linked)
	if !r.in.Budgeted && round == 0 && !solution.Artificial && (r.linked || 2*r.capacity.Work < r.master.Work()/lpWorkPerSearch) {
		r.findCapacityCuts(ctx, solution)
	}
	linked := fresh && r.link(solution, 0.1)
	return r.separate(ctx, solution, fresh) || (fresh && r.master.AddCovers(solution) > 0) || linked
}
