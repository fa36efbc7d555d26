package pipeline

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
	"crslp/solve"
)

// question is a cell's problem, and how its parts map to sites.
type question struct {
	solve.Problem
	spec  store.Spec
	nodes []expand.Node
	// key is a digest of the problem's content.
	key string
}

func (q *question) siteOf(station int) int { return q.nodes[q.Stations[station].Node].Site }

// stationsBySite inverts siteOf, with -1 for a site that is no candidate.
func (q *question) stationsBySite(sites int) []int {
	stations := slices.Repeat([]int{-1}, sites)
	for v := range q.Stations {
		stations[q.siteOf(v)] = v
	}
	return stations
}

// outline poses a cell's problem without its networks, which are slow to load.
func (s *study) outline(spec store.Spec) *question {
	q := &question{spec: spec, nodes: expand.Nodes(s.sites.IDs(), s.sites.Kinds())}
	if q.ByDistance = s.config.Solve.ByDistance; spec.Budget.Given() {
		q.Budget = new(float64(spec.Budget))
	}
	terminal := make([]int, len(s.sites.List))
	for i, node := range q.nodes {
		site := &s.sites.List[node.Site]
		if node.Kind == expand.Terminal {
			terminal[node.Site] = i
		} else if !site.Excluded {
			station := solve.Station{Node: i, Cost: site.Cost, Capacity: site.Capacity, Required: site.Required}
			if math.IsNaN(site.Capacity) {
				station.Capacity = float64(spec.Capacity)
			}
			q.Stations = append(q.Stations, station)
		}
	}
	for _, trip := range s.trips {
		q.Trips = append(q.Trips, solve.Trip{
			Origin: terminal[trip.Origin], Destination: terminal[trip.Destination], Demand: trip.Demand, Limit: s.limit(trip, spec), Network: trip.Vehicle,
		})
	}
	var content strings.Builder
	for vehicle := range s.config.Vehicles() {
		content.WriteString(s.networks.digest[s.networkDir(vehicle, spec)])
	}
	fmt.Fprint(&content, q.Stations, q.Trips, q.ByDistance, spec.Budget)
	q.key = key(content.String())
	return q
}

// pose is outline with the networks.
func (s *study) pose(spec store.Spec) (*question, error) {
	q := s.outline(spec)
	for vehicle := range s.config.Vehicles() {
		network, err := s.network(vehicle, spec)
		if err != nil {
			return nil, err
		}
		q.Networks = append(q.Networks, network)
	}
	return q, nil
}

// direct is the trip's drive with no refuelling.
func (s *study) direct(trip inputs.Trip) (routing.Leg, bool) {
	return s.routed.legs[trip.Vehicle].matrix.Leg(trip.Origin, trip.Destination)
}

func (s *study) measure(leg routing.Leg) float64 {
	if s.config.Solve.ByDistance {
		return leg.Km
	}
	return leg.Minutes
}

// limit is the trip's own, or else the more generous of the deviation and the detour.
func (s *study) limit(trip inputs.Trip, spec store.Spec) float64 {
	leg, ok := s.direct(trip)
	switch deviation := spec.DeviationPercent; {
	case !math.IsNaN(trip.MaxMinutes):
		return trip.MaxMinutes
	case deviation.Given() && !deviation.Finite():
		return math.Inf(1)
	case !ok:
		return -1
	case deviation.Given():
		return s.measure(leg) + max(s.measure(leg)*float64(deviation)/100, s.config.Solve.DetourMinutes)
	}
	return s.measure(leg) + s.config.Solve.DetourMinutes
}

// planOf turns a stored plan, which names sites, into the solver's.
func (q *question) planOf(stored *store.Plan, sites int) *solve.Plan {
	if stored == nil {
		return nil
	}
	stations := q.stationsBySite(sites)
	at := func(site int) int {
		if site < 0 || site >= sites {
			return -1
		}
		return stations[site]
	}
	plan := &solve.Plan{}
	for _, station := range stored.Stations {
		plan.Built = append(plan.Built, at(station.Site))
	}
	for _, route := range stored.Routes {
		r := solve.Route{Served: route.Served()}
		for _, site := range route.Stops {
			r.Stops = append(r.Stops, at(site))
		}
		plan.Routes = append(plan.Routes, r)
	}
	return plan
}
