// Package model is the problem as every method sees it, and the record of the best plan and bound.
package model

import (
	"math"
	"slices"

	"crslp/solve/internal/routes"
)

var inf = math.Inf(1)

// Size is one way to build a station.
type Size struct {
	// Cost is its share of the objective, which is 0 under a budget, and Price its share of the budget.
	Cost, Price float64
	Capacity    float64
}

// Station is a candidate site.
type Station struct {
	// Cost and Price are those of its smallest size.
	Cost, Price float64
	// Capacity (κ) is that of its largest, and never above Reach, the demand of all its Users.
	Capacity, Reach float64
	Users           []int32 // the trips that can stop here, rising
	// Sizes is nil unless there is a choice. Each is larger and dearer than the one before.
	Sizes []Size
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

// SizeFor returns the smallest size that takes a load, or else the largest.
func (s *Station) SizeFor(load float64) (k int) {
	for k < s.Options() && s.Size(k).Capacity < load {
		k++
	}
	return k
}

// Trip needs at least one stop, and has at least one route.
type Trip struct {
	routes.Trip
	Demand float64
	// Penalty is what leaving it unserved loses. Only a Partial instance allows that.
	Penalty float64
}

// Instance asks for the least cost or, under a budget, the least penalty. It is read-only.
type Instance struct {
	Stations []Station
	Trips    []Trip
	Budgeted bool
	Budget   float64
	// Given is the penalty of the trips that need no stop, had they one. They are always served.
	Given float64
	// Allowance is the penalty that a plan may incur without a budget.
	// An LP that splits trips uses it to the last digit, so its plans get Leeway more.
	Allowance, Leeway float64
	// Split lets a trip divide among routes.
	Split bool
	// Step divides every objective value, or is 0 when nothing useful does.
	Step float64
}

// Partial reports that trips may go unserved.
func (in *Instance) Partial() bool { return in.Budgeted || in.Allowance > 0 }

// TwoLimits reports that the trips have a second.
func (in *Instance) TwoLimits() bool { return len(in.Trips) > 0 && in.Trips[0].Second != nil }

// Sized reports that some station has a choice of sizes.
func (in *Instance) Sized() bool {
	return slices.ContainsFunc(in.Stations, func(s Station) bool { return s.Sizes != nil })
}

// Link fills in the stations' Users and Reach, and drops the capacity that no load can need.
func (in *Instance) Link() {
	counts := make([]int, len(in.Stations))
	for q := range in.Trips {
		for _, v := range in.Trips[q].Stations {
			counts[v]++
		}
	}
	for v, count := range counts {
		in.Stations[v].Users, in.Stations[v].Reach = make([]int32, 0, count), 0
	}
	for q := range in.Trips {
		for _, v := range in.Trips[q].Stations {
			s := &in.Stations[v]
			s.Users, s.Reach = append(s.Users, int32(q)), s.Reach+in.Trips[q].Demand
		}
	}
	for v := range in.Stations {
		s := &in.Stations[v]
		if s.Reach > s.Capacity {
			continue
		}
		enough := s.SizeFor(s.Reach)
		// The margin keeps a sum taken in another order from passing for an overload.
		if s.Capacity = s.Reach; s.Reach != float64(int64(s.Reach)) || in.Split {
			s.Capacity *= 1 + 1e-9
		}
		if enough <= 1 {
			s.Sizes = nil
		} else {
			s.Sizes = slices.Clone(s.Sizes[:enough])
			s.Sizes[enough-1].Capacity = s.Capacity
		}
	}
}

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
			costs[i] = in.Trips[i-len(in.Stations)].Penalty
		}
	}
	return costs
}

// Narrow returns the trip without the stations that are of no use to it, and whether it still has a route.
func (t Trip) Narrow(finder *routes.Finder, useless func(v int32) bool) (Trip, bool) {
	if !slices.ContainsFunc(t.Stations, useless) {
		return t, true
	}
	var kept []int32
	for _, v := range t.Stations {
		if !useless(v) {
			kept = append(kept, v)
		}
	}
	t.Stations = kept
	finder.Begin(&t.Trip, nil)
	for _, v := range kept {
		finder.Allow(v, 0)
	}
	return t, finder.Fastest() != nil
}
