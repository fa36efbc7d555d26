// Package cells poses, solves, explains and stores the cells of a study's grid.
package cells

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// Question is a cell's problem, and how its parts map to sites.
type Question struct {
	solve.Problem
	Spec store.Spec
	in   *prepare.Instance
}

// SiteOf returns the site of one of the problem's stations.
func (q *Question) SiteOf(station int) int { return q.in.Nodes[q.Stations[station].Node].Site }

// stationsBySite inverts SiteOf, with -1 for a site that is no candidate.
func (q *Question) stationsBySite() []int {
	stations := slices.Repeat([]int{-1}, len(q.in.Sites.List))
	for v := range q.Stations {
		stations[q.SiteOf(v)] = v
	}
	return stations
}

// outline poses a cell's problem without its networks, which are slow to load.
func outline(in *prepare.Instance, spec store.Spec) *Question {
	q := &Question{Spec: spec, in: in}
	if q.ByDistance = in.Config.Solve.ByDistance; spec.Budget.Given() {
		q.Budget = new(float64(spec.Budget))
	}
	terminal := make([]int, len(in.Sites.List))
	for i, node := range in.Nodes {
		site := &in.Sites.List[node.Site]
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
	q.Trips = make([]solve.Trip, len(in.Trips.List))
	for i, trip := range in.Trips.List {
		q.Trips[i] = solve.Trip{Origin: terminal[trip.Origin], Destination: terminal[trip.Destination], Demand: trip.Demand, Limit: in.Limit(trip, spec), Network: trip.Vehicle}
	}
	return q
}

// Pose returns a cell's problem.
func Pose(in *prepare.Instance, spec store.Spec) (*Question, error) {
	q := outline(in, spec)
	for vehicle := range in.Config.Vehicles() {
		network, err := in.Networks.Load(vehicle, spec)
		if err != nil {
			return nil, err
		}
		q.Networks = append(q.Networks, network)
	}
	return q, nil
}

// keyOf is a digest of a cell's problem.
func keyOf(in *prepare.Instance, spec store.Spec) string {
	return workdir.Key([]string{in.Digest, in.Networks.Digest(spec), spec.Question().Name()})
}

// answers reports that a stored cell is for the instance's present problem.
func answers(in *prepare.Instance, cell *store.Cell) bool {
	if cell.Revision > 0 {
		return cell.Key == keyOf(in, cell.Spec)
	}
	// The first release took the key of the whole problem, written out.
	q := outline(in, cell.Spec)
	var content strings.Builder
	content.WriteString(in.Networks.Digest(cell.Spec))
	fmt.Fprint(&content, q.Stations, q.Trips, q.ByDistance, cell.Budget)
	return cell.Key == workdir.Key(content.String())
}

// planOf turns a stored plan, which names sites, into the solver's.
func (q *Question) planOf(stored *store.Plan) *solve.Plan {
	stations := q.stationsBySite()
	at := func(site int) int {
		if site < 0 || site >= len(stations) {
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
