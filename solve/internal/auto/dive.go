package auto

import (
	"context"
	"math/rand/v2"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
)

// redive frees a few of the best plan's stations at a time, and dives again.
func (r *routeLP) redive(ctx context.Context) {
	random := rand.New(rand.NewPCG(r.seed, 0xd17e))
	branchprice.Redive(ctx, r.record, tuning.Redives, func(best model.Plan) *branchprice.Dive {
		r.master.AddRoutes(best)
		dive := r.newDive()
		dive.Begin = func(context.Context) bool {
			dive.Release(best, tuning.FreedLeast+random.IntN(tuning.FreedMore), random)
			return true
		}
		return dive
	})
}

func (r *routeLP) dive(ctx context.Context) {
	before := r.master.Work()
	r.newDive().Run(ctx)
	r.diveWork += r.master.Work() - before
}

func (r *routeLP) newDive() *branchprice.Dive {
	dive := &branchprice.Dive{
		Instance: r.in, Master: r.master, Goal: r.record, Share: 0.1, Tolerance: 0.001, Rounds: 6, Cutoff: r.record.Cutoff(),
		Separate: func(ctx context.Context, solution *master.Solution, round int) bool {
			return (round < 2 || solution.Whole()) && round < tuning.RootRounds && r.separate(ctx, solution, true)
		},
	}
	visited := false
	dive.Finish = func(ctx context.Context, solution *master.Solution) bool {
		if r.fit(ctx, solution.X, solution.Plan(r.in), tuning.DiveFit) {
			return true
		}
		if !visited && r.uses(useLocalSearch) {
			visited = true
			r.scout.Visit(ctx, solution.X, solution.Plan(r.in), r.visitWork())
		}
		return solution.Value >= r.record.Cutoff()
	}
	return dive
}
