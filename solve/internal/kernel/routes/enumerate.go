package routes

import "slices"

// Enumerate lists routes in time, among them one through part of every other's stations. Each is valid during the call.
//
// A beginning can wall itself in, so dead ends can be exponentially more than the routes. It therefore asks proceed
// before each step, and stops once that returns false.
func (t *Trip) Enumerate(found func(Route), proceed func() bool) {
	t.enumerateFrom(nil, 0, found, proceed)
}

func (t *Trip) enumerateFrom(route Route, time Ticks, found func(Route), proceed func() bool) (more bool) {
	if !proceed() {
		return false
	}
	last := route.At(len(route) - 1)
	if time+t.Arc(last, End) <= t.Limit && t.keepsRule(route) {
		found(route)
		return true
	}
	for _, v := range t.Stations {
		arrival := time + t.Arc(last, v)
		if arrival+t.toGo(v) > t.Limit || slices.Contains(route, v) || t.isFutile(route, v) {
			continue
		}
		if !t.enumerateFrom(append(route, v), arrival, found, proceed) {
			return false
		}
	}
	return true
}

// isFutile reports that going on to v is late by a second limit, or no better than going there from an earlier stop.
func (t *Trip) isFutile(route Route, v int32) bool {
	second := t.Second()
	last := route.At(len(route) - 1)
	// These are the times from stop i to v, by way of the stops between.
	time, secondTime := t.Arc(last, v), Ticks(0)
	if second != nil {
		secondTime = second.Arc(last, v)
	}
	for i := len(route) - 2; i >= -1; i-- {
		from, next := route.At(i), route[i+1]
		time += t.Arc(from, next)
		shortcut := t.Arc(from, v) <= time
		if second != nil {
			secondTime = min(Never, secondTime+second.Arc(from, next))
			shortcut = shortcut && second.Arc(from, v) <= secondTime
		}
		if shortcut {
			return true
		}
	}
	return second != nil && secondTime+second.toGo(v) > second.Limit
}
