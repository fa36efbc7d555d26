// Package setcover finds the cheapest stations that keep the side rows and, where all must be served, meet every trip's
// separators. That is the problem itself where loads do not matter. Otherwise it bounds the cost, and its solutions
// often have room for every trip.
package setcover

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/covering"
	"crslp/solve/internal/shared/reroute"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// relaxation is its own tree's goal and oracle. Its values are costs.
type relaxation struct {
	*worker.Task
	columns *covering.Columns
	costs   []float64
	// covers and otherRows are the side rows.
	covers, otherRows []model.Cut
	// checker is nil where the trips are ignored.
	checker separate.Checker
	router  *reroute.Router
	scale   tolerance.Scale
	// isExact says that this is the problem itself.
	isExact bool
	// value is the cost of its own best solution, which may be no plan.
	value float64
	pause func()
}

// needsSeparators reports that every trip has to be served, and that separators can tell whether it is.
func needsSeparators(in *model.Instance) bool {
	canCheck := !in.Unlisted || (in.Uncapacitated() && !in.Ruled())
	return len(in.Trips) > 0 && !in.Objective.MayLose() && canCheck
}

func newRelaxation(task *worker.Task) *relaxation {
	in := task.In
	r := &relaxation{Task: task, columns: covering.NewColumns(in), scale: in.CostScale().Nested(), value: math.Inf(1)}
	r.costs = r.columns.Costs()
	r.covers, r.otherRows = r.columns.Rows()
	if needsSeparators(in) {
		r.checker = separate.NewChecker(in, task.Record, task.Cores)
		r.router = reroute.NewRouter(in, task.Record, task.Seed)
		r.isExact = in.Uncapacitated()
	} else {
		r.isExact = len(in.Trips) == 0 && (r.otherRows == nil || !in.Sized())
	}
	return r
}

// Run is the search. It runs a tree whose rows are found along the way. If that takes long, it goes on by reducing the covering rows.
func Run(ctx context.Context, task *worker.Task) {
	r := newRelaxation(task)
	if !r.isExact && r.checker != nil {
		task.Want(tuning.RelaxedShare)
	}
	tree := branchcut.New(branchcut.Problem{Costs: r.costs, Oracle: r, Goal: r, Leading: len(r.costs), RowsPerRound: tuning.RowsPerRound})
	defer tree.Close()
	tree.Audit(task.Record, r.columns.PointOf)
	tree.Pool(r.otherRows)
	tree.Pool(r.coveringRows())
	r.pause = task.Meter(func() worker.Work { return tree.Work()/worker.LPWorkPerSearch + r.effort() })
	isDone := r.search(ctx, tree, 1)
	if !r.isWorthWaitingFor() {
		task.Release()
	}
	limit := r.nodeLimit()
	if isDone || r.search(ctx, tree, min(limit, tuning.LazyNodes)) || limit <= tuning.LazyNodes {
		return
	}
	if r.solveByParts(ctx, int64(limit-tuning.LazyNodes)) {
		return
	}
	if r.isExact { // the parts' optimum breaks a row that they cannot have
		tree.Pool(r.coveringRows())
		r.search(ctx, tree, math.MaxInt)
	}
}

// search reports that the tree ended within so many nodes.
func (r *relaxation) search(ctx context.Context, tree *branchcut.Solver, nodes int) (isDone bool) {
	for ; !isDone && nodes > 0 && ctx.Err() == nil; nodes-- {
		isDone = tree.Run(ctx, 1)
		r.pause()
	}
	return isDone
}

// isWorthWaitingFor reports that going on past the root may well end the run. Otherwise the others need only the root's separators.
func (r *relaxation) isWorthWaitingFor() bool {
	in := r.In
	if r.isExact {
		return r.otherRows == nil
	}
	return r.checker != nil && !in.Split && !in.Sized() && !in.Ruled()
}

// nodeLimit lets a relaxation go past the root only if the trips could fit what its bound buys.
func (r *relaxation) nodeLimit() int {
	switch {
	case r.isExact:
		return math.MaxInt
	case r.checker != nil && r.In.Fill(r.Record.State().Bound) > 1:
		return 0
	}
	return tuning.RelaxedNodes
}

func (r *relaxation) effort() worker.Work {
	if r.checker == nil {
		return 0
	}
	return r.checker.Effort()
}

// coveringRows returns all that are known.
func (r *relaxation) coveringRows() []model.Cut {
	return slices.Concat(r.covers, r.columns.OverColumns(r.Record.Separators.Since(0)))
}

// Cutoff implements tree.Goal.
func (r *relaxation) Cutoff() float64 {
	o := &r.In.Objective
	cutoff := min(r.scale.CutoffBelow(r.value), tolerance.Beyond(o.Budget))
	if o.WeighsCost() {
		return min(cutoff, r.Record.Cutoff())
	}
	if r.value <= o.Budget {
		return math.Inf(-1) // all that a cost could show is that the budget is too small
	}
	return cutoff
}

// RoundUp implements tree.Goal.
func (r *relaxation) RoundUp(bound float64) float64 { return r.scale.RoundUp(bound) }

// CountNode implements tree.Goal.
func (r *relaxation) CountNode() { r.Record.CountNode() }

// Raise implements tree.Goal.
func (r *relaxation) Raise(bound float64) {
	o := &r.In.Objective
	bound = min(bound, r.value)
	isAboveBudget := r.scale.RoundUp(bound)*(1-tolerance.Rounding) > o.Budget
	if isAboveBudget || r.scale.Proves(bound, math.Inf(1)) {
		r.Record.Raise(math.Inf(1))
		return
	}
	r.Record.Raise(o.OfCost(bound))
}

// separators puts those on record that a point violates, and returns them as rows.
func (r *relaxation) separators(ctx context.Context, point []float64, margin float64) []model.Cut {
	if r.checker == nil {
		return nil
	}
	return r.columns.OverColumns(r.Record.Separators.Add(r.checker.Violated(ctx, r.columns.Built(point), margin)))
}

// Check implements branchcut.Oracle.
func (r *relaxation) Check(ctx context.Context, point []float64) []model.Cut {
	if broken := model.Violated(slices.Concat(r.covers, r.otherRows), point, 0); broken != nil {
		return broken
	}
	sizes, x := r.columns.SizesAt(point), r.columns.Built(point)
	if r.isExact && r.checker != nil {
		plan, separators := r.checker.Route(ctx, x)
		if plan != nil {
			r.Record.OfferWithin(sizes, plan, nil)
		}
		return r.Record.Separators.Add(separators)
	}
	rows := r.separators(ctx, point, 0.5)
	cost := model.CostOf(point, r.costs)
	if len(rows) > 0 || ctx.Err() != nil || cost >= r.value {
		return rows
	}
	r.value = cost
	if r.checker == nil {
		r.Record.OfferWithin(sizes, make(model.Plan, len(r.In.Trips)), nil)
	} else {
		r.router.Offer(ctx, x, nil, reroute.Patience)
	}
	return nil
}

// Tighten implements branchcut.Oracle.
func (r *relaxation) Tighten(ctx context.Context, point []float64, at branchcut.Position) []model.Cut {
	r.pause()
	isDue := at.Depth == 0 || (at.Round == 0 && at.Depth%4 == 0)
	if !isDue || at.Stalled > 3 {
		return nil
	}
	return r.separators(ctx, point, separate.Margin)
}

// Improve implements branchcut.Oracle.
func (r *relaxation) Improve(context.Context, []float64, branchcut.Position) {}
