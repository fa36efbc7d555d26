package benders

import (
	"context"
	"math"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// costSpread is the most by which one LP's dearest station exceeds its unit of cost. A wider spread drowns the cheap ones in rounding.
const costSpread = 1e4

// leastUnit lies below any cost, in typical ones.
const leastUnit = 1e-20

// Run is the worker. It ends once its bound has stopped rising.
func Run(ctx context.Context, task *worker.Task) {
	cores := max(1, task.Cores/2)
	survey, err := task.In.Survey(ctx, cores)
	if err != nil {
		return // ctx has ended
	}
	// Lowering the dearest costs relaxes the problem, and loses nothing unless such a station is needed.
	for unit := 1.0; ctx.Err() == nil; unit *= costSpread {
		raise(ctx, task, cores, relax(task.In, survey, unit))
		if unit*costSpread >= min(task.In.Dearest(), task.Record.State().Value) {
			break
		}
	}
	// Where far cheaper stations than the typical one will do, their costs were near the LP's tolerance.
	for unit := 1 / costSpread; !task.In.Budgeted && unit > leastUnit && ctx.Err() == nil; unit /= costSpread {
		if task.Record.State().Bound > unit*costSpread/10 {
			return
		}
		raise(ctx, task, cores, relax(task.In, survey, unit))
	}
}

func raise(ctx context.Context, task *worker.Task, cores int, problem Problem) {
	b, err := New(ctx, cores, problem)
	if err != nil {
		return // ctx has ended
	}
	defer b.Close()
	if !task.In.Partial() {
		b.Separators = &task.Record.Separators
	}
	pause := task.Meter(b.Work)
	for more := true; more; {
		var bound float64
		bound, more = b.Round(ctx, cores)
		task.Record.Raise(bound)
		task.Record.Points.Note(b.Core)
		pause()
	}
	task.Record.Points.Suggest(b.Core)
}

// relax returns the problem that the bound works on, in which no size costs more than costSpread units.
func relax(in *model.Instance, survey *model.Survey, unit float64) Problem {
	dearest := unit * costSpread
	p := Problem{Budgeted: in.Budgeted, Budget: in.Budget, Allowance: in.Allowance, Unit: unit}
	// The bands know no trip's load where it is metered.
	p.LoadsMatter = !in.Uncapacitated() && !in.Roads.Metered
	// The cover worker goes further from these bands, since its own separators are minimal.
	p.Rough = in.Uncapacitated() && !in.Partial()
	spend := func(size model.Size) float64 { return min(size.Cost, dearest) + size.Price }
	for v := range in.Stations {
		station := &in.Stations[v]
		first := station.Size(1)
		relaxed := Station{Cost: spend(first), Capacity: first.Capacity, Most: station.Capacity, Rate: math.Inf(1)}
		for k := 2; k <= station.Options(); k++ {
			size := station.Size(k)
			relaxed.Rate = min(relaxed.Rate, (spend(size)-spend(first))/(size.Capacity-first.Capacity))
		}
		p.Stations = append(p.Stations, relaxed)
	}
	p.Trips = make([]Trip, len(in.Trips))
	for q := range in.Trips {
		p.Trips[q] = Trip{Trip: &survey.Trips[q], Load: in.Trips[q].Load, Worth: 1}
		if in.Partial() {
			p.Trips[q].Worth = in.Trips[q].Worth
		}
	}
	return p
}
