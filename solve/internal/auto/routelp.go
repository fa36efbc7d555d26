package auto

import (
	"context"
	"math"
	"math/rand/v2"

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

const (
	// maxRootRounds bounds the rounds of separators at the root.
	maxRootRounds = 30
	// worthwhileGain is the rise in the bound, in typical stations, that earns another round of cuts.
	worthwhileGain = 0.05
	// coarseStep is the step from which costs count as about equal.
	coarseStep = 0.5
)

// solveRoot raises the bound by the LP and dives from it for a plan. It leaves the cuts that
// carry that bound in the pool, and reports whether the LP's stations are all but full.
func (r *routeLP) solveRoot(ctx context.Context) (saturated bool) {
	r.addViolated(make([]float64, len(r.in.Stations)))
	solution := r.converge(ctx)
	r.pool = append(r.pool, r.master.PriceCut(ctx)...)
	r.dive(ctx)
	first := solution.Value
	for stalled, value := 0, first; stalled < 2 && r.uses(useRounding) && ctx.Err() == nil; stalled++ {
		r.capacity.StartFrom(solution.Plan(r.in))
		cuts := r.capacityCuts(ctx, solution.X, rootEffort(solution.X))
		if len(cuts) == 0 {
			break
		}
		r.pool = append(r.pool, cuts...)
		r.master.AddCuts(cuts)
		if solution = r.converge(ctx); solution.Value > value+worthwhileGain {
			stalled, value = -1, solution.Value
		}
	}
	if solution.Value > first+worthwhileGain {
		r.pool = append(r.pool, r.master.PriceCut(ctx)...)
		r.dive(ctx)
	}
	if r.in.Step < coarseStep {
		r.redive(ctx)
	}
	return r.saturated(solution)
}

// saturated reports that a plan at the rounded bound would leave under 1 % of its capacity unused.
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
	return r.in.Step >= coarseStep && used*solution.Value > 0.99*built*r.record.RoundUp(solution.Value)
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

// search is branch-and-price, which is complete.
func (r *routeLP) search(ctx context.Context) {
	tree := branchprice.New(branchprice.Problem{
		Instance: r.in, Master: r.master, Goal: r.record,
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

// redive frees a few of the best plan's stations at a time, and dives again. With
// unequal costs the LP weighs cost against capacity better than local search does.
func (r *routeLP) redive(ctx context.Context) {
	random := rand.New(rand.NewPCG(r.Seed, 0xd17e))
	for failures := 0; failures < 25 && ctx.Err() == nil; failures++ {
		best := r.record.State()
		if best.Plan == nil {
			return
		}
		r.master.AddRoutes(best.Plan)
		dive := r.newDive()
		dive.Begin = func(context.Context) { dive.Release(best.Plan, 6+random.IntN(14), random) }
		if dive.Run(ctx); r.record.State().Value < best.Value {
			failures = -1
		}
	}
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
			return (round < 2 || solution.Whole()) && round < maxRootRounds && r.separate(ctx, solution, true)
		},
	}
	if !r.in.Budgeted {
		visited := false
		dive.Finish = func(ctx context.Context, solution *master.Solution) bool {
			if r.fit(ctx, solution.X, solution.Plan(r.in), 100) {
				return true
			}
			if !visited && r.uses(useLocalSearch) {
				visited = true
				r.scout.Visit(ctx, solution.X, solution.Plan(r.in), r.visitWork())
			}
			return solution.Value >= r.record.Cutoff()
		}
	}
	return dive
}
