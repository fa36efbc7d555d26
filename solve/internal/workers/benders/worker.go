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
	for unit := 1 / costSpread; task.In.Objective.WeighsCost() && unit > leastUnit && ctx.Err() == nil; unit /= costSpread {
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
	if !task.In.Objective.MayLose() {
		b.Separators = &task.Record.Separators
	}
	pause := task.Meter(b.Work)
	for more := true; more; {
		var bound float64
		bound, more = b.Round(ctx, cores)
		task.Record.Raise(bound)
		task.Record.Points.Note(b.Smoothed.X)
		pause()
	}
	task.Record.Points.Suggest(b.Smoothed.X)
}

// relax returns the problem that the bound works on. Where costs are in the objective, no size costs more than costSpread units.
func relax(in *model.Instance, survey *model.Survey, unit float64) Problem {
	p := Problem{Objective: in.Objective, SideRows: in.SideCuts(), Unit: unit}
	// The bands know no trip's load where it is metered.
	p.LoadsMatter = !in.Uncapacitated() && !in.Roads.Metered
	// Set covering goes further from these bands, since its own separators are minimal.
	p.Rough = in.Uncapacitated() && !in.Objective.MayLose()
	dearest := math.Inf(1)
	if in.Objective.WeighsCost() {
		dearest = unit * costSpread
	}
	for v := range in.Stations {
		p.Stations = append(p.Stations, relaxStation(&in.Stations[v], dearest))
	}
	p.Trips = make([]Trip, len(in.Trips))
	for q := range in.Trips {
		p.Trips[q] = Trip{Trip: &survey.Trips[q], Load: in.Trips[q].Load, Worth: 1}
		if in.Objective.MayLose() {
			p.Trips[q].Worth = in.Trips[q].Worth
		}
	}
	return p
}

func relaxStation(station *model.Station, dearest float64) Station {
	smallest := station.Size(1)
	relaxed := Station{
		Cost:     min(smallest.Cost, dearest),
		Capacity: smallest.Capacity,
		Most:     station.Capacity,
		Rate:     math.Inf(1),
		IsOfUse:  station.Capacity > 0 || len(station.Terms) > 0,
		IsFree:   station.IsFree(),
	}
	for k := 2; k <= station.Options(); k++ {
		if size := station.Size(k); size.Capacity > smallest.Capacity {
			relaxed.Rate = min(relaxed.Rate, (min(size.Cost, dearest)-relaxed.Cost)/(size.Capacity-smallest.Capacity))
		}
	}
	return relaxed
}
