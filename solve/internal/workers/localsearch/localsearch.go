// Package localsearch looks for plans by moves on the open stations, each kept by the Metropolis rule. It proves nothing.
//
// There are two moves. An exchange closes a station, opens one, or both, and reroutes trips under penalties on overloads.
// A rebuild closes a few stations and opens others greedily, where loads do not matter. A schedule draws the moves and sets the temperature.
package localsearch

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// schedule is a search that goes on step by step.
type schedule interface {
	// step makes some moves, and offers what they find to the record.
	step(ctx context.Context)
	// visit goes on from the stations that an LP's point builds most.
	visit(ctx context.Context, x []float64)
	// work is the effort so far.
	work() worker.Work
	close()
}

// Options configure the worker.
type Options struct {
	// SkipAnnealing is for instances so large that a cooling would not end in time.
	SkipAnnealing bool
}

func suitsRebuilding(in *model.Instance) bool { return in.Uncapacitated() && in.Objective.MayLose() }

// hasOneAim reports that either only the cost counts and all must be served, or only the loss counts.
func hasOneAim(o *model.Objective) bool {
	return !o.MayLose() || (!o.WeighsCost() && !o.HasAllowance())
}

func suitsEpisodes(in *model.Instance) bool {
	return !in.Uncapacitated() && hasOneAim(&in.Objective) && !in.Sized() && !in.HasOversizedTrip()
}

func (o Options) anneals(in *model.Instance) bool {
	needsSurrogate := in.Sized() || in.Split || !hasOneAim(&in.Objective)
	return !in.Uncapacitated() && needsSurrogate && !o.SkipAnnealing
}

// Run is the worker. Where two schedules suit the instance, they get equal work.
func (o Options) Run(ctx context.Context, task *worker.Task) {
	var turns []*turn
	if suitsRebuilding(task.In) {
		turns = append(turns, &turn{schedule: newRebuilding(task.In, task.Record, task.Seed)})
	}
	if suitsEpisodes(task.In) {
		e := newEpisodes(ctx, task)
		turns = append(turns, pausingTurn(task, e, e.network))
	}
	if o.anneals(task.In) {
		a := newAnnealing(task, newPatternFinisher(task))
		turns = append(turns, pausingTurn(task, a, a.network))
	}
	for _, t := range turns {
		defer t.close()
	}
	for len(turns) > 0 && ctx.Err() == nil {
		next := slices.MinFunc(turns, func(a, b *turn) int { return int(a.work() - b.work()) })
		next.take(ctx, task)
	}
}

// turn is a schedule's place in the worker.
type turn struct {
	schedule
	// suggestions counts those of the record that it has seen, and charged is the work that it has paused for.
	suggestions int
	charged     worker.Work
}

func (t *turn) take(ctx context.Context, task *worker.Task) {
	if x := task.Record.Points.Suggestion(&t.suggestions); x != nil {
		t.visit(ctx, x)
	}
	t.step(ctx)
	t.pause(task)
}

// pausingTurn is for a schedule that reroutes. On one core, a long fit would keep all other workers waiting.
func pausingTurn(task *worker.Task, s schedule, n *network) *turn {
	t := &turn{schedule: s}
	n.Pause = func() { t.pause(task) }
	return t
}

func (t *turn) pause(task *worker.Task) {
	work := t.work() - t.charged
	t.charged += work
	task.Pause(work)
}
