// Package tidy makes a plan easier to carry out, at no cost: faster routes, fewer stops, and few trips split.
package tidy

import (
	"maps"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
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

// Plan returns a plan that costs no more and serves no less. Each trip takes its fastest route
// through built stations that have room, whole if it can, less any stop that it can do without.
func Plan(in *model.Instance, plan model.Plan, parts model.Parts) (model.Plan, model.Parts) {
	t := &tidier{in: in, plan: plan.Clone(), parts: model.Parts{}}
	maps.Copy(t.parts, parts)
	t.loads, _ = in.Carried(plan, parts)
	for v, load := range t.loads {
		// A size that is free needs no load to be worth having.
		size := in.Stations[v].SizeFor(load)
		if first := in.Stations[v].Size(1); size == 0 && first.Cost+first.Price == 0 && in.Partial() {
			size = 1
		}
		t.room = append(t.room, in.Stations[v].Size(size).Capacity)
	}
	if len(parts) > 0 {
		t.gather()
	}
	passes := tuning.Passes
	if in.Uncapacitated() {
		passes = 1 // no move makes room for another
	}
	for changed := true; changed && passes > 0; passes-- {
		changed = false
		for q := range t.plan {
			changed = t.hasten(q) || changed
		}
	}
	before, _ := in.ValueOf(plan, parts)
	if after, feasible := in.ValueOf(t.plan, t.parts); !feasible || after > before*(1+1e-8) { // by rounding in the running loads
		return plan, parts
	}
	return t.plan, t.parts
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
		for _, v := range flow.Route {
			t.loads[v] += sign * flow.Share * t.in.Trips[q].Demand
		}
	}
}

// hasten moves trip q to its fastest route that has room for all of it, and reports whether that changed anything.
func (t *tidier) hasten(q int) bool {
	trip, route := &t.in.Trips[q], t.plan[q]
	t.carry(q, -1)
	defer t.carry(q, 1)
	t.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		if t.room[v] > 0 && t.loads[v]+trip.Demand <= t.room[v] {
			t.finder.Allow(v, 0)
		}
	}
	fastest := t.finder.Trim(t.finder.Fastest())
	if t.parts[int32(q)] != nil {
		if fastest != nil {
			t.parts.Set(t.plan, q, []model.Flow{{Route: slices.Clone(fastest), Share: 1}})
		}
		return fastest != nil
	}
	stops := len(route)
	t.plan[q] = t.finder.Trim(route)
	if gain := trip.Time(t.plan[q]) - trip.Time(fastest); fastest != nil && (gain > 0 || (gain == 0 && len(fastest) < len(t.plan[q]))) {
		t.plan[q] = slices.Clone(fastest)
		return true
	}
	return len(t.plan[q]) < stops
}
