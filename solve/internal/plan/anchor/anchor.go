// Package anchor is the worker on plans for an instance with covers. It takes turns: it chooses stations that keep the
// covers, preferring those that the trips want, and then has the other workers plan for the trips with those built.
package anchor

import (
	"context"
	"math/rand/v2"

	"crslp/solve/internal/bound/spacing"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// Params are the worker's tuning numbers.
type Params struct {
	// A turn has FirstWork for each trip, and Growth times that of the last.
	FirstWork, Growth float64
	// Noise is the share of a station's cost by which its weight varies, and Nodes how long covering searches.
	Noise float64
	Nodes int
}

var tuning = Params{FirstWork: 30, Growth: 1.4, Noise: 0.1, Nodes: 20}

// Solve searches an instance for so much work, from a plan that may be nil.
type Solve func(ctx context.Context, task *worker.Task, in *model.Instance, record *model.Record, start model.Plan, work worker.Work)

// New returns the worker.
func New(solve Solve) worker.Run {
	return func(ctx context.Context, task *worker.Task) {
		random := rand.New(rand.NewPCG(task.Seed, 0xa2c))
		suggestions := 0
		var point []float64
		for work := tuning.FirstWork * float64(len(task.In.Trips)+100); ctx.Err() == nil; work *= tuning.Growth {
			if x := task.Record.Points.Suggestion(&suggestions); x != nil {
				point = x
			}
			turn(ctx, task, solve, choose(ctx, task, point, random), worker.Work(min(work, 1e15)))
			task.Pause(100)
		}
	}
}

// choose weighs each need by what it adds to the best plan's loads, or to the LP's point.
func choose(ctx context.Context, task *worker.Task, point []float64, random *rand.Rand) []int {
	in, best := task.In, task.Record.State()
	loaded := make([]int, len(in.Stations))
	if best.Plan != nil {
		loads, _ := in.Carried(best.Plan, best.Parts)
		loaded = in.SizesFor(loads)
	}
	byPoint := point != nil && random.IntN(3) > 0
	search := spacing.NewSearch(in, func(need model.Need) float64 {
		station := &in.Stations[need.Station]
		full := station.Outlay(need.Size)
		added := max(0, full-station.Outlay(loaded[need.Station]))
		if byPoint {
			added = full * (1 - point[need.Station])
		}
		return added + full*tuning.Noise*(1+random.Float64())
	}, 0)
	defer search.Close()
	sizes, _, _ := search.Next(ctx, tuning.Nodes)
	return in.Covering(make([]int, len(sizes)), sizes)
}

func turn(ctx context.Context, task *worker.Task, solve Solve, sizes []int, work worker.Work) {
	anchored := task.In.Anchored(sizes)
	if anchored == nil {
		return
	}
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	record := model.NewRecord(anchored, solved)
	record.Forward(func(found model.Solution) { task.Record.OfferWithin(sizes, found.Plan, found.Parts) })
	solve(ctx, task, anchored, record, task.Record.State().Plan, work)
	if err := record.Contradiction(model.Solution{}, false); err != nil {
		task.Record.Fail(err)
	}
}
