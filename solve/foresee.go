package solve

import (
	"context"

	"crslp/solve/internal/model"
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
	if p.Large() {
		return p.foreseeLarge(ctx, jobs)
	}
	s, err := p.buildSubgraphs(ctx, jobs)
	if err != nil {
		return nil, err
	}
	prospect := &Prospect{Dropped: s.droppedTrips()}
	var finder routes.Finder
	largest := make([]float64, len(p.Stations))
	for v := range largest {
		largest[v] = p.largest(v) * (1 + amountTolerance)
	}
	for q := 0; q < len(s.trips) && !p.Split; q++ {
		_, fits := model.Trip{Trip: s.trips[q]}.Narrow(&finder, func(v int32) bool { return largest[v] < p.Trips[q].Demand })
		if !fits && !s.direct[q] {
			prospect.Oversized = append(prospect.Oversized, q)
		}
	}
	return prospect, nil
}

// foreseeLarge calls a trip oversized only if it is larger than every station.
func (p *Problem) foreseeLarge(ctx context.Context, jobs int) (*Prospect, error) {
	c, err := p.survey(ctx, jobs)
	if err != nil {
		return nil, err
	}
	prospect, largest := &Prospect{Dropped: c.dropped}, 0.0
	for v := range p.Stations {
		largest = max(largest, p.largest(v)*(1+amountTolerance))
	}
	for _, q := range c.open {
		if p.Trips[q].Demand > largest && !p.Split {
			prospect.Oversized = append(prospect.Oversized, int(q))
		}
	}
	return prospect, nil
}
