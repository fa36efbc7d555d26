package master

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/routes"
)

// Volume steadies column generation under strong linking. The LP's own duals
// jump between extremes, so pricing on them takes hundreds of slow rounds. The
// volume algorithm (Barahona and Anbil) climbs the Lagrangian bound with pricing
// alone, and its averaged routes tell the LP which columns and rows it needs.
type Volume struct {
	m *Master
	// A multiplier vector has μ by station, then π for each trip's stations from first[trip] on.
	first       []int
	best, trial []float64
	// use is the last priced solution in that layout (load over capacity, then z), and mean its running average.
	use, mean    []float64
	built, meanX []float64
	flows        [][]Flow
	pace         []float64 // by station: how many trips its μ stands for
	finder       routes.Finder
	age          int // how many rounds the averages count for when a climb begins
}

// NewVolume starts with each station's cost spread over its capacity and its users.
func NewVolume(m *Master) *Volume {
	in, n := m.in, len(m.in.Stations)
	v := &Volume{m: m, first: []int{n}, best: make([]float64, n), built: make([]float64, n), meanX: make([]float64, n), pace: make([]float64, n), flows: make([][]Flow, len(in.Trips))}
	for s, station := range in.Stations {
		if station.Tight() {
			v.best[s], v.pace[s] = station.Cost/2, station.Capacity/station.Reach*float64(len(station.Users))
		}
	}
	for q := range in.Trips {
		for _, s := range in.Trips[q].Stations {
			v.best = append(v.best, (in.Stations[s].Cost-v.best[s])/float64(len(in.Stations[s].Users)))
		}
		v.first = append(v.first, len(v.best))
	}
	v.trial, v.use, v.mean = slices.Clone(v.best), make([]float64, len(v.best)), make([]float64, len(v.best))
	return v
}

// each visits every multiplier with its station and its pace.
func (v *Volume) each(visit func(i int, station int32, pace float64)) {
	for s, pace := range v.pace {
		visit(s, int32(s), pace)
	}
	for q := range v.m.in.Trips {
		for k, s := range v.m.in.Trips[q].Stations {
			visit(v.first[q]+k, s, 1)
		}
	}
}

// Large reports that the instance is one whose climbs are cut short.
func (v *Volume) Large() bool { return len(v.best) > tuning.FullClimbSize }

// Climb improves the multipliers for the master's present bounds and bans, and returns their bound.
func (v *Volume) Climb(ctx context.Context, rounds int, cutoff float64) float64 {
	rounds = min(rounds, max(20, rounds*tuning.FullClimbSize/len(v.best)))
	copy(v.trial, v.best)
	bound := v.evaluate(1 / float64(v.age+1))
	defer func() { v.age = tuning.WarmAge }()
	boldness, misses := 0.1, 0
	for round := 0; round < rounds && bound < cutoff && ctx.Err() == nil && boldness > 1e-3; round++ {
		direction := func(i int, s int32) float64 {
			if slack := v.mean[i] - v.meanX[s]; slack > 0 || v.best[i] > 0 {
				return slack
			}
			return 0
		}
		norm := 1e-9
		v.each(func(i int, s int32, pace float64) { norm += pace * direction(i, s) * direction(i, s) })
		step := boldness * (0.05*math.Abs(bound) + 0.5) / norm
		v.each(func(i int, s int32, pace float64) { v.trial[i] = max(0, v.best[i]+step*pace*direction(i, s)) })
		value := v.evaluate(max(tuning.LeastShare, 1/float64(round+v.age+2)))
		if value > bound {
			bound, misses, boldness = value, 0, min(2, boldness*1.1)
			copy(v.best, v.trial)
		} else if misses++; misses%tuning.Patience == 0 {
			boldness *= 0.66
		}
	}
	return bound
}

// evaluate returns the Lagrangian bound of the trial multipliers, and mixes its solution into the averages.
func (v *Volume) evaluate(share float64) float64 {
	m, in := v.m, v.m.in
	clear(v.use)
	reduced := in.Costs()
	v.each(func(i int, s int32, _ float64) { reduced[s] -= v.trial[i] })
	bound := v.build(reduced)
	for q := range in.Trips {
		trip, below := &in.Trips[q], math.Inf(1)
		if !m.mustServe(q) {
			below = trip.Penalty
		}
		v.finder.Begin(&trip.Trip, m.bans[q])
		for k, s := range trip.Stations {
			if m.upper[s] > 0 && m.lower[len(in.Stations)+q] == 0 {
				v.finder.Allow(s, v.trial[v.first[q]+k]+v.trial[s]*trip.Demand/in.Stations[s].Capacity)
			}
		}
		route, weight := v.finder.Cheapest(below)
		bound += weight
		for _, s := range route {
			v.use[s] += trip.Demand / in.Stations[s].Capacity
			v.use[v.first[q]+slices.Index(trip.Stations, s)] = 1
		}
		v.flows[q] = blend(v.flows[q], route, share)
	}
	for i, value := range v.use {
		v.mean[i] += share * (value - v.mean[i])
	}
	for s, value := range v.built {
		v.meanX[s] += share * (value - v.meanX[s])
	}
	return bound
}

// build picks the stations of negative reduced cost, the best value first while a budget lasts.
func (v *Volume) build(reduced []float64) (value float64) {
	m, left := v.m, v.m.in.Budget
	var wanted []int
	for s, station := range m.in.Stations {
		v.built[s], value, left = m.lower[s], value+m.lower[s]*reduced[s], left-m.lower[s]*station.Price
		if m.lower[s] < m.upper[s] && reduced[s] < 0 {
			wanted = append(wanted, s)
		}
	}
	price := func(s int) float64 { return m.in.Stations[s].Price }
	slices.SortFunc(wanted, func(a, b int) int { return cmp.Compare(reduced[a]/price(a), reduced[b]/price(b)) })
	for _, s := range wanted {
		if v.built[s] = 1; price(s) > max(0, left) {
			v.built[s] = max(0, left) / price(s)
		}
		value, left = value+v.built[s]*reduced[s], left-price(s)
	}
	return value
}

func blend(flows []Flow, route routes.Route, share float64) []Flow {
	known, kept := route == nil, flows[:0]
	for _, flow := range flows {
		if flow.Share *= 1 - share; slices.Equal(flow.Route, route) {
			flow.Share, known = flow.Share+share, true
		}
		if flow.Share > 0.002 {
			kept = append(kept, flow)
		}
	}
	if !known {
		kept = append(kept, Flow{Route: slices.Clone(route), Share: share})
	}
	return kept
}

// Built returns how far each station is built on average. It changes with the next climb.
func (v *Volume) Built() []float64 { return v.meanX }

// Checkpoint returns a function that restores the present multipliers.
func (v *Volume) Checkpoint() (restore func()) {
	saved := slices.Clone(v.best)
	return func() { copy(v.best, saved); v.age = 0 }
}

// Seed gives the master the routes that carry a fair share of their trip on average.
func (v *Volume) Seed() {
	for _, flows := range v.flows {
		slices.SortStableFunc(flows, func(a, b Flow) int { return cmp.Compare(b.Share, a.Share) })
	}
	for rank := range tuning.SeedsPerTrip {
		plan := make([]routes.Route, len(v.flows))
		for q, flows := range v.flows {
			if rank < len(flows) && flows[rank].Share > tuning.SeedShare {
				plan[q] = flows[rank].Route
			}
		}
		v.m.AddRoutes(plan)
	}
}
