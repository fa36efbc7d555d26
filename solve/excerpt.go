package solve

import (
	"slices"
)

// excerpt is a problem of some of a plan's trips, in the capacity that its other trips leave. It is far quicker to solve than the whole.
type excerpt struct {
	*Problem
	// trips has the positions of its own in the whole, rising. rest is the plan without them.
	trips []int
	rest  *Plan
}

// excerptFor takes the trips that stop at a station, and if asked those that are not served whole. On a timetable that is all, since the chargers' time is shared.
func (p *Problem) excerptFor(plan *Plan, audit *Audit, station int, withUnserved bool) (*excerpt, error) {
	isFree := make([]bool, len(p.Trips))
	for q, route := range plan.Routes {
		isUnserved := audit.Served[q] < p.Trips[q].Demand*(1-1e-9)
		isFree[q] = p.hasTimetable() || slices.Contains(route.Stops, station) || (withUnserved && isUnserved)
	}
	for _, part := range plan.Parts {
		isFree[part.Trip] = isFree[part.Trip] || slices.Contains(part.Stops, station)
	}
	e := &excerpt{rest: &Plan{Built: plan.Built, Sizes: plan.Sizes, Routes: slices.Clone(plan.Routes)}}
	for q := range p.Trips {
		if isFree[q] {
			e.trips = append(e.trips, q)
			e.rest.Routes[q] = Route{}
		}
	}
	e.rest.Parts = slices.DeleteFunc(slices.Clone(plan.Parts), func(part Part) bool { return isFree[part.Trip] })
	partly := *p
	partly.Budget, partly.Target = nil, new(0.0)
	carried, err := Verify(&partly, e.rest)
	if err != nil {
		return nil, err
	}
	e.Problem = p.WithTrips(e.trips).less(carried.Loads)
	if p.Target != nil {
		e.Target = new(max(0, *p.Target-carried.WorthServed))
	}
	return e, nil
}

// less returns the problem with some load taken off each station's capacities. A size that the load just fills stays above those that it overfills.
func (p *Problem) less(loads []float64) *Problem {
	left := func(v int, capacity float64) float64 {
		if capacity < loads[v]*(1-1e-8) {
			return 0
		}
		return max(capacity-loads[v], 1e-12*loads[v])
	}
	other := *p
	other.Stations, other.Sizes, other.Covers = slices.Clone(p.Stations), slices.Clone(p.Sizes), slices.Clone(p.Covers)
	for v := range other.Stations {
		other.Stations[v].Capacity = left(v, p.Stations[v].Capacity)
	}
	for v := range other.Sizes {
		other.Sizes[v] = slices.Clone(p.Sizes[v])
		for k, size := range p.Sizes[v] {
			other.Sizes[v][k].Capacity = left(v, size.Capacity)
		}
	}
	for c := range other.Covers {
		other.Covers[c] = slices.Clone(p.Covers[c])
		for k, need := range p.Covers[c] {
			other.Covers[c][k].Capacity = left(need.Station, need.Capacity)
		}
	}
	return &other
}

// widened returns one of its plans as the whole problem's.
func (e *excerpt) widened(own *Plan) *Plan {
	plan := &Plan{Built: own.Built, Sizes: own.Sizes, Routes: slices.Clone(e.rest.Routes), Parts: slices.Clone(e.rest.Parts), Charging: own.Charging}
	for i, q := range e.trips {
		plan.Routes[q] = own.Routes[i]
	}
	for _, part := range own.Parts {
		part.Trip = e.trips[part.Trip]
		plan.Parts = append(plan.Parts, part)
	}
	slices.SortStableFunc(plan.Parts, func(a, b Part) int { return a.Trip - b.Trip })
	return plan
}
