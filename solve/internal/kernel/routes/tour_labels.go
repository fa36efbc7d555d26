package routes

import (
	"math"
	"slices"
)

// tourLabel is the beginning of a tour's route, up to a station or a halt.
type tourLabel struct {
	State
	// weight is 0 unless the aim is the lightest. No route that begins so has a value below bound, or ends before earliest.
	weight, bound float64
	earliest      Ticks
	// stop is a position in the finder's stops, or noStop at a halt that is passed without one. parent is the label before, or noLabel.
	stop, parent int32
	// bannedFrom is its last stop if some arc from there is banned, and else noBans.
	bannedFrom int32
	// visited has the watched stations at which it has stopped on this leg, by their position among those.
	visited Set
	beaten  bool
}

const (
	noStop, noLabel int32 = -1, -1
	noBans          int32 = -2
)

func (l *tourLabel) beats(other *tourLabel) bool {
	isAsFree := l.bannedFrom == noBans || l.bannedFrom == other.bannedFrom
	return l.weight <= other.weight && l.State.beats(&other.State) && isAsFree && l.visited.within(other.visited)
}

// tourSearch is label setting for a tour, leg by leg. Labels meet at each halt, so its time grows with the number of legs, not with that of the routes.
type tourSearch struct {
	finder *Finder
	tour   *Tour
	aim    aim
	// width is how many labels may go on together, from a halt or from the stations of a leg. The surplus is dropped or, if merges is set, merged.
	width  int
	merges bool
	// isExact says that there was no surplus.
	isExact bool

	labels []tourLabel
	// stopsOn has, by leg, positions in the finder's stops.
	stopsOn [][]int32
	// atStart has, by leg, the labels at its start that no other beats, and atStop has those at each stop on the way.
	atStart, atStop [][]int32
	// watched lists the stations that a route may not come back to within a leg.
	watched []int32
	// leastWeight and leastRate are those of any stop.
	leastWeight, leastRate float64
	// best is the value of the best route so far, and last the label from which it ends with no further stop.
	best float64
	last int32
	// explored is how many stops a search that found no route has all labels for, or notExplored. The first so many settled labels stay as they are.
	explored int
	settled  int32

	patience
	steps, ways, spare []Step
	frontier           []int32
}

// run searches from the origin for a route whose value is less than below.
func (s *tourSearch) run(below float64, width int, merges bool) {
	s.best, s.last = below, noLabel
	s.width, s.merges = width, merges
	s.isExact = true
	s.settled = 0
	s.labels = append(s.labels[:0], tourLabel{State: s.tour.Start(), stop: noStop, parent: noLabel, bannedFrom: s.bannedFrom(End)})
	s.atStart = emptied(s.atStart, 0, len(s.tour.Legs))
	s.atStop = emptied(s.atStop, 0, len(s.finder.stops))
	s.atStart[0] = append(s.atStart[0], 0)
	for leg := 0; leg < len(s.tour.Legs) && len(s.atStart[leg]) > 0 && !s.isDone(); leg++ {
		s.cross(leg)
	}
}

// emptied returns count lists, of which the first so many are kept as they are.
func emptied(lists [][]int32, kept, count int) [][]int32 {
	lists = slices.Grow(lists[:kept], count-kept)[:count]
	for i := kept; i < count; i++ {
		lists[i] = lists[i][:0]
	}
	return lists
}

func (s *tourSearch) isDone() bool { return s.isOver || (s.aim == anyRoute && s.last != noLabel) }

// cross takes the labels that are not settled over a leg, in rounds of one more stop each.
func (s *tourSearch) cross(leg int) {
	s.atStart[leg] = s.thin(s.atStart[leg], s.settled, s.width)
	since := int32(len(s.labels))
	if s.settled > 0 {
		s.extendSettled(leg)
	}
	for _, id := range s.atStart[leg] {
		if id >= s.settled {
			s.extend(id, leg, End, s.stopsOn[leg], true)
		}
	}
	for !s.isDone() {
		frontier := s.nextRound(leg, since)
		if len(frontier) == 0 {
			return
		}
		since = int32(len(s.labels))
		for _, id := range frontier {
			s.extend(id, leg, StationOf(s.finder.stops[s.labels[id].stop].station), s.stopsOn[leg], true)
		}
	}
}

// nextRound lists the labels at a leg's stations from number since on. Where they are too many, each station keeps its share of the width.
func (s *tourSearch) nextRound(leg int, since int32) []int32 {
	total := 0
	for _, i := range s.stopsOn[leg] {
		total += countFrom(s.atStop[i], since)
	}
	s.frontier = s.frontier[:0]
	for _, i := range s.stopsOn[leg] {
		if total > s.width {
			share := (countFrom(s.atStop[i], since)*s.width + total - 1) / total
			s.atStop[i] = s.thin(s.atStop[i], since, share)
		}
		labels := s.atStop[i]
		s.frontier = append(s.frontier, labels[len(labels)-countFrom(labels, since):]...)
	}
	return s.frontier
}

// countFrom counts the labels from number since on. They are at the end of any list.
func countFrom(labels []int32, since int32) (count int) {
	for count < len(labels) && labels[len(labels)-1-count] >= since {
		count++
	}
	return count
}

// extend makes the labels that follow one at a place on a leg: at some of the leg's stops and, if asked, at its halt.
func (s *tourSearch) extend(id int32, leg int, from int32, stops []int32, toHalt bool) {
	l := s.labels[id]
	if l.beaten || l.bound >= s.best || !s.step() {
		return
	}
	if toHalt && leg == len(s.tour.Legs)-1 {
		s.finish(id, leg, from)
	} else if toHalt {
		s.steps = s.tour.advance(&l.State, hop{leg, from, End}, s.steps[:0])
		s.admitSteps(tourLabel{weight: l.weight, stop: noStop, parent: id, bannedFrom: l.bannedFrom}, leg, End)
	}
	for _, i := range stops {
		stop := &s.finder.stops[i]
		station := StationOf(stop.station)
		isTooHeavy := s.aim == lightest && l.weight+stop.weight >= s.best
		if isTooHeavy || station == from || s.isBanned(&l, stop.station) || s.isDone() {
			continue
		}
		watch := slices.Index(s.watched, station)
		if watch >= 0 && l.visited != nil && l.visited.Has(int32(watch)) {
			continue
		}
		s.steps = s.tour.advance(&l.State, hop{leg, from, station}, s.steps[:0])
		if len(s.steps) == 0 {
			continue
		}
		next := tourLabel{weight: l.weight, stop: i, parent: id, bannedFrom: s.bannedFrom(stop.station)}
		if !s.tour.endsLeg(leg, station) {
			next.visited = s.visiting(l.visited, watch)
		}
		s.admitSteps(next, leg, station)
	}
}

func (s *tourSearch) isBanned(l *tourLabel, to int32) bool {
	return l.bannedFrom != noBans && s.finder.bans.Forbid(l.bannedFrom, to)
}

func (s *tourSearch) bannedFrom(stop int32) int32 {
	if slices.ContainsFunc(s.finder.bans, func(ban Ban) bool { return ban.From == stop }) {
		return stop
	}
	return noBans
}

// visiting returns the visited stations with the one at a position among the watched, if that is not negative.
func (s *tourSearch) visiting(visited Set, watch int) Set {
	if watch < 0 {
		return visited
	}
	more := NewSets(1, len(s.watched))[0]
	copy(more, visited)
	more.Add(int32(watch))
	return more
}

// admitSteps completes a label by each of the steps to a place on a leg, and keeps those that are not beaten.
func (s *tourSearch) admitSteps(begun tourLabel, leg int, place int32) {
	endsLeg := s.tour.endsLeg(leg, place)
	for k := range s.steps {
		l, step := begun, &s.steps[k]
		l.State, l.earliest = step.State, step.Earliest
		s.weigh(&l, step)
		if l.bound >= s.best {
			continue
		}
		var isNew bool
		if endsLeg {
			// Each label is compared with all those at its place, so they must not pile up until the leg is done.
			if len(s.atStart[leg+1]) > 3*s.width {
				s.atStart[leg+1] = s.thin(s.atStart[leg+1], s.settled, s.width)
			}
			s.atStart[leg+1], isNew = s.admit(s.atStart[leg+1], &l)
		} else {
			s.atStop[l.stop], isNew = s.admit(s.atStop[l.stop], &l)
		}
		// A route that is found early prunes much, so a label whose charge is enough drives on at once.
		if isNew && endsLeg && step.StopsToGo == 0 && !s.tour.Legs[leg].chargesLater {
			s.finish(int32(len(s.labels)-1), leg+1, End)
		}
	}
}

func (s *tourSearch) weigh(l *tourLabel, step *Step) {
	switch s.aim {
	case lightest:
		if l.stop != noStop {
			stop := &s.finder.stops[l.stop]
			l.weight += stop.weight + stop.rate*step.Load
		}
		l.bound = l.weight + s.leastWeight*float64(step.StopsToGo) + s.leastRate*step.LoadToGo
	case fastest:
		l.bound = float64(step.Earliest)
	}
}

// admit adds a label to those at its place, unless one of them beats it. It takes out those that it beats.
func (s *tourSearch) admit(kept []int32, l *tourLabel) (_ []int32, isNew bool) {
	for _, id := range kept {
		if s.labels[id].beats(l) {
			return kept, false
		}
	}
	kept = slices.DeleteFunc(kept, func(id int32) bool {
		other := &s.labels[id]
		other.beaten = id >= s.settled && l.beats(other)
		return other.beaten
	})
	s.labels = append(s.labels, *l)
	return append(kept, int32(len(s.labels)-1)), true
}

// finish notes the route that goes on from a label, at a place on a leg, with no further stop.
func (s *tourSearch) finish(id int32, leg int, from int32) {
	l := &s.labels[id]
	if s.isBanned(l, End) {
		return
	}
	s.ways = append(s.ways[:0], Step{State: l.State})
	for ; leg < len(s.tour.Legs) && len(s.ways) > 0; leg++ {
		s.ways, s.spare = s.tour.advanceAll(s.ways, hop{leg, from, End}, s.spare[:0]), s.ways
		from = End
	}
	value := math.Inf(1)
	for _, end := range s.ways {
		value = min(value, float64(end.Time))
	}
	if len(s.ways) > 0 && s.aim != fastest {
		value = l.weight
	}
	if value < s.best {
		s.best, s.last = value, id
	}
}

// route returns the best one, in the finder's room for that.
func (s *tourSearch) route() Route {
	f := s.finder
	f.route = f.route[:0]
	for id := s.last; id != noLabel; id = s.labels[id].parent {
		if stop := s.labels[id].stop; stop != noStop {
			f.route = append(f.route, f.stops[stop].station)
		}
	}
	slices.Reverse(f.route)
	return f.route
}

// watchRepeats reports whether a route comes back to a station within a leg, and watches those stations from now on.
func (s *tourSearch) watchRepeats(route Route) (repeats bool) {
	for i, stop := range route {
		for k := i - 1; k >= 0 && LegOf(route[k]) == LegOf(stop); k-- {
			if route[k] != stop {
				continue
			}
			repeats = true
			if !slices.Contains(s.watched, StationOf(stop)) {
				s.watched = append(s.watched, StationOf(stop))
			}
		}
	}
	return repeats
}
