// Package model is the normalised problem as every worker sees it, its solutions, and the record that the workers share.
package model

import (
	"math"
	"slices"
	"sync"

	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/kernel/tolerance"
)

// Size is one way to build a station.
type Size struct {
	// Cost is its share of the objective, which is 0 under a budget, and Price its share of the budget.
	Cost, Price float64
	Capacity    float64
}

// Station is a candidate site.
type Station struct {
	Node int32
	// A Required station is built in any case. Its smallest size is paid for, and so costs nothing.
	Required bool
	// Cost and Price are those of its smallest size.
	Cost, Price float64
	// Capacity (κ) is that of its largest, and never above Reach, the load of all its Users.
	Capacity, Reach float64
	Users           []int32 // the trips that can stop here, rising
	// Sizes is nil unless there is a choice. Each is dearer than the one before, and larger unless only a cover needs it.
	Sizes []Size
	// InCovers lists its parts in the instance's covers.
	InCovers []Membership
}

// Options counts the station's sizes.
func (s *Station) Options() int { return max(1, len(s.Sizes)) }

// Size returns size k, from 1. Size 0 is not to build.
func (s *Station) Size(k int) Size {
	switch {
	case k == 0:
		return Size{}
	case s.Sizes == nil:
		return Size{s.Cost, s.Price, s.Capacity}
	}
	return s.Sizes[k-1]
}

// Largest returns the largest size.
func (s *Station) Largest() Size { return s.Size(s.Options()) }

// SizeFor returns the smallest size that takes a load, or else the largest.
func (s *Station) SizeFor(load float64) (k int) {
	for k < s.Options() && s.Size(k).Capacity < load {
		k++
	}
	return k
}

// Instance asks for the least cost or, under a budget, the least worth lost. It is read-only.
type Instance struct {
	Stations []Station
	Trips    []Trip
	Roads    subgraph.Roads
	Covers   []Cover
	// Unlisted says that no trip lists its stations, and no station its users. Only the Survey tells of routes then.
	Unlisted bool
	Budgeted bool
	Budget   float64
	// Given is the worth of the trips that need no stop. They are always served.
	Given float64
	// Under a target a solution must serve the worth Need. None that does loses more than Allowance.
	Need, Allowance float64
	// Split lets a trip divide among routes.
	Split bool
	// Step divides every objective value, or is 0 when nothing useful does.
	Step float64

	surveyed   *surveyed
	leastStops struct {
		once sync.Once
		load float64
	}
}

// Partial reports that trips may go unserved.
func (in *Instance) Partial() bool { return in.Budgeted || in.Allowance > 0 }

// Ruled reports that the trips have a rule beyond their limit.
func (in *Instance) Ruled() bool { return in.Roads.Ruled() }

// LoadsVary reports that what a trip puts on a station can depend on its route.
func (in *Instance) LoadsVary() bool { return in.Roads.Metered || in.Roads.HasTours() }

// Sized reports that some station has a choice of sizes.
func (in *Instance) Sized() bool {
	return slices.ContainsFunc(in.Stations, func(s Station) bool { return s.Sizes != nil })
}

// Link fills in the stations' Users and Reach, and drops the capacity that no load can need.
func (in *Instance) Link() {
	if in.Unlisted {
		in.assumeAllReach()
	} else {
		in.listUsers()
	}
	for v := range in.Stations {
		in.Stations[v].dropSpareCapacity(in.Split)
	}
}

func (in *Instance) listUsers() {
	counts := make([]int, len(in.Stations))
	for q := range in.Trips {
		for _, v := range in.Trips[q].Stations {
			counts[v]++
		}
	}
	for v, count := range counts {
		in.Stations[v].Users = make([]int32, 0, count)
		in.Stations[v].Reach = 0
	}
	var stops []int32
	for q := range in.Trips {
		for _, v := range in.Trips[q].Stations {
			s := &in.Stations[v]
			s.Users = append(s.Users, int32(q))
			stops = in.Trips[q].StopsAt(stops[:0], v)
			s.Reach += in.Trips[q].Load * float64(len(stops))
		}
	}
}

// assumeAllReach lets every trip reach every station that has any capacity.
func (in *Instance) assumeAllReach() {
	total := 0.0
	for q := range in.Trips {
		total += in.Trips[q].Load
	}
	for v := range in.Stations {
		if in.Stations[v].Capacity > 0 {
			in.Stations[v].Reach = total
		}
	}
}

func (s *Station) dropSpareCapacity(split bool) {
	if s.Reach > s.Capacity {
		return
	}
	enough := s.SizeFor(s.Reach)
	kept := max(enough, s.largestNeeded())
	s.Capacity = s.Reach
	// The margin keeps a sum taken in another order from passing for an overload.
	isExact := !split && s.Reach < 1<<53 && s.Reach == math.Floor(s.Reach)
	if !isExact {
		s.Capacity *= 1 + tolerance.SolverAmount
	}
	if kept <= 1 {
		s.Sizes = nil
		return
	}
	s.Sizes = slices.Clone(s.Sizes[:kept])
	for k := max(0, enough-1); k < kept; k++ {
		s.Sizes[k].Capacity = s.Capacity
	}
}

// IsOfUse reports that some trip or cover could use the station.
func (s *Station) IsOfUse() bool { return len(s.Users) > 0 || len(s.InCovers) > 0 }

// Tight reports whether the station can be overloaded at all.
func (s *Station) Tight() bool { return s.Capacity < s.Reach }

// Uncapacitated reports that loads do not matter: no station can be overloaded, or needs more than its smallest size.
func (in *Instance) Uncapacitated() bool {
	return !slices.ContainsFunc(in.Stations, func(s Station) bool { return s.Tight() || s.Sizes != nil })
}

// Choices is the number of yes-or-no decisions: x_v builds station v and, under
// a budget, choice len(Stations)+q leaves trip q unserved.
func (in *Instance) Choices() int {
	if in.Budgeted {
		return len(in.Stations) + len(in.Trips)
	}
	return len(in.Stations)
}

// Costs returns the objective by choice.
func (in *Instance) Costs() []float64 {
	costs := make([]float64, in.Choices())
	for i := range costs {
		if i < len(in.Stations) {
			costs[i] = in.Stations[i].Cost
		} else {
			costs[i] = in.Trips[i-len(in.Stations)].Worth
		}
	}
	return costs
}

// Nodes lists the stations'.
func (in *Instance) Nodes() []int32 {
	nodes := make([]int32, len(in.Stations))
	for v := range nodes {
		nodes[v] = in.Stations[v].Node
	}
	return nodes
}

// Dearest is the cost of the dearest size, and at least that of a typical station.
func (in *Instance) Dearest() float64 {
	dearest := 1.0
	for v := range in.Stations {
		dearest = max(dearest, in.Stations[v].Largest().Cost)
	}
	return dearest
}

// Scale returns that of the instance's objective.
func (in *Instance) Scale() tolerance.Scale {
	var worst tolerance.Sum
	smallest := math.Inf(1)
	for v := range in.Stations {
		station := &in.Stations[v]
		worst.Add(station.Largest().Cost)
		for k := 1; k <= station.Options(); k++ {
			if capacity := station.Size(k).Capacity; capacity > 0 {
				smallest = min(smallest, capacity)
			}
		}
	}
	if !in.Budgeted {
		return tolerance.Scale{Step: in.Step, Worst: worst.Value()}
	}
	least := math.Inf(1)
	for q := range in.Trips {
		trip := &in.Trips[q]
		worst.Add(trip.Worth)
		if in.Split {
			least = min(least, trip.Worth*min(1, smallest/trip.Load))
		} else {
			least = min(least, trip.Worth)
		}
	}
	return tolerance.Scale{Step: in.Step, Worst: worst.Value(), Total: worst.Value() + in.Given, Least: least}
}

// Fill is the share of the most capacity that a cost can buy, which the trips would take up with their fewest stops.
func (in *Instance) Fill(cost float64) float64 {
	in.leastStops.once.Do(func() {
		plan := in.PlanThrough(slices.Repeat([]float64{1}, len(in.Stations)))
		in.leastStops.load = tolerance.Of(in.Loads(plan)...).Value()
	})
	cheapest := math.Inf(1)
	for v := range in.Stations {
		if largest := in.Stations[v].Largest(); largest.Capacity > 0 {
			cheapest = min(cheapest, largest.Cost/largest.Capacity)
		}
	}
	return in.leastStops.load * cheapest / cost
}
