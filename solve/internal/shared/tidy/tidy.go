// Package tidy makes a plan easier to carry out, at no cost: faster routes, fewer stops, and few trips split.
package tidy

import (
	"context"
	"maps"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// Params are the tuning numbers of tidying.
type Params struct {
	// Passes bounds how often all trips look for a faster route.
	Passes int
	// A part below the share Sliver of its trip is removed or enlarged, in up to SliverRounds rounds.
	Sliver       float64
	SliverRounds int
}

var tuning = Params{Passes: 8, Sliver: 0.01, SliverRounds: 200}

// Solution returns one that costs no more and serves no less. Each trip takes its fastest route
// through built stations that have room, whole if it can, less any stop that it can do without.
// Once ctx has ended it stops at what it has.
func Solution(ctx context.Context, in *model.Instance, solution model.Solution) model.Solution {
	if in.Unlisted {
		return solution
	}
	plan, parts := solution.Plan, solution.Parts
	t := &tidier{in: in, plan: plan.Clone(), parts: model.Parts{}}
	maps.Copy(t.parts, parts)
	t.loads, _ = in.Carried(plan, parts)
	for v, size := range solution.Sizes {
		// A size that is free needs no load to be worth having.
		if size == 0 && in.Stations[v].IsFree() && in.Objective.MayLose() {
			size = 1
		}
		t.room = append(t.room, in.Stations[v].Size(size).Capacity)
	}
	if len(parts) > 0 {
		t.gather(ctx)
	}
	passes := tuning.Passes
	if in.Uncapacitated() {
		passes = 1 // no move makes room for another
	}
	for changed := true; changed && passes > 0; passes-- {
		changed = false
		for q := 0; q < len(t.plan) && ctx.Err() == nil; q++ {
			changed = t.hasten(q) || changed
		}
	}
	// Rounding in the running loads can spoil it.
	tidied, after := in.SolutionWithin(solution.Sizes, t.plan, t.parts)
	before := in.Evaluate(solution)
	servesLess := in.Objective.WeighsLoss() && after.Served < before.Served*(1-tolerance.Amount)
	isWorse := after.Value > before.Value*(1+tolerance.Amount) || servesLess
	if !after.Feasible || isWorse {
		return solution
	}
	return tidied
}

type tidier struct {
	in    *model.Instance
	plan  model.Plan
	parts model.Parts
	// room is the capacity that the plan builds, by station.
	loads, room []float64
	finder      routes.Finder
	flows       []model.Flow
}

func (t *tidier) carry(q int, sign float64) {
	t.flows = t.parts.Flows(t.plan, q, t.flows)
	for _, flow := range t.flows {
		t.in.Trips[q].AddLoads(flow.Route, sign*flow.Share, t.loads)
	}
}

// hasten moves trip q to its fastest route that has room for all of it, and reports whether that changed anything.
func (t *tidier) hasten(q int) bool {
	trip, route := &t.in.Trips[q], t.plan[q]
	t.carry(q, -1)
	defer t.carry(q, 1)
	t.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		if t.room[v] > 0 && (trip.Metered || t.loads[v]+trip.Load <= t.room[v]) {
			t.finder.Allow(v, 0)
		}
	}
	fits := func(route routes.Route) bool {
		return trip.Fits(route, t.loads, func(v int32) float64 { return t.room[v] })
	}
	fastest := t.finder.Trim(t.finder.Fastest())
	if !fits(fastest) {
		fastest = nil
	}
	if t.parts[int32(q)] != nil {
		if fastest != nil {
			t.parts.Set(t.plan, q, []model.Flow{{Route: slices.Clone(fastest), Share: 1}})
		}
		return fastest != nil
	}
	stops := len(route)
	if !trip.Metered {
		t.plan[q] = t.finder.Trim(route)
	} else if trimmed := t.finder.Trim(slices.Clone(route)); fits(trimmed) {
		t.plan[q] = trimmed
	}
	if gain := trip.Time(t.plan[q]) - trip.Time(fastest); fastest != nil && (gain > 0 || (gain == 0 && len(fastest) < len(t.plan[q]))) {
		t.plan[q] = slices.Clone(fastest)
		return true
	}
	return len(t.plan[q]) < stops
}
