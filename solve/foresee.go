package solve

import (
	"context"
	"slices"

	"crslp/solve/internal/routes"
)

// Prospect is what shows of a problem before any search. Its lists hold positions in Problem.Trips.
type Prospect struct {
	// Dropped trips have no route even with every station built.
	Dropped []int
	// Oversized trips have one, but each of their routes has a station that is too small for them alone.
	Oversized []int
}

// Foresee examines each trip on its own, on jobs cores (0 means all).
func Foresee(ctx context.Context, p *Problem, jobs int) (*Prospect, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s, err := p.buildSubgraphs(ctx, jobs)
	if err != nil {
		return nil, err
	}
	prospect := &Prospect{Dropped: s.droppedTrips()}
	var finder routes.Finder
	for q := range s.trips {
		trip := &s.trips[q]
		small := func(v int32) bool { return p.Stations[v].Capacity*(1+amountTolerance) < p.Trips[q].Demand }
		if s.direct[q] || !slices.ContainsFunc(trip.Stations, small) {
			continue
		}
		finder.Begin(trip, nil)
		for _, v := range trip.Stations {
			if !small(v) {
				finder.Allow(v, 0)
			}
		}
		if finder.Fastest() == nil {
			prospect.Oversized = append(prospect.Oversized, q)
		}
	}
	return prospect, nil
}
