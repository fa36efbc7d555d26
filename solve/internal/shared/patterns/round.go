package patterns

import (
	"context"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/reroute"
)

// rounder makes plans with whole trips out of split ones. It proves nothing.
type rounder struct {
	in     *model.Instance
	record *model.Record
	state  *reroute.State
	finder routes.Finder
}

func newRounder(in *model.Instance, record *model.Record, seed uint64) *rounder {
	return &rounder{in: in, record: record, state: reroute.New(in, seed)}
}

// round reroutes within the sizes that hold the given capacities, and if that gives no plan, within the largest.
// The given sizes keep the side rows.
func (r *rounder) round(ctx context.Context, plan model.Plan, parts model.Parts, capacities []float64, sizes []int) {
	for q, flows := range parts {
		served := 0.0
		for _, flow := range flows {
			served += flow.Share
		}
		if served < 0.5 {
			plan[q] = nil
		}
	}
	roundedUp, largest := make([]float64, len(capacities)), make([]float64, len(capacities))
	for v, capacity := range capacities {
		if station := &r.in.Stations[v]; capacity > 0 {
			roundedUp[v] = station.Size(station.SizeFor(capacity * (1 - tolerance.SolverAmount))).Capacity
			largest[v] = station.Capacity
		}
	}
	for _, room := range [][]float64{roundedUp, largest} {
		plan = r.fit(ctx, plan, room)
		if plan == nil || r.record.OfferWithin(sizes, plan, nil) || r.in.Objective.HasBudget() {
			return
		}
	}
}

// fit returns nil if a trip that must be served has no route.
func (r *rounder) fit(ctx context.Context, plan model.Plan, room []float64) model.Plan {
	isOpen := func(v int32) bool { return room[v] > 0 }
	r.state.Widen(room, 0)
	if r.in.Objective.MayLose() {
		r.state.Take(isOpen, plan)
		r.state.Fit(ctx, reroute.Patience)
		return r.fill(ctx, r.state.Plan(), room)
	}
	if !r.state.Reset(isOpen, plan) {
		return nil
	}
	r.state.Fit(ctx, reroute.Patience)
	return r.state.Plan().Clone()
}

// fill keeps as many of the plan's trips as there is room for, and then serves others while they fit and are needed.
func (r *rounder) fill(ctx context.Context, plan model.Plan, room []float64) model.Plan {
	plan = r.in.Fitting(plan, func(v int32) float64 { return room[v] }).Clone()
	loads, lost := r.in.Carried(plan, nil)
	for _, q := range r.in.ByYield(plan) {
		if len(plan[q]) > 0 {
			continue
		}
		if lost <= r.in.Objective.HarmlessLoss() || ctx.Err() != nil {
			break
		}
		trip := &r.in.Trips[q]
		route := r.in.RouteThrough(&r.finder, q, func(v int32) bool { return loads[v]+trip.Load <= room[v] })
		// A tour can stop at a station more than once.
		if route != nil && trip.Fits(route, loads, func(v int32) float64 { return room[v] }) {
			plan[q] = slices.Clone(route)
			trip.AddLoads(route, 1, loads)
			lost -= trip.Worth
		}
	}
	return plan
}
