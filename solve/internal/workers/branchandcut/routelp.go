package branchandcut

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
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

// solveRoot solves the LP over routes, where the stations are nearly full. It leaves cuts that carry its bound.
func (s *solver) solveRoot(ctx context.Context) {
	in, record := s.In, s.Record
	if !s.Without.Uses(worker.RouteLP) || !(in.Fill(record.State().Bound) >= tuning.RouteLPFill) {
		return
	}
	r := &routeLP{solver: s, master: master.New(in)}
	defer r.master.Close()
	r.master.Jobs = s.Cores
	r.pool = slices.Concat(in.SideCuts(), record.Separators.Since(0), record.StationCuts.Since(0))
	record.Watch(func(solution model.Solution) error { return r.master.Check(solution.Plan) })
	r.master.AddRoutes(record.State().Plan)
	r.pause = s.Meter(func() worker.Work { return r.master.Work() / worker.LPWorkPerSearch })
	r.master.Pause = r.pause
	s.Want(tuning.RouteLPShare)
	solution := r.solve(ctx)
	if !in.Split {
		r.branchIfOfUse(ctx, solution)
	}
}

// linkingPays reports that strong linking rows, and the dives that come with them, are worth their time at this LP solution.
func (r *routeLP) linkingPays(solution *master.Solution) bool {
	return r.isUneven && r.Without.Uses(worker.Linking) && solution.Value > tuning.LinkedRatio*r.Record.BoundOf(worker.SetCover)
}

// releaseTree lets the other copies begin the tree, if there is a core for it.
func (r *routeLP) releaseTree() {
	if r.Cores > 1 {
		r.Want(r.treeShare())
		r.team.mayBranch.Store(true)
	}
}

// solve raises the bound by the LP, dives from it where that pays, and returns the LP's last solution.
func (r *routeLP) solve(ctx context.Context) *master.Solution {
	r.addViolated(make([]float64, len(r.In.Stations)))
	solution := r.converge(ctx)
	r.linked = r.linkingPays(solution)
	if r.linked {
		r.conclude(ctx)
	}
	for round := 0; round < tuning.LinkRounds && r.link(solution, 0.02); round++ {
		r.master.Purge()
		solution = r.converge(ctx)
	}
	r.conclude(ctx)
	beforeCuts := solution.Value
	if r.Without.Uses(worker.RoundedCuts) {
		solution = r.cut(ctx, solution)
	}
	if solution.Value > beforeCuts+tuning.Gain {
		r.conclude(ctx)
	}
	if r.linked {
		r.redive(ctx)
	}
	return solution
}

// cut adds rounds of capacity cuts and {0, ½}-cuts while they pay.
func (r *routeLP) cut(ctx context.Context, solution *master.Solution) *master.Solution {
	stalled, lastGainAt := 0, solution.Value
	for stalled < tuning.Patience && ctx.Err() == nil {
		stalled++
		foundCapacityCuts := r.findCapacityCuts(ctx, solution)
		foundParityCuts := r.findParityCuts(solution)
		if !foundCapacityCuts && !foundParityCuts {
			continue // other sets grow next time
		}
		r.addViolated(solution.X)
		r.link(solution, 0.05)
		solution = r.converge(ctx)
		if solution.Value > lastGainAt+tuning.Gain {
			stalled = 0
			lastGainAt = solution.Value
		}
	}
	return solution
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
