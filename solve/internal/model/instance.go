// Package model is the normalised problem as every worker sees it, its solutions, and the record that the workers share.
package model

import (
	"math"
	"slices"
	"sync"

	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/kernel/tolerance"
)

// Instance is a problem in its normal form. It is read-only once it is linked.
type Instance struct {
	Objective Objective
	Stations  []Station
	Trips     []Trip
	Roads     subgraph.Roads
	SideRows  []SideRow
	Layout
	// Split lets a trip divide among routes.
	Split bool
	// Step divides every objective value, and CostStep every cost. Each is 0 when nothing useful does.
	Step, CostStep float64

	surveyed    *surveyed
	fewestStops *fewestStops
}

// fewestStops is the load on all stations if every trip makes its fewest. It is worked out when first needed.
type fewestStops struct {
	once sync.Once
	load float64
}

// derived returns a copy to change, which has worked nothing out yet. It shares its slices.
func (in *Instance) derived() *Instance {
	other := *in
	other.surveyed = &surveyed{}
	other.fewestStops = &fewestStops{}
	return &other
}

// Surrogate returns the instance with other stations and trips, for a search that has an objective of its own.
// It has no side rows and no budget, and its trips are whole. Any of them may be lost, if some may be here.
func (in *Instance) Surrogate(stations []Station, trips []Trip) *Instance {
	other := in.derived()
	other.Stations = stations
	other.Trips = trips
	other.SideRows = nil
	other.Split = false
	other.Objective = LeastCost()
	if in.Objective.MayLose() {
		other.Objective.Allowance = math.Inf(1)
	}
	other.Link()
	return other
}

// Ruled reports that the trips have a rule beyond their limit.
func (in *Instance) Ruled() bool { return in.Roads.Ruled() }

// LoadsVary reports that what a trip puts on a station can depend on its route.
func (in *Instance) LoadsVary() bool { return in.Roads.Metered || in.Roads.HasTours() }

// Sized reports that some station has a choice of sizes.
func (in *Instance) Sized() bool {
	return slices.ContainsFunc(in.Stations, func(s Station) bool { return s.Sizes != nil })
}

// HasOversizedTrip reports that some trip is larger than a station that it can use, and must split to use it.
func (in *Instance) HasOversizedTrip() bool {
	return in.Split && slices.ContainsFunc(in.Stations, func(station Station) bool {
		return slices.ContainsFunc(station.Users, func(q int32) bool { return in.Trips[q].Load > station.Capacity })
	})
}

// Link fills in the stations' Users and Reach, and drops the capacity that no load can need.
func (in *Instance) Link() {
	in.fewestStops = &fewestStops{}
	if in.Unlisted {
		in.assumeAllReach()
	} else {
		in.listUsers()
	}
	for v := range in.Stations {
		in.Stations[v].dropSpareCapacity(in.Split)
	}
	for r := range in.SideRows {
		for i := range in.SideRows[r].Terms {
			term := &in.SideRows[r].Terms[i]
			term.BySize = term.BySize[:1+in.Stations[term.Station].Options()]
		}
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
		in.Stations[v].Reach = 0
		if in.Stations[v].Capacity > 0 {
			in.Stations[v].Reach = total
		}
	}
}

// Uncapacitated reports that loads do not matter: no station can be overloaded, or needs more than its smallest size.
func (in *Instance) Uncapacitated() bool {
	return !slices.ContainsFunc(in.Stations, func(s Station) bool { return s.Tight() || s.Sizes != nil })
}

// Choices is the number of yes-or-no decisions: x_v builds station v and, where trips may
// go unserved, choice len(Stations)+q leaves trip q unserved.
func (in *Instance) Choices() int {
	if in.Objective.MayLose() {
		return len(in.Stations) + len(in.Trips)
	}
	return len(in.Stations)
}

// Costs returns the objective by choice.
func (in *Instance) Costs() []float64 {
	costs := make([]float64, in.Choices())
	for i := range costs {
		if i < len(in.Stations) {
			costs[i] = in.Objective.OfCost(in.Stations[i].Cost)
		} else {
			costs[i] = in.Objective.OfLoss(in.Trips[i-len(in.Stations)].Worth)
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

// Dearest is what the dearest size adds to the objective, and at least 1.
func (in *Instance) Dearest() float64 {
	dearest := 1.0
	for v := range in.Stations {
		dearest = max(dearest, in.Objective.OfCost(in.Stations[v].Largest().Cost))
	}
	return dearest
}

// Scale returns that of the instance's objective.
func (in *Instance) Scale() tolerance.Scale {
	o := &in.Objective
	var worth tolerance.Sum
	for q := range in.Trips {
		worth.Add(in.Trips[q].Worth)
	}
	scale := tolerance.Scale{Step: in.Step, Worst: o.Value(min(in.CostScale().Worst, o.Budget), worth.Value())}
	if !o.WeighsCost() { // the user then sees what is served
		scale.Total = o.OfLoss(worth.Value() + o.Given)
		scale.Least = o.OfLoss(in.leastServed())
	}
	return scale
}

// CostScale returns that of the cost alone.
func (in *Instance) CostScale() tolerance.Scale {
	var worst tolerance.Sum
	for v := range in.Stations {
		worst.Add(in.Stations[v].Largest().Cost)
	}
	return tolerance.Scale{Step: in.CostStep, Worst: worst.Value()}
}

// leastServed is the least worth of a solution that serves as much as its stations let it, and more than nothing.
func (in *Instance) leastServed() float64 {
	smallest := math.Inf(1)
	for v := range in.Stations {
		station := &in.Stations[v]
		for k := 1; k <= station.Options(); k++ {
			if capacity := station.Size(k).Capacity; capacity > 0 {
				smallest = min(smallest, capacity)
			}
		}
	}
	least := math.Inf(1)
	for q := range in.Trips {
		share := 1.0
		if in.Split {
			share = min(1, smallest/in.Trips[q].Load)
		}
		least = min(least, share*in.Trips[q].Worth)
	}
	return least
}

// Unit is the amount of the objective that an LP should see as 1: a typical station, or else a hundredth of all that can be lost.
func (in *Instance) Unit() float64 {
	if in.Objective.WeighsCost() || len(in.Trips) == 0 {
		return 1
	}
	return in.Scale().Worst / 100
}

// Fill is the share of the most capacity that a cost can buy, which the trips would take up with their fewest stops.
func (in *Instance) Fill(cost float64) float64 {
	in.fewestStops.once.Do(func() {
		plan := in.PlanThrough(slices.Repeat([]float64{1}, len(in.Stations)))
		in.fewestStops.load = tolerance.Of(in.Loads(plan)...).Value()
	})
	cheapest := math.Inf(1)
	for v := range in.Stations {
		if largest := in.Stations[v].Largest(); largest.Capacity > 0 {
			cheapest = min(cheapest, largest.Cost/largest.Capacity)
		}
	}
	return in.fewestStops.load * cheapest / cost
}
