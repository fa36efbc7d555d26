// Package lns is large neighbourhood search: it poses a simpler problem, has other workers solve that, and makes a plan
// of what they find. It proves nothing.
package lns

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// neighbourhood poses subproblems, one at a time.
type neighbourhood interface {
	// next returns one, or nil if there is none to solve this time.
	next(ctx context.Context) *Subproblem
	// learn is told how the search on the last one ended.
	learn(ctx context.Context, outcome model.State)
}

// Subproblem is an instance, and how to search it.
type Subproblem struct {
	In *model.Instance
	// Start may be nil.
	Start model.Plan
	// Work ends the search, once it has a plan.
	Work worker.Work
	// NeedsProof says that it is of use to know for sure that there is no plan.
	NeedsProof bool

	// hint, if set, is a point to search from. onPlan, if set, gets each better solution at once.
	hint   []float64
	onPlan func(model.Solution)
	// deadline, unless it is zero, ends the search.
	deadline time.Time
}

// Solver is a whole portfolio, which the worker cannot import since it is part of one. It works in the task's time.
type Solver func(ctx context.Context, task *worker.Task, sub *Subproblem, record *model.Record, seed uint64)

// Sample is the worker for an instance with many stations and trips, and no side rows.
func (solve Solver) Sample(ctx context.Context, task *worker.Task) {
	survey, err := task.In.Survey(ctx, task.Cores)
	if err != nil {
		return // ctx has ended
	}
	random := rand.New(rand.NewPCG(task.Seed, 0x1a59e))
	solve.run(ctx, task, newSampling(task, survey, random), random)
}

// Fix is the worker for an instance with side rows. Its subproblems have none.
func (solve Solver) Fix(ctx context.Context, task *worker.Task) {
	random := rand.New(rand.NewPCG(task.Seed, 0xa2c))
	solve.run(ctx, task, newFixing(task, random), random)
}

func (solve Solver) run(ctx context.Context, task *worker.Task, n neighbourhood, random *rand.Rand) {
	for ctx.Err() == nil {
		if sub := n.next(ctx); sub != nil {
			n.learn(ctx, solve.search(ctx, task, sub, random.Uint64()))
		}
		task.Pause(100)
	}
}

func (solve Solver) search(ctx context.Context, task *worker.Task, sub *Subproblem, seed uint64) model.State {
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	if !sub.deadline.IsZero() {
		var stop func()
		ctx, stop = context.WithDeadline(ctx, sub.deadline)
		defer stop()
	}
	record := model.NewRecord(sub.In, solved)
	record.Forward(sub.onPlan)
	if sub.hint != nil {
		record.Points.Suggest(sub.hint)
	}
	solve(ctx, task, sub, record, seed)
	outcome := record.State()
	if err := record.Contradiction(outcome.Solution, true); err != nil {
		task.Record.Fail(fmt.Errorf("in a subproblem, %w", err))
	}
	return outcome
}
