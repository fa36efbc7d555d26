// Package patterns is the complete search for every instance that lists its trips' stations: trips may go unserved or
// split, and stations have sizes. Its LP has the stations and groups of trips, so that it does not grow with the trips.
package patterns

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// Run is the worker: branch-and-cut-and-price on the stations and their sizes.
func Run(ctx context.Context, task *worker.Task) {
	in := task.In
	groups := groupsOf(in)
	t := &prover{
		task:      task,
		in:        in,
		Record:    task.Record,
		master:    newMaster(in, groups, task.Cores, func(int) bool { return true }),
		finisher:  newFinisher(task, groups),
		pseudo:    tree.NewPseudoCosts(len(in.Stations)),
		regions:   regions{in, make([][]neighbour, len(in.Stations))},
		unsettled: math.Inf(1),
	}
	defer t.master.close()
	defer t.finisher.Close()
	t.generators = newGenerators(ctx, task, t.master)
	t.master.pause = task.Meter(t.clock)
	t.cursor = tree.New(t, t.process)
	t.cursor.Run(ctx, math.MaxInt)
}

func groupsOf(in *model.Instance) []group {
	if in.Uncapacitated() {
		return bundle(in, tuning.LooseGroups)
	}
	return bundle(in, tuning.Groups)
}
