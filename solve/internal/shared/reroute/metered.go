package reroute

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// A metered trip's load on each stop depends on its whole route, and a tour can stop at a station again, so these moves weigh whole routes.

// assignMetered is Assign for such a trip.
func (s *State) assignMetered(q int32, route routes.Route) {
	old := s.plan[q]
	for i, stop := range old {
		v := routes.StationOf(stop)
		if !route.Uses(v) && !old[i+1:].Uses(v) {
			s.Stations[v].dropTrip(q)
		}
		s.addLoad(&s.Stations[v], -s.stopLoads[q][i])
	}
	s.stopLoads[q] = s.stopLoads[q][:0]
	for v, load := range s.in.Trips[q].Loads(route) {
		st := &s.Stations[v]
		if !old.Uses(v) && !route[:len(s.stopLoads[q])].Uses(v) {
			st.Trips = append(st.Trips, q)
		}
		s.addLoad(st, load)
		s.stopLoads[q] = append(s.stopLoads[q], load)
	}
	s.plan[q] = append(old[:0], route...)
}

// othersLoad is the load on a station without trip q's.
func (s *State) othersLoad(q, v int32) float64 {
	load := s.Stations[v].Load
	for i, stop := range s.plan[q] {
		if routes.StationOf(stop) == v {
			load -= s.stopLoads[q][i]
		}
	}
	return load
}

// penaltyOn is what trip q would add to the penalty on a route.
func (s *State) penaltyOn(q int32, route routes.Route) (penalty float64) {
	for v, load := range s.in.Trips[q].Loads(route) {
		penalty += s.added(&s.Stations[v], s.othersLoad(q, v), load)
	}
	return penalty
}

// cheapestMetered searches with each station's penalty taken as in proportion to the load.
func (s *State) cheapestMetered(q int32, below float64) (routes.Route, float64) {
	trip := &s.in.Trips[q]
	share := 1.0
	if trip.Metered {
		share = tuning.TypicalShare
	}
	s.finder.Begin(&trip.Trip, nil)
	for _, v := range s.openOf(q, false) {
		typical := s.added(&s.Stations[v], s.othersLoad(q, v), share*trip.Load) - StopPenalty
		s.finder.AllowPriced(v, StopPenalty, typical/share, below)
	}
	route, _ := s.finder.Cheapest(below)
	if penalty := s.penaltyOn(q, route); route != nil && penalty < below {
		return route, penalty
	}
	return nil, below
}

// gainOn is by how much a route would lower trip q's penalty, or -Inf if it breaks the trip's rule.
func (s *State) gainOn(q int32, route routes.Route, atLeast float64) float64 {
	gain := s.PenaltyOf(q) - s.penaltyOn(q, route)
	if gain <= atLeast || !s.in.Trips[q].Keeps(route) {
		return math.Inf(-1)
	}
	return gain
}

// bestMeteredSplice is bestSplice for such a trip.
func (s *State) bestMeteredSplice(q, u int32) (gain float64, from, to int) {
	trip, route := &s.in.Trips[q], s.plan[q]
	if slices.Contains(route, u) || trip.IsTour() {
		return 0, 0, 0
	}
	for i := range route {
		for j := i + 1; j <= min(i+2, len(route)) && trip.Arc(route.At(i-1), u) <= trip.Limit; j++ {
			s.spliced = append(append(append(s.spliced[:0], route[:i]...), u), route[j:]...)
			if trip.Time(s.spliced) > trip.Limit {
				continue
			}
			if better := s.gainOn(q, s.spliced, gain+1e-9); better > gain {
				gain, from, to = better, i, j
			}
		}
	}
	return gain, from, to
}

// sidestepMetered is Sidestep for such a trip.
func (s *State) sidestepMetered(q, v int32, below float64) float64 {
	trip, at := &s.in.Trips[q], slices.Index(s.plan[q], v)
	if trip.IsTour() {
		return s.rerouteTour(q, v)
	}
	best, most := None, -below
	s.spliced = append(s.spliced[:0], s.plan[q]...)
	for _, u := range s.openOf(q, false) {
		s.spliced[at] = u
		if slices.Contains(s.plan[q], u) || trip.Time(s.spliced) > trip.Limit {
			continue
		}
		if gain := s.gainOn(q, s.spliced, most); gain > most {
			best = u
			most = gain
		}
	}
	if best == None {
		return 0
	}
	s.replaceStop(q, v, best)
	return -most
}

// rerouteTour stands in for a sidestep. Off a closed station, eviction follows anyway.
func (s *State) rerouteTour(q, v int32) float64 {
	if !s.Stations[v].Open {
		return 0
	}
	return s.Improve(q)
}
