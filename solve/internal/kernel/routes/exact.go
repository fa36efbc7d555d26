package routes

import (
	"math"
	"slices"
)

// exactLabel is the beginning of a route, under the trip's rule.
type exactLabel struct {
	State
	cost float64
	// stop is a position in the finder's stops, and parent one in the labels. Both are -1 at the origin.
	stop, parent int32
}

// exactSearch is the scratch space of searches under a rule.
type exactSearch struct {
	labels []exactLabel
	// settled has, by stop, the states in which labels have left it.
	settled [][]State
	states  []State
}

// beaten relies on labels being settled in order of their key: a later one is of use only if its state is better in some way.
func (e *exactSearch) beaten(l exactLabel) bool {
	for _, state := range e.settled[l.stop] {
		if state.beats(l.State) {
			return true
		}
	}
	return false
}

func (e *exactSearch) reset(stops int) {
	e.labels = e.labels[:0]
	e.settled = slices.Grow(e.settled[:0], stops)[:stops]
	for i := range e.settled {
		e.settled[i] = e.settled[i][:0]
	}
}

// order says which route an exact search returns.
type order bool

const (
	byWeight order = false
	byTime   order = true
)

// searchExactly is label setting under the trip's rule. It returns the fastest route, or the lightest that weighs less than below.
func (f *Finder) searchExactly(below float64, by order) (Route, float64) {
	e := &f.exact
	e.reset(len(f.stops))
	f.queue.Reset()
	f.extend(exactLabel{State: f.trip.Rule.Start(), stop: -1}, -1, below, by)
	for f.queue.Len() > 0 {
		_, id := f.queue.Pop()
		l := e.labels[id]
		if e.beaten(l) {
			continue
		}
		e.settled[l.stop] = append(e.settled[l.stop], l.State)
		if len(f.drive(l, End)) > 0 {
			return f.Trim(f.trace(id)), l.cost
		}
		f.extend(l, id, below, by)
	}
	return nil, below
}

// drive returns the states in which a label can go on to a station, or to the destination.
func (f *Finder) drive(l exactLabel, to int32) []State {
	from := End
	if l.stop >= 0 {
		from = f.stops[l.stop].station
	}
	if l.Time+f.arc(from, to)+f.trip.toGo(to) > f.trip.Limit {
		return nil
	}
	f.exact.states = f.trip.Rule.Drive(f.trip, l.State, from, to, f.exact.states[:0])
	return f.exact.states
}

// extend queues the labels that follow the one of this id.
func (f *Finder) extend(l exactLabel, id int32, below float64, by order) {
	e := &f.exact
	for i := range f.stops {
		stop := &f.stops[i]
		cost := l.cost + stop.weight
		if by == byWeight && cost >= below {
			continue
		}
		for _, state := range f.drive(l, stop.station) {
			next := exactLabel{state, cost, int32(i), id}
			if e.beaten(next) {
				continue
			}
			key := cost
			if by == byTime {
				key = float64(state.Time + f.trip.toGo(stop.station))
			}
			f.queue.Push(key, int32(len(e.labels)))
			e.labels = append(e.labels, next)
		}
	}
}

func (f *Finder) trace(id int32) Route {
	f.route = f.route[:0]
	for ; id >= 0; id = f.exact.labels[id].parent {
		f.route = append(f.route, f.stops[f.exact.labels[id].stop].station)
	}
	slices.Reverse(f.route)
	return f.route
}

// routeExactly is Route for a trip whose relaxed route broke its rule.
func (p *Prober) routeExactly(trip *Trip, route Route) Route {
	p.finder.Begin(trip, nil)
	for _, l := range p.from {
		p.finder.Allow(l.station, 0)
	}
	found, _ := p.finder.searchExactly(math.Inf(1), byTime)
	return append(route[:0], found...)
}

// completersUnderRule keeps those that complete a route in each relaxation that has none. One may yet break the rule.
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
	}
	return stations
}
