package auto

import (
	"context"
	"errors"

	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
	"crslp/solve/internal/separate"
)

// routeLP is the master problem with separators on x in place of most strong linking.
type routeLP struct {
	*solver
	master *master.Master
	pool   []model.Cut
	// linked says that strong linking rows and dives are worth their time.
	linked bool
	// diveWork is the LP effort that dives have taken.
	diveWork, seen int64
}

func (s *solver) newRouteLP(pool []model.Cut) *routeLP {
	r := &routeLP{solver: s, master: master.New(s.in), pool: pool}
	r.master.Jobs = s.Jobs
	s.record.Watch(func(plan model.Plan) error {
		return errors.Join(model.Keeps(s.in.Point(plan), r.pool), r.master.Check(plan))
	})
	r.master.AddRoutes(s.record.State().Plan)
	return r
}

// solve raises the bound by the LP, dives from it where that pays, and passes the cuts that carry the bound on to stations. It returns the LP's last solution.
func (r *routeLP) solve(ctx context.Context, stations *stationSearch) *master.Solution {
	r.addViolated(make([]float64, len(r.in.Stations)))
	solution := r.converge(ctx)
	if r.linked = r.linkingPays(solution); r.linked {
		r.conclude(ctx, stations)
	}
	for round := 0; round < tuning.LinkRounds && r.link(solution, 0.02); round++ {
		r.master.Purge()
		solution = r.converge(ctx)
	}
	r.conclude(ctx, stations)
	first := solution.Value
	for stalled, value := 0, first; stalled < r.patience(solution) && r.uses(useRounding) && ctx.Err() == nil; stalled++ {
		if found := r.findCapacityCuts(ctx, solution); !r.findParityCuts(solution) && !found {
			continue // other sets grow next time
		}
		r.addViolated(solution.X)
		r.link(solution, 0.05)
		if solution = r.converge(ctx); solution.Value > value+tuning.Gain {
			stalled, value = -1, solution.Value
		}
	}
	if solution.Value > first+tuning.Gain {
		r.conclude(ctx, stations)
	}
	if stations.tree.Pool(r.pool); r.linked {
		r.redive(ctx)
	}
	return solution
}

// patience is how many rounds of cuts may fail to raise the bound. Near a proof they get more.
func (r *routeLP) patience(solution *master.Solution) int {
	if r.record.Cutoff()-solution.Value < 0.5 {
		return tuning.NearPatience
	}
	return tuning.Patience
}

// conclude passes on the LP's bound as a cut, and dives if plans must come from the LP.
func (r *routeLP) conclude(ctx context.Context, stations *stationSearch) {
	r.pool = append(r.pool, r.capacityCutsFound.Add(r.master.PriceCut(ctx))...)
	if stations.tree.Pool(r.pool); r.linked {
		stations.handOver()
	}
	if r.linked || r.record.State().Plan == nil {
		r.dive(ctx)
	}
}

// findCapacityCuts adds to the pool, and reports whether it did.
func (r *routeLP) findCapacityCuts(ctx context.Context, solution *master.Solution) bool {
	effort := rootEffort(solution.X)
	effort.Thorough = true
	r.capacity.StartFrom(solution.Plan(r.in))
	cuts := r.capacityCuts(ctx, solution.X, effort)
	if r.linked { // what the helpers' tree has found may cut here too
		cuts = model.Violated(r.capacityCutsFound.Since(0), solution.X, 1e-3)
	}
	r.pool = append(r.pool, cuts...)
	return len(cuts) > 0
}

// findParityCuts adds to the pool, and reports whether it did.
func (r *routeLP) findParityCuts(solution *master.Solution) bool {
	cuts := r.capacityCutsFound.Add(separate.Parity(r.master.Cuts(), solution.X, tuning.ParityCuts))
	r.pool = append(r.pool, cuts...)
	return len(cuts) > 0
}

// link adds violated strong linking rows where they pay, and reports whether it did.
func (r *routeLP) link(solution *master.Solution, margin float64) bool {
	return r.linked && !solution.Artificial && r.master.AddLinks(solution, margin) > 0
}

func (r *routeLP) converge(ctx context.Context) *master.Solution {
	nearly := func(s *master.Solution) bool {
		r.record.Raise(s.Bound)
		return s.Value-s.Bound < min(tuning.NearEnough, 1e-3*s.Value)
	}
	for round := 0; ; round++ {
		solution := r.master.Optimize(ctx, r.record.Cutoff(), nearly)
		r.record.Raise(solution.Bound)
		if ctx.Err() != nil || !r.separate(ctx, solution, round < tuning.RootRounds) {
			r.advice.Note(solution.X)
			return solution
		}
	}
}

func (r *routeLP) addViolated(x []float64) bool {
	cuts := model.Violated(r.pool, x, 1e-3)
	r.master.AddCuts(cuts)
	return len(cuts) > 0
}

// separate adds the pooled cuts that are violated or, failing those and if asked, new separators.
func (r *routeLP) separate(ctx context.Context, solution *master.Solution, fresh bool) bool {
	r.keepPace(ctx, r.master.Work()/tuning.LPWorkPerSearch/4, &r.seen)
	if solution.Artificial {
		return false
	}
	if found := r.addViolated(solution.X); found || !fresh {
		return found
	}
	r.pool = append(r.pool, r.separatorCuts(ctx, solution.X, 0.01)...)
	return r.addViolated(solution.X)
}
