package routes

import (
	"math"
	"slices"
)

// Fastest returns the quickest route in time, or nil. Weights play no part. On a long tour it may return a slower one.
func (f *Finder) Fastest() Route {
	if f.trip.tour != nil {
		route, _ := f.bestTour(math.Inf(1), fastest)
		return route
	}
	found, ok := f.shortest(0, 1)
	if !ok || found.time > f.trip.Limit {
		return nil
	}
	if f.trip.keepsRule(f.route) {
		return f.route
	}
	route, _ := f.searchExactly(math.Inf(1), fastest)
	return route
}

// Larac is a heuristic for Cheapest: Lagrangian relaxation of the time limit,
// solved by repeated Dijkstra runs. It returns a route lighter than below or
// nil, and a true lower bound on the least weight, which the route's weight is not.
func (f *Finder) Larac(below float64) (route Route, bound float64) {
	if f.trip.Rule != nil {
		return f.Price(below)
	}
	light, ok := f.shortest(1, 0)
	if !ok || light.cost >= below {
		return nil, below
	}
	if light.time <= f.trip.Limit {
		return f.Trim(f.route), light.cost
	}
	fast, _ := f.shortest(0, 1)
	if fast.time > f.trip.Limit {
		return nil, below
	}
	f.spare = append(f.spare[:0], f.route...)
	bound = light.cost
	for range 32 {
		price := max(0, (fast.cost-light.cost)/float64(light.time-fast.time))
		value := func(l label) float64 { return l.cost + price*float64(l.time-f.trip.Limit) }
		next, _ := f.shortest(1, price)
		bound = max(bound, value(next))
		if value(next) >= value(light)-1e-9 || bound >= below {
			break
		}
		if next.time > f.trip.Limit {
			light = next
		} else {
			fast, f.spare = next, append(f.spare[:0], f.route...)
		}
	}
	if fast.cost >= below {
		return nil, min(bound, below)
	}
	return f.Trim(f.spare), bound
}

// shortest is Dijkstra's algorithm on A_q for a mix of weight and time. It leaves the route in f.route.
func (f *Finder) shortest(perWeight, perTick float64) (label, bool) {
	trip, stops := f.trip, f.stops
	value := func(l label) float64 { return perWeight*l.cost + perTick*float64(l.time) }
	// Unsettled labels are kept at the front, settled ones behind them. queuedCost holds a label's key.
	labels := f.labels[:0]
	for i := range stops {
		s := &stops[i]
		s.latest = trip.Limit - trip.Destination.Fastest[s.station]
		s.ahead = perTick * float64(trip.Destination.Fastest[s.station])
		l := label{s.weight, f.arc(End, s.station), int32(i), -1}
		s.queuedCost = math.Inf(1)
		if l.time <= s.latest {
			s.queuedCost = value(l) + s.ahead
		}
		labels = append(labels, l)
	}
	f.labels = labels
	best, bestValue := label{parent: -1}, math.Inf(1)
	for open := len(labels); open > 0; {
		at := 0
		for i := range labels[:open] {
			if stops[labels[i].stop].queuedCost < stops[labels[at].stop].queuedCost {
				at = i
			}
		}
		l := labels[at]
		from := &stops[l.stop]
		if from.queuedCost >= bestValue {
			break
		}
		open--
		labels[at], labels[open] = labels[open], l
		earliest, arcs := trip.Origin.Fastest[from.station], trip.Graph.Out(from.station)
		if last := f.arc(from.station, End); earliest+last <= trip.Limit {
			if end := (label{l.cost, l.time + last, -1, int32(open)}); value(end) < bestValue {
				best, bestValue = end, value(end)
			}
		}
		for i := range labels[:open] {
			s := &stops[labels[i].stop]
			if earliest+arcs[s.station] > s.latest || (f.bans != nil && f.bans.Forbid(from.station, s.station)) {
				continue
			}
			if next := (label{l.cost + s.weight, l.time + arcs[s.station], labels[i].stop, int32(open)}); value(next)+s.ahead < s.queuedCost {
				labels[i], s.queuedCost = next, value(next)+s.ahead
			}
		}
	}
	f.route = f.route[:0]
	for id := best.parent; id >= 0; id = labels[id].parent {
		f.route = append(f.route, stops[labels[id].stop].station)
	}
	slices.Reverse(f.route)
	return best, best.parent >= 0
}
