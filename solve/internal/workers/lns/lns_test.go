package lns

import (
	"context"
	"math"
	"slices"
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/toy"
)

func TestEveryPlanOfAFixedSubproblemKeepsTheSideRows(t *testing.T) {
	planned := 0
	for seed := range uint64(60) {
		sample := toy.Random(seed, toy.Unlimited, true)
		ctx, stop := context.WithCancel(t.Context())
		ctx, task := toy.Task(ctx, sample.Instance)
		task.Scheduler = &stopper{pauses: 20, stop: stop}
		solver := Solver(func(_ context.Context, _ *worker.Task, sub *Subproblem, record *model.Record, _ uint64) {
			if sub.In.SideRows != nil || (sub.In.Stations[0].Capacity > 0 && sub.In.Stations[1].Capacity > 0) {
				t.Errorf("seed %d: a subproblem can break the row", seed)
			}
			record.Offer(sub.In.PlanThrough(slices.Repeat([]float64{1}, len(sub.In.Stations))))
		})
		solver.Fix(ctx, task)
		if hasPlan := task.Record.State().Plan != nil; hasPlan == !math.IsInf(sample.Optimum, 1) {
			planned++
		}
	}
	if planned < 55 {
		t.Errorf("only %d of 60 got a plan where there is one", planned)
	}
}

// stopper ends a worker after some pauses.
type stopper struct {
	worker.Alone
	pauses int
	stop   func()
}

func (s *stopper) Pause(worker.Work) {
	s.pauses--
	if s.pauses == 0 {
		s.stop()
	}
}
