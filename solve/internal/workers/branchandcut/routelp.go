package branchandcut

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/workers/setcover"
)

// routeLP is the master problem with separators on x in place of most strong linking.
type routeLP struct {
	*solver
	master *master.Master
	pool   []model.Cut
	// linked says that strong linking rows and dives are worth their time.
	linked bool
	// diveWork is the LP effort that dives have taken.
	diveWork int64
	pause    func()
}

// RouteLP is the worker that solves the LP over routes, where the stations are nearly full. It leaves cuts that carry its bound.
func RouteLP(ctx context.Context, task *worker.Task) {
	in, record := task.In, task.Record
	if fill := in.Fill(record.State().Bound); !(fill >= tuning.RouteLPFill) {
		return
	}
	r := &routeLP{solver: newSolver(task), master: master.New(in)}
	defer r.master.Close()
	r.master.Jobs = task.Cores
	r.countStops(ctx)
	r.pool = slices.Concat(record.Separators.Since(0), record.StationCuts.Since(0))
	record.Watch(func(solution model.Solution) error { return r.master.Check(solution.Plan) })
	r.master.AddRoutes(record.State().Plan)
	r.pause = task.Meter(func() worker.Work { return r.master.Work() / worker.LPWorkPerSearch })
	r.master.Pause = r.pause
	task.Want(tuning.RouteLPShare)
	solution := r.solve(ctx)
	if !in.Split {
		r.branchIfOfUse(ctx, solution)
	}
}

// linkingPays reports that strong linking rows, and the dives that come with them, are worth their time at this LP solution.
func (r *routeLP) linkingPays(solution *master.Solution) bool {
	return r.uneven && r.Without.Uses(worker.Linking) && solution.Value > tuning.LinkedRatio*r.Record.BoundOf(setcover.Name)
}

// releaseTree lets the station tree begin, if there is a core for it.
func (r *routeLP) releaseTree() {
	if r.Cores > 1 {
		r.Want(r.treeShare())
		r.Release()
	}
}

// solve raises the bound by the LP, dives from it where that pays, and returns the LP's last solution.
func (r *routeLP) solve(ctx context.Context) *master.Solution {
	r.addViolated(make([]float64, len(r.In.Stations)))
	solution := r.converge(ctx)
	if r.linked = r.linkingPays(solution); r.linked {
		r.conclude(ctx)
	}
	for round := 0; round < tuning.LinkRounds && r.link(solution, 0.02); round++ {
		r.master.Purge()
		solution = r.converge(ctx)
	}
	r.conclude(ctx)
	first := solution.Value
	for stalled, value := 0, first; stalled < r.patience(solution) && r.Without.Uses(worker.RoundedCuts) && ctx.Err() == nil; stalled++ {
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
		r.conclude(ctx)
	}
	if r.linked {
		r.redive(ctx)
	}
	return solution
}

// patience is how many rounds of cuts may fail to raise the bound. Near a proof they get more.
func (r *routeLP) patience(solution *master.Solution) int {
	if r.Record.Cutoff()-solution.Value < 0.5 {
		return tuning.NearPatience
	}
	return tuning.Patience
}

// conclude passes on the LP's bound as a cut, and dives if plans must come from the LP.
func (r *routeLP) conclude(ctx context.Context) {
	r.pool = append(r.pool, r.Record.StationCuts.Add(r.master.PriceCut(ctx))...)
	if r.linked {
		r.releaseTree()
	}
	if r.linked || r.Record.State().Plan == nil {
		r.dive(ctx)
	}
}

// findCapacityCuts adds to the pool, and reports whether it did.
func (r *routeLP) findCapacityCuts(ctx context.Context, solution *master.Solution) bool {
	effort := rootEffort(solution.X)
	effort.Thorough = true
	r.capacity.StartFrom(solution.Plan(r.In))
	cuts := r.capacityCuts(ctx, solution.X, effort)
	if r.linked { // what the station tree has found may cut here too
		cuts = model.Violated(r.Record.StationCuts.Since(0), solution.X, 1e-3)
	}
	r.pool = append(r.pool, cuts...)
	return len(cuts) > 0
}

// findParityCuts adds to the pool, and reports whether it did.
func (r *routeLP) findParityCuts(solution *master.Solution) bool {
	cuts := r.Record.StationCuts.Add(separate.Parity(r.master.Cuts(), solution.X, tuning.ParityCuts))
	r.pool = append(r.pool, cuts...)
	return len(cuts) > 0
}

// link adds violated strong linking rows where they pay, and reports whether it did.
func (r *routeLP) link(solution *master.Solution, margin float64) bool {
	return r.linked && !solution.Artificial && r.master.AddLinks(solution, margin) > 0
}

func (r *routeLP) converge(ctx context.Context) *master.Solution {
	nearly := func(s *master.Solution) bool {
		r.Record.Raise(s.Bound)
		return s.Value-s.Bound < min(tuning.NearEnough, 1e-3*s.Value)
	}
	for round := 0; ; round++ {
		solution := r.master.Optimize(ctx, r.Record.Cutoff(), nearly)
		r.Record.Raise(solution.Bound)
		if ctx.Err() != nil || !r.separate(ctx, solution, round < tuning.RootRounds) {
			r.Record.Points.Note(solution.X)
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
	r.pause()
	if solution.Artificial {
		return false
	}
	if found := r.addViolated(solution.X); found || !fresh {
		return found
	}
	r.pool = append(r.pool, r.separatorCuts(ctx, solution.X, 0.01)...)
	return r.addViolated(solution.X)
}
