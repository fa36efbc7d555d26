package routes

import "slices"

// Prober tests a trip against a few open stations, much faster than a Finder could.
// Each goroutine needs its own; the zero value is ready.
type Prober struct {
	from, to []probe
	reached  int // how many of from the origin reaches
	// heads and tails are the stations in range of those that the origin reaches, and of those that reach the destination.
	heads, tails Set
	// These are for trips with a rule.
	relaxations []Trip
	finder      Finder
	spare       Route
	// Trials counts the stations that the exact search has tried as completers.
	Trials int64
}

// probe is the least time between an end of the trip and an open station.
type probe struct {
	station, parent int32
	time            Ticks
}

// Route appends some route in time through the open stations to an empty one, or returns that as it is.
func (p *Prober) Route(trip *Trip, open []bool, route Route) Route {
	if trip.tour != nil {
		p.allowOpen(trip, open)
		return append(route, p.finder.Any()...)
	}
	p.from = p.from[:0]
	for _, v := range trip.Stations {
		if open[v] {
			p.from = append(p.from, probe{v, -1, trip.Origin.Arc[v]})
		}
	}
	var ends bool
	p.reached, ends = settle(p.from, trip.Graph.out, trip.Graph.n, trip.Destination, trip.Limit)
	if ends {
		for i := int32(p.reached - 1); i >= 0; i = p.from[i].parent {
			route = append(route, p.from[i].station)
		}
		if slices.Reverse(route); !trip.keepsRule(route) {
			p.allowOpen(trip, open)
			return append(route[:0], p.finder.Any()...)
		}
	}
	return route
}

// Completers follows a Route that found none. It appends the stations that would each give the trip one.
func (p *Prober) Completers(trip *Trip, open []bool, stations []int32) []int32 {
	if trip.Rule != nil {
		return p.completersUnderRule(trip, open, stations)
	}
	p.to = p.to[:0]
	for _, l := range p.from {
		p.to = append(p.to, probe{l.station, -1, trip.Destination.Arc[l.station]})
	}
	g := trip.Graph
	reaching, _ := settle(p.to, g.in, g.n, trip.Origin, trip.Limit)
	from, to := p.from[:p.reached], p.to[:reaching]
	p.heads, p.tails = append(p.heads[:0], trip.Origin.near...), append(p.tails[:0], trip.Destination.near...)
	for _, l := range from {
		p.heads.Join(g.heads[l.station])
	}
	for _, l := range to {
		p.tails.Join(g.tails[l.station])
	}
	if !p.heads.Meets(p.tails) {
		return stations
	}
	for _, v := range trip.Stations {
		if (p.heads[v>>6]&p.tails[v>>6])>>(v&63)&1 == 0 {
			continue
		}
		before := trip.Origin.Arc[v]
		for _, l := range from {
			before = min(before, l.time+g.out[int(l.station)*g.n+int(v)])
		}
		if before > trip.Limit {
			continue
		}
		after := trip.Destination.Arc[v]
		for _, l := range to {
			after = min(after, l.time+g.in[int(l.station)*g.n+int(v)])
		}
		if before+after <= trip.Limit {
			stations = append(stations, v)
		}
	}
	return stations
}

// settle is an A* search in place, over a matrix of n by n arcs. It moves the probes that can still
// be in time to the front and counts them. It stops at one that ends the trip, and reports that.
func settle(probes []probe, arcs []Ticks, n int, far *Terminal, limit Ticks) (count int, ends bool) {
	for done := range probes {
		next, least := -1, limit+1
		for i := done; i < len(probes); i++ {
			if total := probes[i].time + far.Fastest[probes[i].station]; total <= least && total <= limit {
				next, least = i, total
			}
		}
		if next < 0 {
			return done, false
		}
		probes[done], probes[next] = probes[next], probes[done]
		l := probes[done]
		if l.time+far.Arc[l.station] <= limit {
			return done + 1, true
		}
		row := arcs[int(l.station)*n:][:n]
		for i := done + 1; i < len(probes); i++ {
			if time := l.time + row[probes[i].station]; time < probes[i].time {
				probes[i].time, probes[i].parent = time, int32(done)
			}
		}
	}
	return len(probes), false
}

func (p *Prober) allowOpen(trip *Trip, open []bool) {
	p.finder.Begin(trip, nil)
	for _, v := range trip.Stations {
		if open[v] {
			p.finder.Allow(v, 0)
		}
	}
}

// completersUnderRule keeps those that complete a route in each relaxation that has none. That leaves few that break
// a second limit, but many that break another rule, so under that each is tried.
func (p *Prober) completersUnderRule(trip *Trip, open []bool, stations []int32) []int32 {
	first := true
	p.relaxations = trip.Relaxations(p.relaxations[:0])
	for i := range p.relaxations {
		relaxed := &p.relaxations[i]
		p.spare = p.Route(relaxed, open, p.spare[:0])
		if len(p.spare) > 0 {
			continue
		}
		p.spare = p.Completers(relaxed, open, p.spare[:0])
		if first {
			stations = append(stations, p.spare...)
		} else {
			stations = slices.DeleteFunc(stations, func(v int32) bool { return !slices.Contains(p.spare, v) })
		}
		first = false
		if !trip.Additive() {
			break
		}
	}
	if trip.Additive() {
		return stations
	}
	if first {
		stations = append(stations, trip.Stations...)
	}
	p.allowOpen(trip, open)
	p.Trials += int64(len(stations))
	return slices.DeleteFunc(stations, func(v int32) bool { return open[v] || !p.finder.Completes(v) })
}
