package branchandcut

import (
	"context"

	"crslp/solve/internal/shared/branchprice"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/worker"
)

// branchIfOfUse searches the route LP in the two cases where cuts on the stations alone can hardly tell near misses from plans.
func (r *routeLP) branchIfOfUse(ctx context.Context, solution *master.Solution) {
	level := r.Record.RoundUp(solution.Value)
	onTheBrink := r.In.Step == 1 && level-solution.Value < tuning.Gain
	switch {
	case r.saturated(solution):
		r.search(ctx, func() bool { return true })
	case onTheBrink:
		// The least gain at a node now lifts it a whole step, and only the exact LP sees gains so small.
		limit := tuning.BrinkWork * r.master.Work()
		r.search(ctx, func() bool {
			if r.treeShare()*float64(r.Cores) > 1 {
				r.releaseTree()
			}
			return r.Record.State().Bound <= level && r.master.Work() < limit
		})
	}
}

// saturated reports that a plan at the bound would leave next to none of its capacity unused.
func (r *routeLP) saturated(solution *master.Solution) bool {
	built, used := 0.0, 0.0
	for v := range r.In.Stations {
		built += solution.X[v] * r.In.Stations[v].Capacity
	}
	for q, flows := range solution.Flows {
		for _, flow := range flows {
			for _, load := range r.In.Trips[q].Loads(flow.Route) {
				used += flow.Share * load
			}
		}
	}
	if r.isUneven {
		return r.linked && used > tuning.SaturatedLinked*built
	}
	return used*solution.Value > tuning.Saturated*built*r.Record.RoundUp(solution.Value)
}

// search is branch-and-price, which is complete. It runs while more says so.
func (r *routeLP) search(ctx context.Context, more func() bool) {
	problem := branchprice.Problem{Instance: r.In, Master: r.master, Goal: r.Record, Separate: r.separateNode}
	if r.linked {
		problem.Tolerance = tuning.NearEnough
	}
	problem.Improve = func(ctx context.Context, _ *master.Solution, _ int) {
		if 4*r.diveWork < r.master.Work() {
			r.dive(ctx)
		}
	}
	tree := branchprice.New(problem)
	for more() && ctx.Err() == nil {
		r.Want(r.treeShare())
		if tree.Run(ctx, 1) {
			return
		}
	}
}

func (r *routeLP) separateNode(ctx context.Context, solution *master.Solution, depth, round int) bool {
	r.Record.Points.Note(solution.X)
	fresh := round < 2 || (depth == 0 && round < tuning.RootRounds && !r.linked)
	if round == 0 && !solution.Artificial && (r.linked || 2*r.capacity.Work < r.master.Work()/worker.LPWorkPerSearch) {
		r.findCapacityCuts(ctx, solution)
	}
	linked := fresh && r.link(solution, 0.1)
	return r.separate(ctx, solution, fresh) || (fresh && r.master.AddCovers(solution) > 0) || linked
}
