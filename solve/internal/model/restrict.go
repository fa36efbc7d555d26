package model

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// Restriction is an instance in which each station's size lies in a range. It has no side rows. The stations keep their
// numbers, and the least size of each is built and paid for.
type Restriction struct {
	*Instance
	// Stranded is the worth of the original's trips that have no route here, and Strands says that there are any.
	Stranded tolerance.Sum
	Strands  bool

	original *Instance
	// tripOf maps its trips to the original's.
	tripOf []int
}

// Restricted returns the instance with each station's size from least to most. Its budget or its allowance is negative if those cannot be kept.
func (in *Instance) Restricted(least, most []int) *Restriction {
	r := &Restriction{Instance: in.derived(), original: in}
	r.SideRows = nil
	r.Stations = slices.Clone(in.Stations)
	losesCapacity := false
	for v := range r.Stations {
		r.Stations[v].restrict(least[v], most[v])
		losesCapacity = losesCapacity || r.Stations[v].Capacity < in.Stations[v].Capacity
	}
	if losesCapacity && !in.Unlisted {
		r.narrowTrips()
	} else {
		r.keepTrips()
	}
	if losesCapacity {
		r.Link()
	}
	r.Objective.Budget -= in.CostOf(least)
	if in.Objective.MayLose() {
		r.Objective.Allowance -= r.Stranded.Value()
	}
	return r
}

func (s *Station) restrict(least, most int) {
	paid := s.Size(least).Cost
	var sizes []Size
	for k := max(least, 1); k <= most; k++ {
		size := s.Size(k)
		if len(sizes) == 0 || size.Capacity > sizes[len(sizes)-1].Capacity {
			sizes = append(sizes, Size{Cost: size.Cost - paid, Capacity: size.Capacity})
		}
	}
	if sizes == nil {
		sizes = []Size{{}}
	}
	s.Terms = nil
	s.Required = s.Required || least > 0
	s.setSizes(sizes)
}

func (r *Restriction) keepTrips() {
	r.surveyed = r.original.surveyed
	for q := range r.Trips {
		r.tripOf = append(r.tripOf, q)
	}
}

// narrowTrips takes the stations that are now too small out of the trips' lists, and drops the trips that this strands.
func (r *Restriction) narrowTrips() {
	var finder routes.Finder
	r.Trips = nil
	for q := range r.original.Trips {
		needed := r.LeastLoad(&r.original.Trips[q])
		trip, hasRoute := r.original.Trips[q].Narrow(&finder, func(v int32) bool { return r.Stations[v].Capacity < needed })
		if hasRoute {
			r.Trips = append(r.Trips, trip)
			r.tripOf = append(r.tripOf, q)
			continue
		}
		r.Stranded.Add(trip.Worth)
		r.Strands = true
		if !r.Objective.MayLose() {
			break // it has no solution, whatever the other trips do
		}
	}
}

// IsImpossible reports that the ranges alone break the budget, or strand more than may be lost.
func (r *Restriction) IsImpossible() bool {
	strandsNeededTrip := r.Strands && !r.original.Objective.MayLose()
	return strandsNeededTrip || r.Objective.Budget < 0 || r.Objective.Allowance < 0
}

// Widen turns its routes into the original's.
func (r *Restriction) Widen(plan Plan, parts Parts) (Plan, Parts) {
	widePlan, wideParts := make(Plan, len(r.original.Trips)), Parts{}
	for i, q := range r.tripOf {
		widePlan[q] = plan[i]
	}
	for i, flows := range parts {
		wideParts[int32(r.tripOf[i])] = flows
	}
	return widePlan, wideParts
}

// Narrow returns those of the original's routes that it allows.
func (r *Restriction) Narrow(plan Plan) Plan {
	narrow := make(Plan, len(r.tripOf))
	for i, q := range r.tripOf {
		needed := r.LeastLoad(&r.Trips[i])
		if !plan[q].Any(func(v int32) bool { return r.Stations[v].Capacity < needed }) {
			narrow[i] = plan[q]
		}
	}
	return narrow
}
