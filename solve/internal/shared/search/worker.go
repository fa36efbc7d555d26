package search

import (
	"context"

	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/workers/greedy"
)

// Walk is the worker that moves whole trips among stations of one size, to serve all or to spend a budget.
func Walk(ctx context.Context, task *worker.Task) {
	in, record := task.In, task.Record
	w := NewWalker(in, record, task.Seed)
	if in.Budgeted {
		uncapacitated := greedy.New(in, record, task.Seed).Greedy(ctx)
		record.Offer(in.Fitting(uncapacitated, func(v int32) float64 { return in.Stations[v].Capacity }))
	} else {
		w.TakeAdvice()
	}
	pause := task.Meter(func() worker.Work { return w.Work })
	suggestions := 0
	for ctx.Err() == nil {
		if x := record.Points.Suggestion(&suggestions); x != nil && in.Budgeted {
			w.Visit(ctx, in.Round(x), nil, 0)
		}
		w.step(ctx)
		if task.Copy == 0 {
			record.NearMiss.Store(w.Near())
		}
		pause()
	}
}
