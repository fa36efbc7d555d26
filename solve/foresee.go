package solve

import (
	"context"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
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
	if p.hasTimetable() {
		return &Prospect{Dropped: p.fleetWithin(nil).dropped}, nil
	}
	if p.Large() {
		return p.foreseeLarge(ctx, jobs)
	}
	s, err := p.subgraphs(ctx, jobs)
	if err != nil {
		return nil, err
	}
	prospect := &Prospect{}
	var finder routes.Finder
	largest := make([]float64, len(p.Stations))
	for v := range largest {
		largest[v] = p.largest(v) * (1 + tolerance.Amount)
	}
	for q, trip := range s.Trips {
		if s.Dropped(q) {
			prospect.Dropped = append(prospect.Dropped, q)
		}
		if s.Dropped(q) || s.Direct[q] || p.Split || p.EnergyPerKm != nil {
			continue
		}
		tooSmall := func(v int32) bool { return largest[v] < p.Trips[q].Demand }
		if _, fits := (model.Trip{Trip: trip}).Narrow(&finder, tooSmall); !fits {
			prospect.Oversized = append(prospect.Oversized, q)
		}
	}
	return prospect, ctx.Err()
}

// foreseeLarge calls a trip oversized only if it is larger than every station.
func (p *Problem) foreseeLarge(ctx context.Context, jobs int) (*Prospect, error) {
	t, err := p.translate(ctx, jobs, p.layout())
	if err != nil {
		return nil, err
	}
	prospect, largest := &Prospect{Dropped: t.Dropped}, 0.0
	for v := range p.Stations {
		largest = max(largest, p.largest(v)*(1+tolerance.Amount))
	}
	for q, trip := range p.Trips {
		_, dropped := slices.BinarySearch(t.Dropped, q)
		if trip.Demand > largest && !p.Split && !dropped && !t.Direct[q] {
			prospect.Oversized = append(prospect.Oversized, q)
		}
	}
	return prospect, nil
}
