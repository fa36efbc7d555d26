package model

import (
	"math"

	"crslp/solve/internal/kernel/tolerance"
)

// Solution says what is built, and how the trips travel. It is never changed once made.
type Solution struct {
	// Sizes is by station: the size that it is built in, from 1, or 0. A station may be built and carry nothing.
	Sizes []int
	Plan  Plan
	Parts Parts
}

// Point returns x: 1 for each station that is built.
func (s Solution) Point() []float64 {
	x := make([]float64, len(s.Sizes))
	for v, size := range s.Sizes {
		if size > 0 {
			x[v] = 1
		}
	}
	return x
}

// SizesAt builds the stations that x rounds to 1 in their smallest size.
func (in *Instance) SizesAt(x []float64) []int {
	sizes := make([]int, len(in.Stations))
	for v := range sizes {
		sizes[v] = int(math.Round(x[v]))
	}
	return sizes
}

// Score is what a solution achieves.
type Score struct {
	// Value is the objective.
	Value, Cost float64
	// Served is the worth served. Where that is a small part of all, it tells plans apart that Value cannot.
	Served float64
	// Feasible says that the solution keeps the capacities, the trips' rules, the side rows and the objective's limits.
	Feasible bool
}

// traffic is what some routes add up to.
type traffic struct {
	loads        []float64
	served, lost tolerance.Sum
	// invalid says that a route breaks its trip's rule, or that a trip is not served that must be.
	invalid bool
}

func (in *Instance) trafficOf(plan Plan, parts Parts) traffic {
	t := traffic{loads: make([]float64, len(in.Stations))}
	var flows []Flow
	mayLose := in.Objective.MayLose()
	for q := range plan {
		trip := &in.Trips[q]
		served := 0.0
		flows = parts.Flows(plan, q, flows)
		for _, flow := range flows {
			// A chain of moves can break a rule that each of them kept.
			if trip.Rule != nil && !trip.Keeps(flow.Route) {
				t.invalid = true
			}
			for v, load := range trip.Loads(flow.Route) {
				t.loads[v] += flow.Share * load
			}
			served += flow.Share
		}
		isShort := 1-served > tolerance.Share
		switch {
		case !mayLose:
			t.invalid = t.invalid || isShort
		case isShort:
			t.served.Add(served * trip.Worth)
			t.lost.Add((1 - served) * trip.Worth)
		default:
			t.served.Add(trip.Worth)
		}
	}
	return t
}

// Loads returns what a plan puts on each station.
func (in *Instance) Loads(plan Plan) []float64 { return in.trafficOf(plan, nil).loads }

// Carried returns the loads, and the worth that is not served. That is +Inf if it must be served.
func (in *Instance) Carried(plan Plan, parts Parts) (loads []float64, lost float64) {
	t := in.trafficOf(plan, parts)
	if t.invalid {
		return t.loads, math.Inf(1)
	}
	return t.loads, t.lost.Value()
}

// SizesFor builds the required stations and those with a load, each in the cheapest size that takes it.
func (in *Instance) SizesFor(loads []float64) []int {
	sizes := make([]int, len(loads))
	for v, load := range loads {
		sizes[v] = in.Stations[v].SizeFor(load)
		if sizes[v] == 0 && in.Stations[v].Required {
			sizes[v] = 1
		}
	}
	return sizes
}

// SolutionOf builds just what some routes and the side rows need. The solution shares their memory.
func (in *Instance) SolutionOf(plan Plan, parts Parts) (Solution, Score) {
	return in.SolutionWithin(nil, plan, parts)
}

// SolutionWithin is SolutionOf, but keeps the side rows by stations of at most the given sizes where those do.
func (in *Instance) SolutionWithin(sizes []int, plan Plan, parts Parts) (Solution, Score) {
	t := in.trafficOf(plan, parts)
	solution := Solution{in.Completed(in.SizesFor(t.loads), sizes), plan, parts}
	return solution, in.score(solution.Sizes, t)
}

// Value returns the objective of a plan that builds just what it needs, and whether it is feasible.
func (in *Instance) Value(plan Plan) (value float64, feasible bool) {
	_, score := in.SolutionOf(plan, nil)
	return score.Value, score.Feasible
}

// Evaluate scores a solution.
func (in *Instance) Evaluate(solution Solution) Score {
	return in.score(solution.Sizes, in.trafficOf(solution.Plan, solution.Parts))
}

// CostOf returns that of building the stations in these sizes.
func (in *Instance) CostOf(sizes []int) float64 {
	var cost tolerance.Sum
	for v, k := range sizes {
		if k > 0 {
			cost.Add(in.Stations[v].Size(k).Cost)
		}
	}
	return cost.Value()
}

func (in *Instance) score(sizes []int, t traffic) Score {
	score := Score{Cost: in.CostOf(sizes), Served: t.served.Value()}
	score.Value = in.Objective.Value(score.Cost, t.lost.Value())
	score.Feasible = !t.invalid && in.Objective.Admits(score.Cost, score.Served) && in.KeepsSideRows(sizes)
	for v, k := range sizes {
		station := &in.Stations[v]
		if t.loads[v] > station.Size(k).Capacity || (k == 0 && station.Required) {
			score.Feasible = false
		}
	}
	return score
}
