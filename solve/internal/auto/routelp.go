package auto

import (
	"context"
	"slices"

	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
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
	r.master.AddRoutes(s.record.State().Plan)
	return r
}

const (
	// maxRootRounds bounds the rounds of separators at the root, and linkRounds those of linking rows.
	maxRootRounds, linkRounds = 30, 3
	// worthwhileGain is the rise in the bound, in typical stations, that earns another round of cuts.
	worthwhileGain = 0.05
	// nearEnough is the distance between the LP and its bound at which pricing stops.
	nearEnough = 0.02
	// linkedRatio is how far above the relaxation the LP must lie for linking to pay. Below it, the station tree is faster.
	linkedRatio = 1.7
)

// solve raises the bound by the LP, dives from it, and passes the cuts that carry the bound on to stations.
func (r *routeLP) solve(ctx context.Context, stations *stationSearch) {
	r.addViolated(make([]float64, len(r.in.Stations)))
	solution := r.converge(ctx)
	if r.linked = r.uneven && r.uses(useLinking) && solution.Value > linkedRatio*r.uncapacitated; r.linked {
		r.conclude(ctx, stations)
	}
	for round := 0; round < linkRounds && r.link(solution, 0.02); round++ {
		r.master.Purge()
		solution = r.converge(ctx)
	}
	r.conclude(ctx, stations)
	first := solution.Value
	for stalled, value := 0, first; stalled < r.patience(solution) && r.uses(useRounding) && ctx.Err() == nil; stalled++ {
		if !r.findCapacityCuts(ctx, solution) {
			continue // other sets grow next time
		}
		r.addViolated(solution.X)
		r.link(solution, 0.05)
		if solution = r.converge(ctx); solution.Value > value+worthwhileGain {
			stalled, value = -1, solution.Value
		}
	}
	if solution.Value > first+worthwhileGain {
		r.conclude(ctx, stations)
	}
	if stations.tree.Pool(r.pool); r.linked {
		r.redive(ctx)
	} else {
		r.dive(ctx)
	}
	r.branchIfOfUse(ctx, solution, stations)
}

// patience is how many rounds of cuts may fail to raise the bound. Near a proof they get more.
func (r *routeLP) patience(solution *master.Solution) int {
	if r.record.Cutoff()-solution.Value < 0.5 {
		return 6
	}
	return 2
}

// conclude passes on the LP's bound as a cut, and dives if plans must come from the LP.
func (r *routeLP) conclude(ctx context.Context, stations *stationSearch) {
	r.pool = append(r.pool, r.master.PriceCut(ctx)...)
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
		cuts = slices.DeleteFunc(r.capacityCutsFound.list(), func(cut model.Cut) bool { return cut.Violation(solution.X) <= 1e-3 })
	}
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
		return s.Value-s.Bound < min(nearEnough, 1e-3*s.Value)
	}
	for round := 0; ; round++ {
		solution := r.master.Optimize(ctx, r.record.Cutoff(), nearly)
		r.record.Raise(solution.Bound)
		if ctx.Err() != nil || !r.separate(ctx, solution, round < maxRootRounds) {
			return solution
		}
	}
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
	r.pool = append(r.pool, r.separatorCuts(ctx, solution.X, 0.01)...)
	return r.addViolated(solution.X)
}
