package routes

import "slices"

// Enumerate lists routes in time, among them one that puts no more on any station than a given other. Each is valid during the call.
//
// A beginning can wall itself in, so dead ends can be exponentially more than the routes. It therefore asks proceed
// before each step, and stops once that returns false.
func (t *Trip) Enumerate(found func(Route), proceed func() bool) {
	if t.Additive() {
		t.enumerateFrom(nil, 0, found, proceed)
	} else {
		t.enumerateUnderRule(nil, []Step{{State: t.Rule.Start()}}, found, proceed)
	}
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

// enumerateUnderRule goes on from the ways in which a route can have begun.
func (t *Trip) enumerateUnderRule(route Route, steps []Step, found func(Route), proceed func() bool) (more bool) {
	if !proceed() {
		return false
	}
	last := route.At(len(route) - 1)
	driveTo := func(to int32) (next []Step) {
		for k := 0; k < len(steps) && t.HasArc(last, to); k++ {
			if !isBeaten(steps, k) {
				next = t.Rule.Drive(t, &steps[k].State, last, to, next)
			}
		}
		return next
	}
	if len(driveTo(End)) > 0 {
		if t.Metered || !t.hasSpareStop(route) {
			found(route)
		}
		return true
	}
	for _, v := range t.Stops() {
		if slices.Contains(route, v) {
			continue
		}
		if next := driveTo(v); len(next) > 0 && !t.enumerateUnderRule(append(route, v), next, found, proceed) {
			return false
		}
	}
	return true
}

func (t *Trip) hasSpareStop(route Route) bool {
	for i := range route {
		if t.Keeps(slices.Concat(route[:i], route[i+1:])) {
			return true
		}
	}
	return false
}
