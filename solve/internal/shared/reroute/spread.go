package reroute

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
)

// Adopt takes over a plan's routes, for Spread to go on from.
func (s *State) Adopt(plan model.Plan) {
	for q, route := range plan {
		s.Assign(int32(q), route)
	}
}

// Spread evens out the overload on stations that are built as far as x says, going on from the present
// routes. It returns each station's load above what is built, or nil if a trip has no route or ctx ends.
// Once no trip can do better, those excesses are prices under which every trip takes its cheapest route.
func (s *State) Spread(ctx context.Context, x []float64) (excess []float64) {
	defer s.Commit()
	s.resize(func(v int) float64 { return s.in.Stations[v].Capacity * x[v] })
	for v := range s.Stations {
		s.SetOpen(int32(v), x[v] > 0)
	}
	for q := range int32(len(s.plan)) {
		if len(s.plan[q]) == 0 || slices.ContainsFunc(s.plan[q], func(v int32) bool { return x[v] <= 0 }) {
			route, _ := s.Cheapest(q, s.PenaltyUnserved(q))
			s.Assign(q, route)
			if route == nil || ctx.Err() != nil {
				return nil
			}
		}
	}
	s.shedAll()
	for q := range int32(len(s.plan)) {
		s.Improve(q)
		if ctx.Err() != nil {
			return nil
		}
	}
	s.shedAll()
	for v := range s.Stations {
		excess = append(excess, max(0, s.Stations[v].Load-s.Stations[v].Capacity))
	}
	return excess
}

func (s *State) shedAll() {
	for range 3 {
		for v := range s.Stations {
			s.Shed(int32(v))
		}
	}
}
