package model

import (
	"context"
	"sync"

	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/subgraph"
)

// Survey is an instance as seen from the ends of its trips, with no list of stations for any trip. It is read-only.
type Survey struct {
	// Atlases is by network, and Trips by trip.
	Atlases []*atlas.Atlas
	Trips   []atlas.Trip
}

type surveyed struct {
	mu     sync.Mutex
	survey *Survey
}

// Survey makes the instance's survey when it is first asked for. It fails only when ctx ends.
func (in *Instance) Survey(ctx context.Context, jobs int) (*Survey, error) {
	in.surveyed.mu.Lock()
	defer in.surveyed.mu.Unlock()
	if in.surveyed.survey != nil {
		return in.surveyed.survey, nil
	}
	journeys := make([]subgraph.Journey, len(in.Trips))
	for q := range journeys {
		journeys[q] = in.Trips[q].Journey
	}
	survey, err := newSurvey(ctx, jobs, in.Roads, in.Nodes(), journeys)
	in.surveyed.survey = survey
	return survey, err
}

func newSurvey(ctx context.Context, jobs int, roads subgraph.Roads, nodes []int32, journeys []subgraph.Journey) (*Survey, error) {
	s := &Survey{Trips: make([]atlas.Trip, len(journeys))}
	for number, network := range roads.Networks {
		var queries []atlas.Query
		for q, journey := range journeys {
			if int(journey.Network) == number {
				s.Trips[q].Limit = journey.Limit
				queries = append(queries, atlas.Query{Origin: journey.Origin, Destination: journey.Destination, Trip: &s.Trips[q]})
			}
		}
		s.Atlases = append(s.Atlases, atlas.New(network, roads.Measure, nodes))
		if err := s.Atlases[number].Survey(ctx, jobs, queries); err != nil {
			return nil, err
		}
	}
	return s, nil
}
