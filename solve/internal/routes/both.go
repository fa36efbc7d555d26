package routes

import (
	"math"
	"slices"
)

// This file is for trips with a second limit. The searches first keep one, and come here only if that breaks the other.

// Keeps reports that a route is within the trip's limit, and its second if it has one.
func (t *Trip) Keeps(route Route) bool { return t.Time(route) <= t.Limit && t.keepsSecond(route) }

func (t *Trip) keepsSecond(route Route) bool {
	return t.Second == nil || t.Second.Time(route) <= t.Second.Limit
}

// Alone returns the trip under its first limit, and under its second.
func (t *Trip) Alone() [2]Trip {
	alone := [2]Trip{*t, *t.Second}
	alone[0].Second, alone[1].Stations = nil, t.Stations
	return alone
}

// WithSecond returns the trip with the limit of another, which is the same trip by another measure. It has no stations unless one route keeps both.
func (t Trip) WithSecond(second Trip, f *Finder) Trip {
	t.Stations = slices.DeleteFunc(t.Stations, func(v int32) bool { return second.Origin.Fastest[v]+second.Destination.Fastest[v] > second.Limit })
	second.Stations, t.Second = nil, &second
	f.Begin(&t, nil)
	for _, v := range t.Stations {
		f.Allow(v, 0)
	}
	if f.Fastest() == nil {
		t.Stations = nil
	}
	return t
}

// twofold is a label with both times.
type twofold struct {
	label
	second Ticks
}

// keepingBoth is label setting on weight and both times. It returns the route of least weight under below or, by time, the fastest.
func (f *Finder) keepingBoth(below float64, byTime bool) (Route, float64) {
	trip, second := f.trip, f.trip.Second
	f.twofolds, f.settled = f.twofolds[:0], slices.Grow(f.settled[:0], len(f.stops))[:len(f.stops)]
	for i := range f.settled {
		f.settled[i] = f.settled[i][:0]
	}
	// Labels leave the queue in order of their key, so one is of use only if it beats each earlier one at its station in some time.
	beaten := func(l twofold) bool {
		return slices.ContainsFunc(f.settled[l.stop], func(times [2]Ticks) bool { return times[0] <= l.time && times[1] <= l.second })
	}
	f.queue.Reset()
	for id, from, at := int32(-1), End, (twofold{}); ; {
		for i := range f.stops {
			s := &f.stops[i]
			l := twofold{label{at.cost + s.weight, at.time + f.arc(from, s.station), int32(i), id}, 0}
			if l.time+trip.Destination.Fastest[s.station] > trip.Limit {
				continue
			}
			key := l.cost
			if l.second = at.second + second.Arc(from, s.station); byTime {
				key = float64(l.time + trip.Destination.Fastest[s.station])
			}
			if key < below && l.second+second.Destination.Fastest[s.station] <= second.Limit && !beaten(l) {
				f.queue.Push(key, int32(len(f.twofolds)))
				f.twofolds = append(f.twofolds, l)
			}
		}
		for fresh := false; !fresh; fresh = !beaten(at) {
			if f.queue.Len() == 0 {
				return nil, below
			}
			_, id = f.queue.Pop()
			at = f.twofolds[id]
		}
		from, f.settled[at.stop] = f.stops[at.stop].station, append(f.settled[at.stop], [2]Ticks{at.time, at.second})
		if at.time+f.arc(from, End) <= trip.Limit && at.second+second.Arc(from, End) <= second.Limit {
			for f.route = f.route[:0]; id >= 0; id = f.twofolds[id].parent {
				f.route = append(f.route, f.stops[f.twofolds[id].stop].station)
			}
			slices.Reverse(f.route)
			return f.Trim(f.route), at.cost
		}
	}
}

// routeKeepingBoth is Route for a trip whose route by its first limit broke the second.
func (p *Prober) routeKeepingBoth(trip *Trip, route Route) Route {
	p.finder.Begin(trip, nil)
	for _, l := range p.from {
		p.finder.Allow(l.station, 0)
	}
	found, _ := p.finder.keepingBoth(math.Inf(1), true)
	return append(route[:0], found...)
}

// completersOfBoth keeps those that complete a route under each limit that has none. One may yet fail to keep both at once.
func (p *Prober) completersOfBoth(trip *Trip, open []bool, stations []int32) []int32 {
	first := true
	for _, alone := range trip.Alone() {
		if p.spare = p.Route(&alone, open, p.spare[:0]); len(p.spare) > 0 {
			continue
		}
		if p.spare = p.Completers(&alone, open, p.spare[:0]); first {
			stations, first = append(stations, p.spare...), false
		} else {
			stations = slices.DeleteFunc(stations, func(v int32) bool { return !slices.Contains(p.spare, v) })
		}
	}
	return stations
}
