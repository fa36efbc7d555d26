package auto

import (
	"context"
	"math"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
)

// routeLP is the master problem with separators on x in place of strong linking.
type routeLP struct {
	*solver
	master *master.Master
	pool   []model.Cut
	// diveWork is the LP effort that dives have taken.
	diveWork, seen int64
}

func (s *solver) newRouteLP(pool []model.Cut) *routeLP {
	r := &routeLP{solver: s, master: master.New(s.in), pool: pool}
	r.master.Jobs = s.Jobs
	r.master.AddRoutes(s.record.State().Plan)
	return r
}

// maxRootRounds bounds the rounds of separators at the root.
const maxRootRounds = 30

// solveRoot raises the bound by the LP, dives from it for a plan, and returns the pool with the cuts that carry that bound.
func (s *solver) solveRoot(ctx context.Context, pool []model.Cut) []model.Cut {
	r := s.newRouteLP(pool)
	defer r.master.Close()
	r.addViolated(make([]float64, len(s.in.Stations)))
	solution := r.converge(ctx)
	say("master", solution.Value, s.record) // DBG
	if ctx.Err() == nil {
		r.pool = append(r.pool, r.master.PriceCut(ctx)...)
		r.dive(ctx)
	}
	say("dive", 0, s.record) // DBG
	for stalled, value := 0, solution.Value; stalled < int(pMStall) && s.uses(useRounding) && ctx.Err() == nil; stalled++ {
		s.capacity.StartFrom(solution.Plan(s.in))
		cuts := s.capacityCuts(ctx, solution.X, rootEffort(solution.X))
		if len(cuts) == 0 {
			break
		}
		r.pool = append(r.pool, cuts...)
		r.master.AddCuts(cuts)
		if solution = r.converge(ctx); solution.Value > value+0.05 {
			stalled, value = -1, solution.Value
		}
		say("master cuts", solution.Value, s.record) // DBG
	}
	if pMStall > 0 && ctx.Err() == nil {
		r.pool = append(r.pool, r.master.PriceCut(ctx)...)
		r.dive(ctx)
		say("dive", 0, s.record) // DBG
	}
	return r.pool
}

func (r *routeLP) converge(ctx context.Context) *master.Solution {
	nearly := func(s *master.Solution) bool {
		r.record.Raise(s.Bound)
		return s.Value-s.Bound < min(0.02, 1e-3*s.Value)
	}
	for round := 0; ; round++ {
		solution := r.master.Optimize(ctx, r.record.Cutoff(), nearly)
		r.record.Raise(solution.Bound)
		if ctx.Err() != nil || !r.separate(ctx, solution, round < maxRootRounds) {
			return solution
		}
	}
}

// searchRoutes is branch-and-price. It serves a budget, where which trips to carry is a decision too.
func (s *solver) searchRoutes(ctx context.Context, pool []model.Cut) {
	r := s.newRouteLP(pool)
	defer r.master.Close()
	tree := branchprice.New(branchprice.Problem{
		Instance: s.in, Master: r.master, Goal: s.record,
		Separate: func(ctx context.Context, solution *master.Solution, depth, round int) bool {
			fresh := round < 2 || (depth == 0 && round < maxRootRounds)
			return r.separate(ctx, solution, fresh) || (fresh && r.master.AddCovers(solution) > 0)
		},
		Improve: func(ctx context.Context, _ *master.Solution, _ int) {
			if 4*r.diveWork < r.master.Work() {
				r.dive(ctx)
			}
		},
	})
	tree.Run(ctx, math.MaxInt)
}

func (r *routeLP) addViolated(x []float64) bool {
	var cuts []model.Cut
	for _, cut := range r.pool {
		if cut.Violation(x) > 1e-3 {
			cuts = append(cuts, cut)
		}
	}
	r.master.AddCuts(cuts)
	return len(cuts) > 0
}

// separate adds the pooled cuts that are violated or, failing those and if asked, new separators.
func (r *routeLP) separate(ctx context.Context, solution *master.Solution, fresh bool) bool {
	r.keepPace(ctx, r.master.Work()/lpWorkPerSearch/4, &r.seen)
	if solution.Artificial {
		return false
	}
	if found := r.addViolated(solution.X); found || !fresh {
		return found
	}
	r.pool = append(r.pool, r.separators.violated(ctx, solution.X, 0.01)...)
	return r.addViolated(solution.X)
}

func (r *routeLP) dive(ctx context.Context) {
	before := r.master.Work()
	dive := branchprice.Dive{
		Instance: r.in, Master: r.master, Goal: r.record, Share: pShare, Tolerance: pTol, Rounds: 6, Cutoff: r.record.Cutoff(),
		Separate: func(ctx context.Context, solution *master.Solution, round int) bool {
			return (round < 2 || solution.Whole()) && round < maxRootRounds && r.separate(ctx, solution, true)
		},
	}
	if !r.in.Budgeted {
		dive.Finish = func(ctx context.Context, solution *master.Solution) {
			say("dived", solution.Value, r.record) // DBG
			if !r.fit(ctx, solution.X, solution.Plan(r.in), 200) && r.uses(useLocalSearch) {
				r.scout.Visit(ctx, solution.X, solution.Plan(r.in), 200*int64(len(r.in.Trips)))
			}
		}
	}
	dive.Run(ctx)
	r.diveWork += r.master.Work() - before
}
