// Package setcover solves the problem of serving all trips without capacities, as set covering on separators.
// Its bound holds with capacities too, and its solutions often have room for every trip.
package setcover

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/covering"
	"crslp/solve/internal/shared/search"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/swap"
	"crslp/solve/internal/shared/worker"
)

// Name is the worker's.
const Name = "cover"

// Params are the worker's tuning numbers.
type Params struct {
	// LazyNodes is how long the tree runs before its rows are reduced.
	// RelaxedNodes bounds both where capacities can bind, since other workers are complete without them.
	LazyNodes, RelaxedNodes int
	// RowsPerRound caps the rows that enter the LP at once.
	RowsPerRound int
	// Margin is what a separator must be violated by at a fractional point.
	Margin float64
	// FitPatience is how many rounds without progress end the rerouting of a solution.
	FitPatience int
	// RelaxedShare is the share of the cores that it wants where capacities can bind, and others wait for it.
	RelaxedShare float64
}

var tuning = Params{LazyNodes: 30, RelaxedNodes: 3000, RowsPerRound: 1000, Margin: 0.02, FitPatience: 20, RelaxedShare: 0.9}

// relaxation is its own tree's goal and oracle.
type relaxation struct {
	*worker.Task
	scanner separate.Checker
	router  *search.Router
	scale   tolerance.Scale
	// exact says that loads do not matter, so that this is the problem itself.
	exact bool
	// value is that of its own best solution, which may overload a station.
	value  float64
	pause  func()
	covers []model.Cut
}

// Run searches a tree whose rows are found along the way. If that takes long, it goes on by reducing those rows.
func Run(ctx context.Context, task *worker.Task) {
	in := task.In
	r := &relaxation{
		Task:    task,
		scanner: separate.NewChecker(in, task.Record, task.Cores),
		scale:   task.Record.Nested(),
		exact:   in.Uncapacitated(),
		value:   math.Inf(1),
	}
	if !r.exact {
		r.router = search.NewRouter(in, task.Record, task.Seed)
		task.Want(tuning.RelaxedShare)
	}
	tree := branchcut.New(branchcut.Problem{
		Costs: in.Costs(), Oracle: r, Goal: r, Leading: len(in.Stations), RowsPerRound: tuning.RowsPerRound,
	})
	defer tree.Close()
	for _, cover := range in.Covers {
		r.covers = append(r.covers, cover.Cut())
	}
	task.Record.Separators.Add(r.covers)
	tree.Pool(task.Record.Separators.Since(0))
	r.pause = task.Meter(func() worker.Work { return tree.Work()/worker.LPWorkPerSearch + r.scanner.Effort() })
	done := tree.Run(ctx, 1)
	if !r.exact && (in.Split || in.Sized() || in.Ruled()) {
		task.Release() // the LP over patterns needs only the root's separators
	}
	limit := r.nodeLimit()
	lazy := min(limit, tuning.LazyNodes)
	for nodes := 0; !done && nodes < lazy && ctx.Err() == nil; nodes++ {
		done = tree.Run(ctx, 1)
		r.pause()
	}
	if !done && lazy < limit {
		r.solveByParts(ctx, int64(limit-lazy))
	}
}

// nodeLimit lets the search go past the root only if the trips could fit what its bound buys.
func (r *relaxation) nodeLimit() int {
	switch {
	case r.exact:
		return math.MaxInt
	case r.In.Fill(r.Record.State().Bound) > 1:
		return 0
	}
	return tuning.RelaxedNodes
}

// Cutoff implements tree.Goal.
func (r *relaxation) Cutoff() float64 { return min(r.scale.CutoffBelow(r.value), r.Record.Cutoff()) }

// RoundUp implements tree.Goal.
func (r *relaxation) RoundUp(bound float64) float64 { return r.Record.RoundUp(bound) }

// CountNode implements tree.Goal.
func (r *relaxation) CountNode() { r.Record.CountNode() }

// Raise implements tree.Goal.
func (r *relaxation) Raise(bound float64) { r.Record.Raise(min(bound, r.value)) }

func (r *relaxation) separators(ctx context.Context, x []float64, margin float64) []model.Cut {
	return r.Record.Separators.Add(r.scanner.Violated(ctx, x, margin))
}

// Check implements branchcut.Oracle.
func (r *relaxation) Check(ctx context.Context, x []float64) []model.Cut {
	if broken := model.Violated(r.covers, x, 0.5); broken != nil {
		return broken
	}
	if r.exact {
		plan, cuts := r.scanner.Route(ctx, x)
		if plan != nil {
			r.Record.OfferWithin(model.SizesAt(x), plan, nil)
		}
		return r.Record.Separators.Add(cuts)
	}
	cuts := r.separators(ctx, x, 0.5)
	if len(cuts) > 0 || ctx.Err() != nil {
		return cuts
	}
	if value := model.CostOf(x, r.In.Costs()); value < r.value {
		r.value = value
		r.router.Offer(ctx, x, nil, tuning.FitPatience)
	}
	return nil
}

// Tighten implements branchcut.Oracle.
func (r *relaxation) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	r.pause()
	isDue := at.Depth == 0 || (at.Round == 0 && at.Depth%4 == 0)
	if !isDue || at.Stalled > 3 {
		return nil
	}
	return r.separators(ctx, x, tuning.Margin)
}

// Improve implements branchcut.Oracle.
func (r *relaxation) Improve(context.Context, []float64, branchcut.Position) {}

// solveByParts covers the separators known, tests that cover on the trips, and does so again with those that it violates.
// Each cover's cost is a bound. Reductions hold only for the rows at hand, so they are made afresh each time.
func (r *relaxation) solveByParts(ctx context.Context, limit int64) {
	parts := covering.New(r.In.Costs(), r.scale)
	parts.Probing = r.Without.Uses(worker.StrongBranching)
	defer parts.Close()
	clock := func() worker.Work { return parts.Work/worker.LPWorkPerSearch + r.scanner.Effort() }
	r.pause = r.Meter(clock)
	var repair *swap.Planner
	if r.exact && r.covers == nil && r.Without.Uses(worker.LocalSearch) {
		repair = swap.NewPlanner(r.In, r.Record, r.Seed+1)
	}
	raise := func(bound float64) (enough bool) {
		r.Raise(bound)
		return r.reaches(bound) || parts.Nodes >= limit
	}
	for nodes, best := 1, 0.0; ctx.Err() == nil && parts.Nodes < limit; {
		counted, before := parts.Nodes, clock()
		outcome := parts.Solve(ctx, r.Record.Separators.Since(0), nodes, raise)
		r.Record.Nodes.Add(parts.Nodes - counted)
		if r.reaches(outcome.Bound) {
			return
		}
		violated := r.Check(ctx, outcome.Best)
		if outcome.Optimal && len(violated) == 0 {
			return
		}
		if !outcome.Optimal {
			r.separators(ctx, outcome.Relaxed, tuning.Margin)
			if outcome.Bound <= best {
				nodes *= 2
			}
		}
		best = max(best, outcome.Bound)
		if repair != nil {
			repair.Visit(ctx, outcome.Best, (clock()-before)/2)
		}
		r.pause()
	}
}

// reaches reports that a bound leaves nothing to look for.
func (r *relaxation) reaches(bound float64) bool {
	return r.scale.Proves(bound, r.value) || r.Record.State().Proven
}
