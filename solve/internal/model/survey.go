package model

import (
	"context"
	"sync"

	"crslp/expand"
	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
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
		journeys[q].Limit = in.Trips[q].Limit // which leaves room for any pauses
	}
	survey, err := newSurvey(ctx, jobs, in, journeys)
	in.surveyed.survey = survey
	return survey, err
}

// newSurvey looks at the journeys through the instance's stations. Where they have a rule, it sees a relaxation.
func newSurvey(ctx context.Context, jobs int, in *Instance, journeys []subgraph.Journey) (*Survey, error) {
	s := &Survey{Trips: make([]atlas.Trip, len(journeys))}
	nodes := in.Nodes()
	for number, network := range in.Roads.Networks {
		// With no list, nothing tells how much of a limit the pauses take. They do cap the driving.
		measure, byDriving := in.Roads.Measure, in.Unlisted && network.Rules.Driver.Given()
		if byDriving {
			measure = expand.Driving
		}
		a := atlas.New(network, measure, nodes)
		vehicle := in.Roads.Vehicle(network, nil)
		var queries []atlas.Query
		for q, journey := range journeys {
			if int(journey.Network) != number {
				continue
			}
			trip := &s.Trips[q]
			trip.Limit = journey.Limit
			// On a ferry no pause falls due.
			if byDriving && journey.Limit < routes.Unlimited && network.Aboard == nil {
				trip.Limit = vehicle.Driver.MostDriving(journey.Limit, vehicle.Stop)
			}
			if arc := a.Direct(journey.Origin, journey.Destination); network.Rules.Timed() && arc != nil && in.Unlisted {
				time := routes.TicksOf(measure.Of(arc, expand.Breaks{}))
				trip.Direct = vehicle.IsDirect(journey.StartKm, arc.Km, time, max(0, time-routes.TicksOf(network.AboardMinutes(arc))), journey.Limit)
			}
			queries = append(queries, atlas.Query{Origin: journey.Origin, Destination: journey.Destination, Trip: trip, StartKm: journey.StartKm})
		}
		s.Atlases = append(s.Atlases, a)
		if err := a.Survey(ctx, jobs, queries); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Through returns the networks of the survey's instance with only some stations, and the ends of some trips.
func (s *Survey) Through(in *Instance, stations, trips []int32) subgraph.Roads {
	ends := make([]bool, len(in.Roads.Networks[0].Nodes))
	for _, q := range trips {
		ends[in.Trips[q].Journey.Origin] = true
		ends[in.Trips[q].Journey.Destination] = true
	}
	roads := in.Roads
	roads.Networks = nil
	for _, a := range s.Atlases {
		roads.Networks = append(roads.Networks, a.Excerpt(stations, ends))
	}
	return roads
}

// FrameThrough prepares to list some trips on only some stations, which it numbers by their place among those.
func (in *Instance) FrameThrough(ctx context.Context, jobs int, stations, trips []int32) (*subgraph.Frame, error) {
	survey, err := in.Survey(ctx, jobs)
	if err != nil {
		return nil, err
	}
	nodes := make([]int32, len(stations))
	for at, v := range stations {
		nodes[at] = in.Stations[v].Node
	}
	roads := survey.Through(in, stations, trips)
	return roads.Frame(ctx, jobs, nodes, func(yield func(subgraph.Journey) bool) {
		for _, q := range trips {
			if !yield(in.Trips[q].Journey) {
				return
			}
		}
	})
}
