package auto

import (
	"context"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
)

// search is branch-and-price, which is complete. It runs while more says so.
func (r *routeLP) search(ctx context.Context, more func() bool) {
	problem := branchprice.Problem{Instance: r.in, Master: r.master, Goal: r.record, Separate: r.separateNode}
	if r.linked {
		problem.Tolerance = tuning.NearEnough
	}
	problem.Improve = func(ctx context.Context, _ *master.Solution, _ int) {
		if 4*r.diveWork < r.master.Work() {
			r.dive(ctx)
		}
	}
	tree := branchprice.New(problem)
	for seen := r.master.Work() / tuning.LPWorkPerSearch; !tree.Run(ctx, 1) && ctx.Err() == nil && more(); {
		r.walkBeside(ctx, r.master.Work()/tuning.LPWorkPerSearch, &seen)
	}
}

func (r *routeLP) separateNode(ctx context.Context, solution *master.Solution, depth, round int) bool {
	r.advice.Note(solution.X)
	fresh := round < 2 || (depth == 0 && round < tuning.RootRounds && !r.linked)
	if round == 0 && !solution.Artificial && (r.linked || 2*r.capacity.Work < r.master.Work()/tuning.LPWorkPerSearch) {
		r.findCapacityCuts(ctx, solution)
	}
	linked := fresh && r.link(solution, 0.1)
	return r.separate(ctx, solution, fresh) || (fresh && r.master.AddCovers(solution) > 0) || linked
}
