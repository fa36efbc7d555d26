package branchandcut

import (
	"context"
	"math/rand/v2"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchprice"
	"crslp/solve/internal/shared/master"
)

// redive frees a few of the best plan's stations at a time, and dives again.
func (r *routeLP) redive(ctx context.Context) {
	random := rand.New(rand.NewPCG(r.Seed, 0xd17e))
	branchprice.Redive(ctx, r.Record, tuning.Redives, func(best model.Plan) *branchprice.Dive {
		r.pause()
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
		Instance: r.In, Master: r.master, Goal: r.Record, Share: 0.1, Tolerance: 0.001, Rounds: 6, Cutoff: r.Record.Cutoff(),
		Separate: func(ctx context.Context, solution *master.Solution, round int) bool {
			return (round < 2 || solution.Whole()) && round < tuning.RootRounds && r.separate(ctx, solution, true)
		},
	}
	dive.Finish = func(ctx context.Context, solution *master.Solution) bool {
		return r.router.Offer(ctx, solution.X, solution.Plan(r.In), tuning.DiveFit) || solution.Value >= r.Record.Cutoff()
	}
	return dive
}
