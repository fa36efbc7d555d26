package routes

import (
	"math"
	"slices"
)

// A tour's search first keeps narrowWidth labels together, which soon gives a route to prune by. It then keeps
// labelsPerTour over the square of the number of legs, if that is more. Only a long tour has so many.
const (
	narrowWidth   = 4
	labelsPerTour = 16_000
)

const notExplored = -1

// beginTour prepares the searches for the finder's tour, over its present stops.
func (f *Finder) beginTour(aim aim) *tourSearch {
	s := &f.tourSearch
	s.finder, s.tour, s.aim = f, f.trip.tour, aim
	s.patience = patience{deadline: f.trip.Graph.Deadline}
	s.watched = s.watched[:0]
	s.explored = notExplored
	s.leastWeight, s.leastRate = f.leastWeights()
	s.stopsOn = emptied(s.stopsOn, 0, len(s.tour.Legs))
	s.listStops(0)
	return s
}

// listStops sorts the finder's stops from position first on into their legs.
func (s *tourSearch) listStops(first int) {
	for i := first; i < len(s.finder.stops); i++ {
		leg := LegOf(s.finder.stops[i].station)
		s.stopsOn[leg] = append(s.stopsOn[leg], int32(i))
	}
}

func (s *tourSearch) fullWidth() int {
	return max(labelsPerTour/(len(s.tour.Legs)*len(s.tour.Legs)), narrowWidth)
}

// find returns the best route that a search of this width finds below a value, or nil.
//
// Coming back to a station can gain charge, but is no route. Remembering every stop would spoil dominance, so it
// watches only the stations that the best route has repeated, and searches again.
func (s *tourSearch) find(below float64, width int) Route {
	for {
		s.run(below, width, false)
		if s.last == noLabel || s.isOver {
			return nil
		}
		if route := s.route(); !s.watchRepeats(route) {
			return route
		}
	}
}

// bestTour returns a route whose value is less than below, or nil. It is the best if isExact then holds, as it does unless the tour is long.
// With no limit on the value, nil always means that there is no route.
func (f *Finder) bestTour(below float64, aim aim) (Route, float64) {
	s := f.beginTour(aim)
	route := s.find(below, narrowWidth)
	value := s.best
	if !s.isExact && s.fullWidth() > narrowWidth {
		f.spare = append(f.spare[:0], route...)
		if better := s.find(value, s.fullWidth()); better != nil {
			route, value = better, s.best
		} else if route != nil {
			route = append(f.route[:0], f.spare...)
		}
	}
	if route == nil && !s.isExact && math.IsInf(below, 1) {
		route = f.anyTour()
		value = f.weightOfBest()
		s.isExact = route == nil
	}
	if route == nil {
		return nil, below
	}
	if f.rated { // without one stop, the next would take on more
		return route, value
	}
	return f.Trim(route), value
}

// weightOfBest is at least that of the route that a search has just found with no regard to weights.
func (f *Finder) weightOfBest() (weight float64) {
	s := &f.tourSearch
	for id := s.last; id != noLabel; id = s.labels[id].parent {
		if i := s.labels[id].stop; i != noStop {
			weight += f.stops[i].weight + f.stops[i].rate
		}
	}
	return weight
}

// leastTourWeight is a bound on the weight of any route, and at most below.
func (f *Finder) leastTourWeight(below float64) float64 {
	s := f.beginTour(lightest)
	s.run(below, s.fullWidth(), true)
	return s.best
}

// anyTour returns some route, or nil if there is none. It widens the search until it knows.
func (f *Finder) anyTour() Route {
	route, _ := f.beginTour(anyRoute).widen(math.MaxInt)
	return route
}

// mayHaveTour is false only if a search of ordinary width shows that there is no route.
func (f *Finder) mayHaveTour() bool {
	s := f.beginTour(anyRoute)
	route, isCertain := s.widen(s.fullWidth())
	return route != nil || !isCertain
}

// widen searches for any route until it knows whether there is one, or has passed a width.
func (s *tourSearch) widen(most int) (route Route, isCertain bool) {
	for width := narrowWidth; !s.isOver; width *= 4 {
		if route := s.find(math.Inf(1), width); route != nil {
			return route, true
		}
		if s.isExact {
			if len(s.watched) == 0 && !s.isOver {
				s.explored = len(s.finder.stops)
			}
			return nil, !s.isOver
		}
		if s.isHopeless(width) {
			return nil, !s.isOver
		}
		if width >= most {
			break
		}
	}
	return nil, false
}

// isHopeless reports that not even merged labels reach the end.
func (s *tourSearch) isHopeless(width int) bool {
	s.run(math.Inf(1), width, true)
	return s.last == noLabel
}

// resume extends the labels of a search that found no route to the stops that were allowed since. It reports whether there now is one, and whether that is certain.
func (s *tourSearch) resume() (found, isCertain bool) {
	s.patience = patience{deadline: s.deadline}
	s.settled = int32(len(s.labels))
	s.width = s.fullWidth()
	s.atStop = emptied(s.atStop, s.explored, len(s.finder.stops))
	s.listStops(s.explored)
	for leg := 0; leg < len(s.tour.Legs) && !s.isDone(); leg++ {
		hasNewStops := countFrom(s.stopsOn[leg], int32(s.explored)) > 0
		if hasNewStops || countFrom(s.atStart[leg], s.settled) > 0 {
			s.cross(leg)
		}
	}
	if s.last == noLabel {
		return false, s.isExact
	}
	return true, !s.watchRepeats(s.route())
}

// extendSettled takes the settled labels on a leg to its new stops.
func (s *tourSearch) extendSettled(leg int) {
	stops := s.stopsOn[leg]
	known := len(stops) - countFrom(stops, int32(s.explored))
	if known == len(stops) {
		return
	}
	for _, id := range s.atStart[leg] {
		if id < s.settled {
			s.extend(id, leg, End, stops[known:], false)
		}
	}
	for _, i := range stops[:known] {
		for _, id := range s.atStop[i] {
			s.extend(id, leg, StationOf(s.finder.stops[i].station), stops[known:], false)
		}
	}
}

// accept makes the stops of a resumed search, which found no route, part of those explored.
func (s *tourSearch) accept() { s.explored = len(s.finder.stops) }

// forget undoes resume.
func (s *tourSearch) forget() {
	isNew := func(id int32) bool { return id >= s.settled }
	for leg := range s.tour.Legs {
		s.atStart[leg] = slices.DeleteFunc(s.atStart[leg], isNew)
		stops := s.stopsOn[leg]
		s.stopsOn[leg] = stops[:len(stops)-countFrom(stops, int32(s.explored))]
	}
	for _, l := range s.labels[s.settled:] {
		if l.stop != noStop {
			s.atStop[l.stop] = slices.DeleteFunc(s.atStop[l.stop], isNew)
		}
	}
	s.labels = s.labels[:s.settled]
	s.watched = s.watched[:0]
	s.best, s.last = math.Inf(1), noLabel
	s.isExact = true
}

func (s *tourSearch) exploredStops() *int { return &s.explored }
