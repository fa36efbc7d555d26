// Package anneal is the worker that finds plans where stations have sizes, trips split, or a share is to be served.
// It anneals a smooth picture of the costs, and has the LP over patterns finish each set of stations.
package anneal

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/search"
	"crslp/solve/internal/shared/worker"
)

// Run is the worker.
func Run(ctx context.Context, task *worker.Task) {
	finisher := patterns.NewFinisher(task)
	defer finisher.Close()
	finish := func(ctx context.Context, x []float64, start model.Plan, allowed worker.Work) (worker.Work, bool) {
		// A cooling is lost unless it is finished.
		task.Insist(true)
		defer task.Insist(false)
		return finisher.FinishOn(ctx, x, start, allowed)
	}
	annealer := search.NewAnnealer(task.In, task.Record, task.Seed, task.Budget, finish)
	pause := task.Meter(annealer.Work)
	suggestions := 0
	for ctx.Err() == nil {
		if x := task.Record.Points.Suggestion(&suggestions); x != nil {
			annealer.Visit(x)
		}
		annealer.Step(ctx)
		pause()
	}
}
