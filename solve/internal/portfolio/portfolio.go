// Package portfolio is the method auto: it runs every worker that supports an instance around one record, and gives
// time to those that are gaining. docs/methods.md describes the workers.
package portfolio

import (
	"context"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/reroute"
	"crslp/solve/internal/shared/worker"
)

// Start is the name on record for a plan or a bound that was known beforehand.
const Start = "start"

// Settings steer a run.
type Settings struct {
	Seed uint64
	// Jobs is the number of cores; 0 means all. On one, the run depends on nothing but the seed.
	Jobs    int
	Without worker.Without
	// Starts need no sizes. They may be incomplete, or overload stations.
	Starts []model.Solution
	// Seeks leaves out the workers that yield less.
	Seeks Yield
	// Only, if set, names the workers that run, if they can, whether or not they pay. It is for tests.
	Only []string
	// Work, if above 0, ends a run on one core after so much, or after a few times that if it has no plan yet.
	Work worker.Work

	// pause, if set, makes each step one of the task that this run is a part of.
	pause func(worker.Work)
}

// Use is the share of a run that a worker had: of the time on several cores, and of the work on one.
type Use struct {
	Worker string
	Share  float64
}

// Solve runs until the record has a proof, which must end ctx, or ctx ends otherwise. It returns the workers that ran.
func Solve(ctx context.Context, in *model.Instance, record *model.Record, settings Settings) []Use {
	shape := shapeOf(in)
	// Starts are taken even when time is up, so that going on from a plan never loses it.
	takeStarts(ctx, in, record.As(Start), shape, settings)
	if len(in.Trips) == 0 && len(in.SideRows) == 0 {
		record.As(Start).Raise(record.Cutoff()) // building nothing more is the only plan that matters
		return nil
	}
	return newScheduler(in, record, settings, parallel.Workers(settings.Jobs), chosen(shape, settings)).run(ctx)
}

func takeStarts(ctx context.Context, in *model.Instance, record *model.Record, shape Shape, settings Settings) {
	record.Offer(make(model.Plan, len(in.Trips))) // valid under a budget, or with no trips
	router := reroute.NewRouter(in, record, settings.Seed)
	for _, start := range settings.Starts {
		if record.OfferWithin(start.Sizes, start.Plan, start.Parts) || !shape.isPlain() || ctx.Err() != nil {
			continue
		}
		// A looser cell's stations often do here too, after rerouting.
		router.Offer(ctx, in.Point(start.Plan), start.Plan, reroute.Patience)
	}
}
