package routes

import "slices"

// Trim drops, in place, the stops that the current trip can do without. On a long tour it may leave some.
func (f *Finder) Trim(route Route) Route {
	if f.trip.tour != nil {
		return f.trimTour(route)
	}
	for i := 0; i < len(route) && len(route) > 1; i++ {
		if f.canSkip(route, i) {
			route = slices.Delete(route, i, i+1)
			i = -1 // an earlier stop may now be spare
		}
	}
	return route
}

func (f *Finder) canSkip(route Route, i int) bool {
	trip := f.trip
	before, after := route.At(i-1), route.At(i+1)
	skip := f.arc(before, after)
	if skip >= Never {
		return false
	}
	saved := trip.Arc(before, route[i]) + trip.Arc(route[i], after)
	if trip.Time(route)+skip-saved > trip.Limit {
		return false
	}
	return trip.Rule == nil || trip.keepsRule(slices.Concat(route[:i], route[i+1:]))
}

// trimTour goes by the charge alone, which is quick, since a stop less seldom takes longer. Where it does, only a short route is tried stop by stop.
func (f *Finder) trimTour(route Route) Route {
	const fewStops = 20
	trimmed := f.dropWhile(slices.Clone(route), f.trip.tour.chargeLasts)
	switch {
	case len(trimmed) == len(route):
		return route
	case f.trip.Keeps(trimmed):
		return append(route[:0], trimmed...)
	case len(route) <= fewStops:
		return f.dropWhile(route, f.trip.Keeps)
	}
	return route
}

// dropWhile drops, in place, each stop in turn without which a test still holds.
func (f *Finder) dropWhile(route Route, holds func(Route) bool) Route {
	var without Route
	for i := 0; i < len(route) && len(route) > 1; {
		without = append(append(without[:0], route[:i]...), route[i+1:]...)
		if !f.bans.Forbid(route.At(i-1), route.At(i+1)) && holds(without) {
			route = slices.Delete(route, i, i+1)
		} else {
			i++
		}
	}
	return route
}
