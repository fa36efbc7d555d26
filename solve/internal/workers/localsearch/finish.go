package localsearch

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/worker"
)

// finisher turns the surrogate's stations into plans.
type finisher interface {
	// finish sizes the stations that x builds, given routes to start from. It stops refining that after the work
	// allowed. It returns its work, and false if the stations are too few.
	finish(ctx context.Context, x []float64, start model.Plan, allowed worker.Work) (work worker.Work, isEnough bool)
	close()
}

// patternFinisher does so by the LP over patterns.
type patternFinisher struct {
	task *worker.Task
	lp   *patterns.Finisher
}

func newPatternFinisher(task *worker.Task) patternFinisher {
	return patternFinisher{task, patterns.NewFinisher(task)}
}

func (f patternFinisher) finish(ctx context.Context, x []float64, start model.Plan, allowed worker.Work) (worker.Work, bool) {
	// A cooling is lost unless it is finished.
	f.task.Insist(true)
	defer f.task.Insist(false)
	return f.lp.FinishOn(ctx, x, start, allowed)
}

func (f patternFinisher) close() { f.lp.Close() }

// finish makes a plan of the present state. Soft capacities can hide that its stations are too few, so it may add some.
func (a *annealing) finish(ctx context.Context) {
	if a.handOver(ctx) || ctx.Err() != nil {
		return
	}
	if a.original.Objective.HasAllowance() {
		a.grow(ctx)
	} else {
		a.relieve()
	}
	a.handOver(ctx)
}

// firstPieces gives each trip of the original the route of its first piece.
func (a *annealing) firstPieces() model.Plan {
	plan := make(model.Plan, len(a.firstPiece))
	for q, piece := range a.firstPiece {
		plan[q] = a.Plan()[piece]
	}
	return plan
}

// handOver reports whether the present stations could carry the trips.
func (a *annealing) handOver(ctx context.Context) bool {
	x := make([]float64, len(a.Stations))
	for v := range x {
		if load := a.Stations[v].Load; load > 0 {
			x[v] = 1 - 0.1/(1+load/a.MeanLoad) // so that the least used go first, where a budget is short
		}
	}
	if a.original.Objective.HasBudget() {
		x = a.original.Round(x)
	}
	work, isEnough := a.finisher.finish(ctx, x, a.firstPieces(), a.Work)
	a.finishingWork += work
	return isEnough
}
