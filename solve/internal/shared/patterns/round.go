package patterns

import (
	"context"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/search"
)

// rounder makes plans with whole trips out of split ones. It proves nothing.
type rounder struct {
	in     *model.Instance
	record *model.Record
	state  *search.State
	finder routes.Finder
}

func newRounder(in *model.Instance, record *model.Record, seed uint64) *rounder {
	return &rounder{in: in, record: record, state: search.New(in, seed)}
}

// round reroutes within the sizes that hold the given capacities, and if that gives no plan, within the largest.
func (r *rounder) round(ctx context.Context, plan model.Plan, parts model.Parts, capacities []float64) {
	for q, flows := range parts {
		served := 0.0
		for _, flow := range flows {
			served += flow.Share
		}
		if served < 0.5 {
			plan[q] = nil
		}
	}
	room, largest := make([]float64, len(capacities)), make([]float64, len(capacities))
	for v, capacity := range capacities {
		if station := &r.in.Stations[v]; capacity > 0 {
			room[v], largest[v] = station.Size(station.SizeFor(capacity*(1-tolerance.SolverAmount))).Capacity, station.Capacity
		}
	}
	for _, room := range [][]float64{room, largest} {
		if !r.in.Partial() {
			r.state.Widen(room, 0)
			if !r.state.Reset(func(v int32) bool { return room[v] > 0 }, plan) {
				return
			}
			r.state.Fit(ctx, tuning.FitPatience)
			plan = r.state.Plan().Clone()
		} else {
			plan = r.fill(ctx, plan, room)
		}
		if r.record.Offer(plan) || r.in.Budgeted {
			return
		}
	}
}

// fill keeps as many of the plan's trips as rerouting makes room for, and then serves others while they fit and are needed.
func (r *rounder) fill(ctx context.Context, plan model.Plan, room []float64) model.Plan {
	r.state.Widen(room, 0)
	r.state.Take(func(v int32) bool { return room[v] > 0 }, plan)
	r.state.Fit(ctx, tuning.FitPatience)
	plan = r.in.Fitting(r.state.Plan(), func(v int32) float64 { return room[v] }).Clone()
	loads, lost := r.in.Carried(plan, nil)
	for _, q := range r.in.ByYield(plan) {
		if trip := &r.in.Trips[q]; len(plan[q]) == 0 && lost > r.in.Allowance && ctx.Err() == nil {
			plan[q] = slices.Clone(r.in.RouteThrough(&r.finder, q, func(v int32) bool { return loads[v]+trip.Load <= room[v] }))
			trip.AddLoads(plan[q], 1, loads)
			lost -= indicator(len(plan[q]) > 0) * trip.Worth
		}
	}
	return plan
}
