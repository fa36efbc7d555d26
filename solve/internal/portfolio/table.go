package portfolio

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/workers/benders"
	"crslp/solve/internal/workers/branchandcut"
	"crslp/solve/internal/workers/branchandprice"
	"crslp/solve/internal/workers/lagrangian"
	"crslp/solve/internal/workers/lns"
	"crslp/solve/internal/workers/localsearch"
	"crslp/solve/internal/workers/setcover"
)

// The workers' names.
const (
	SetCover       = worker.SetCover
	BranchAndCut   = "branch-and-cut"
	BranchAndPrice = "branch-and-price"
	Benders        = "benders"
	Lagrangian     = "lagrangian"
	LocalSearch    = "local-search"
	LNS            = "lns"
)

// Names lists the workers.
func Names() []string {
	return []string{SetCover, BranchAndCut, BranchAndPrice, Benders, Lagrangian, LocalSearch, LNS}
}

// side says what a worker is chiefly for.
type side int

const (
	plans side = iota
	bounds
)

// Yield is what a search can come to. Each is of more use to a subproblem than the one before.
type Yield int

const (
	// Bounds alone. As a setting, it lets every worker run.
	Bounds Yield = iota
	// Proofs include that there is no plan.
	Proofs
	// Plans soon enough to be worth its time.
	Plans
)

// entry describes a worker. One with two parts has an entry for each.
type entry struct {
	name   string
	side   side
	yields Yield
	// It solves the instance as it is where that has only features that it keeps. Its bounds also hold with those that it relaxes.
	keeps, relaxes Features
	// It has nothing to do without the features that it needs.
	needs Features
	// pays, if set, says whether it is worth its time beside the others.
	pays func(Shape) bool
	// ingredient, if set, is the name by which it can be left out.
	ingredient string
	// after names the workers of its side that it waits for, if they run.
	after []string
	// copies is how many cores it can use. More find little more.
	copies int
	// isComplete says that it ends only when there is nothing left to search.
	isComplete bool
	// memory is the bytes that one copy needs.
	memory func(Shape) float64
	run    worker.Run
}

// table lists the workers, for one run. Of two that are equally due, the earlier goes first.
func table(s Shape) []entry {
	// Of these two, the LP has the better bound unless sizes differ much in value, or it takes too long to begin.
	beforeLagrangian, beforeBranchAndPrice := []string{BranchAndPrice}, []string{SetCover}
	if s.Trips >= Large.ManyTrips {
		beforeLagrangian, beforeBranchAndPrice = nil, []string{SetCover, Lagrangian}
	}
	var beforeLocalSearch []string
	if s.needsSampling() || s.HasAny(SideRows) {
		beforeLocalSearch = []string{LNS}
	}
	local := localsearch.Options{SkipAnnealing: s.needsSampling()}
	return []entry{
		{
			name: LNS, side: plans, yields: Plans, copies: 4, memory: lnsMemory, run: lns.Solver(solveSubproblem).Sample,
			keeps: anyObjective | anyLoads | Resources | Metered | Unlisted,
			pays:  Shape.needsSampling,
		},
		{
			name: LNS, side: plans, yields: Plans, copies: 7, memory: lnsMemory, run: lns.Solver(solveSubproblem).Fix,
			keeps: anyObjective | anyLoads | anyRoutes | SideRows | Unlisted, needs: SideRows,
			pays:       func(s Shape) bool { return !s.leavesRowsToLocalSearch() },
			ingredient: worker.LocalSearch,
		},
		{
			name: SetCover, side: plans, yields: Plans, copies: 7, memory: routesMemory, run: setcover.RunHeuristic,
			keeps:      Budget | anyRoutes | SideRows | Unlisted,
			pays:       Shape.isCovering,
			ingredient: worker.LocalSearch,
		},
		{
			name: LocalSearch, side: plans, yields: Plans, copies: 7, memory: localSearchMemory, run: local.Run,
			keeps:      anyObjective | anyLoads | anyRoutes | SideRows,
			pays:       func(s Shape) bool { return !s.isCovering() },
			ingredient: worker.LocalSearch, after: beforeLocalSearch,
		},
		{
			name: SetCover, side: bounds, yields: Plans, copies: 1, memory: setCoverMemory, run: setcover.Run,
			keeps:      Budget | anyRoutes | SideRows | Unlisted | NoTrips,
			relaxes:    Losses | Allowance | Tradeoff | anyLoads,
			pays:       func(s Shape) bool { return s.HasAny(SideRows) || s.isCovering() || !s.HasAny(Losses|Unlisted) },
			ingredient: worker.Relaxation,
		},
		{
			name: BranchAndCut, side: bounds, yields: Plans, copies: 8, memory: branchAndCutMemory, run: branchandcut.New(),
			keeps:      Capacities | Split | SideRows,
			isComplete: true, after: []string{SetCover},
		},
		{
			name: Benders, side: bounds, yields: Bounds, copies: 1, memory: bendersMemory, run: benders.Run,
			relaxes: anyObjective | anyLoads | Resources | Metered | SideRows | Unlisted,
			pays:    Shape.isSlowToBound,
		},
		{
			name: Lagrangian, side: bounds, yields: Bounds, copies: 1, memory: lagrangianMemory, run: lagrangian.Run,
			relaxes:    anyObjective | anyLoads | anyRoutes | SideRows,
			pays:       func(s Shape) bool { return s.HasAny(Capacities) && !s.isPlain() },
			ingredient: worker.Linking, after: beforeLagrangian,
		},
		{
			name: BranchAndPrice, side: bounds, yields: Proofs, copies: 1, memory: patternsMemory, run: branchandprice.Run,
			keeps:      anyObjective | anyLoads | anyRoutes | SideRows | NoTrips,
			pays:       func(s Shape) bool { return !s.isPlain() },
			isComplete: true, after: beforeBranchAndPrice,
		},
	}
}

func (e *entry) handles(f Features) bool { return f.isWithin(e.keeps|e.relaxes) && e.needs.isWithin(f) }

// Handles reports that a worker can take part on an instance, and whether it would then go on to a proof by itself.
func Handles(name string, in *model.Instance) (handles, isComplete bool) {
	s := shapeOf(in)
	for _, e := range table(s) {
		if e.name == name && e.handles(s.Features) {
			handles = true
			isComplete = isComplete || e.isComplete
		}
	}
	return handles, isComplete
}

// Declared returns the features that a worker keeps or relaxes.
func Declared(name string) (features Features) {
	for _, e := range table(Shape{}) {
		if e.name == name {
			features |= e.keeps | e.relaxes
		}
	}
	return features
}

// chosen lists the workers that take part.
func chosen(s Shape, settings Settings) []entry {
	return slices.DeleteFunc(table(s), func(e entry) bool {
		if !e.handles(s.Features) || !settings.Without.Uses(e.ingredient) {
			return true
		}
		if settings.Only != nil {
			return !slices.Contains(settings.Only, e.name)
		}
		return e.yields < settings.Seeks || (e.pays != nil && !e.pays(s))
	})
}

// solveSubproblem runs a portfolio on one core, whose steps are those of the task.
func solveSubproblem(ctx context.Context, task *worker.Task, sub *lns.Subproblem, record *model.Record, seed uint64) {
	settings := Settings{Seed: seed, Jobs: 1, Without: task.Without, Work: sub.Work, Seeks: Plans, pause: task.Pause}
	if sub.NeedsProof || !task.Without.Uses(worker.LocalSearch) {
		settings.Seeks = Proofs
	}
	if sub.Start != nil {
		settings.Starts = []model.Solution{{Plan: sub.Start}}
	}
	Solve(ctx, sub.In, record, settings)
}
