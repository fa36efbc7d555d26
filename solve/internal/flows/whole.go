package flows

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/branchprice"
	routelp "crslp/solve/internal/master"
	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
	"crslp/solve/internal/search"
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
			room[v], largest[v] = station.Size(station.SizeFor(capacity*(1-1e-9))).Capacity, station.Capacity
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
			plan[q] = slices.Clone(r.in.RouteThrough(&r.finder, q, func(v int32) bool { return loads[v]+trip.Demand <= room[v] }))
			for _, v := range plan[q] {
				loads[v] += trip.Demand
			}
			lost -= indicator(len(plan[q]) > 0) * trip.Penalty
		}
	}
	return plan
}

// assignment is the goal of routing whole trips on given stations. Its values are the penalty of the trips that have a route there.
type assignment struct {
	*model.Record
	outer  *model.Record
	tripOf []int
	trips  int
	// most is the penalty that a plan may have if it is to be of use.
	most func() float64
}

func (a *assignment) Cutoff() float64 { return min(a.Record.Cutoff(), a.most()) }
func (a *assignment) CountNode()      { a.outer.CountNode() }

func (a *assignment) Offer(plan model.Plan) bool {
	if !a.Record.Offer(plan) {
		return false
	}
	whole := make(model.Plan, a.trips)
	for i, q := range a.tripOf {
		whole[q] = plan[i]
	}
	a.outer.Offer(whole)
	return true
}

// routeWhole finds by branch-and-price the whole trips that stations of these sizes serve best, until that is moot. It reports whether it finished.
func routeWhole(ctx context.Context, in *model.Instance, record *model.Record, sizes []int, moot func() bool, pace func(context.Context, int64)) bool {
	record.Count(model.ExactRouting, 1)
	fixed := &model.Instance{Budgeted: in.Partial(), Stations: make([]model.Station, len(sizes))}
	for v, k := range sizes {
		fixed.Stations[v].Capacity = in.Stations[v].Size(k).Capacity
	}
	goal, lost := &assignment{outer: record, trips: len(in.Trips)}, 0.0
	var finder routes.Finder
	for q, trip := range in.Trips {
		if narrowed, ok := trip.Narrow(&finder, func(v int32) bool { return fixed.Stations[v].Capacity < trip.Demand }); ok {
			fixed.Trips, goal.tripOf = append(fixed.Trips, narrowed), append(goal.tripOf, q)
		} else if lost += trip.Penalty; !in.Partial() {
			return true
		}
	}
	if fixed.Link(); in.Budgeted {
		fixed.Step = in.Step
	}
	goal.Record = model.NewRecord(fixed, func() {})
	if !in.Budgeted {
		goal.Whole, goal.Step = 0, 0 // what counts is the allowance, not the last gain
	}
	goal.most = func() float64 {
		switch {
		case moot():
			return math.Inf(-1)
		case in.Budgeted:
			return record.Cutoff() - lost
		}
		return (in.Allowance-lost)*(1+1e-12) + 1e-9
	}
	if goal.Offer(make(model.Plan, len(fixed.Trips))); len(fixed.Trips) == 0 {
		return true
	}
	m := routelp.New(fixed)
	defer m.Close()
	for v, k := range sizes {
		m.SetBounds(v, indicator(k > 0), indicator(k > 0))
	}
	search := branchprice.New(branchprice.Problem{Instance: fixed, Master: m, Goal: goal, Separate: func(_ context.Context, solution *routelp.Solution, _, round int) bool {
		return round < 3 && m.AddCovers(solution) > 0
	}})
	for seen := int64(0); !search.Run(ctx, 1) && ctx.Err() == nil; seen = m.Work() {
		pace(ctx, (m.Work()-seen)/tuning.LPWorkPerSearch)
	}
	return ctx.Err() == nil
}
