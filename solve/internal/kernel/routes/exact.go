package routes

import (
	"math"
	"slices"
)

// aim says which route an exact search returns.
type aim int

const (
	lightest aim = iota
	fastest
	anyRoute
)

// exactLabel is the beginning of a route, under the trip's rule.
type exactLabel struct {
	State
	// relaxed is its time by the trip's own arcs.
	relaxed Ticks
	// weight is 0 unless the aim is the lightest. No route that begins so has a value below bound.
	weight, bound float64
	// stop is a position in the finder's stops, and parent one in the labels. Both are -1 at the origin.
	stop, parent int32
	// visited has those of its stops that are watched.
	visited Set
	beaten  bool
}

func (l *exactLabel) beats(other *exactLabel) bool {
	return l.weight <= other.weight && l.State.beats(&other.State) && l.visited.within(other.visited)
}

// exactSearch is the scratch space of searches under a rule.
type exactSearch struct {
	aim    aim
	labels []exactLabel
	// kept has, by stop, the labels there that no other beats.
	kept         [][]int32
	steps, final []Step
	// watched has the stops that a route may not repeat. It is nil until some route has tried to.
	watched Set
	// leastWeight and leastRate are those of any stop.
	leastWeight, leastRate float64
	// best is the value of the best route so far, and last the label of its last stop, or -1.
	best float64
	last int32
	// from and next are the labels at work. They are here since a rule takes their addresses, which would put locals on the heap.
	from, next exactLabel
	// explored is how many stops a search that found no route has all labels for, or notExplored. The first so many settled labels stay as they are.
	explored int
	settled  int32
	finder   *Finder
	patience
}

// searchExactly is label correcting under the trip's rule. It returns a route whose value is less than below, or nil.
//
// Coming back to a station can gain charge, but is no route. Remembering every stop would spoil dominance, so it
// watches only those that the best route has repeated, and searches again.
func (f *Finder) searchExactly(below float64, aim aim) (Route, float64) {
	e := &f.exact
	e.aim = aim
	e.watched = nil
	e.finder = f
	e.patience = patience{deadline: f.trip.Graph.Deadline}
	e.leastWeight, e.leastRate = f.leastWeights()
	for {
		f.correctLabels(below)
		if e.last < 0 || e.isOver {
			if aim == anyRoute && e.watched == nil && !e.isOver {
				e.explored = len(f.stops)
			}
			return nil, below
		}
		if !f.watchRepeats() {
			break
		}
	}
	f.route = f.route[:0]
	for id := e.last; id >= 0; id = e.labels[id].parent {
		f.route = append(f.route, f.stops[e.labels[id].stop].station)
	}
	slices.Reverse(f.route)
	if f.rated { // without one stop, the next would take on more
		return f.route, e.best
	}
	return f.Trim(f.route), e.best
}

// leastWeights returns the least weight and the least rate of any stop, or 0 if there is none.
func (f *Finder) leastWeights() (weight, rate float64) {
	for i, stop := range f.stops {
		if i == 0 {
			weight, rate = stop.weight, stop.rate
		}
		weight = min(weight, stop.weight)
		rate = min(rate, stop.rate)
	}
	return weight, rate
}

// watchRepeats reports whether the best route repeats a stop.
func (f *Finder) watchRepeats() (repeats bool) {
	e := &f.exact
	for id := e.last; id >= 0; id = e.labels[id].parent {
		stop := e.labels[id].stop
		for earlier := e.labels[id].parent; earlier >= 0; earlier = e.labels[earlier].parent {
			if e.labels[earlier].stop != stop {
				continue
			}
			if e.watched == nil {
				e.watched = NewSets(1, len(f.stops))[0]
			}
			e.watched.Add(stop)
			repeats = true
		}
	}
	return repeats
}

func (f *Finder) correctLabels(below float64) {
	e := &f.exact
	e.best = below
	e.last = -1
	e.explored = notExplored
	e.settled = 0
	e.labels = e.labels[:0]
	e.kept = emptied(e.kept, 0, len(f.stops))
	f.queue.Reset()
	f.extend(-1, 0)
	f.emptyQueue()
}

func (e *exactSearch) isAnswered() bool { return e.aim == anyRoute && e.last >= 0 }

func (f *Finder) emptyQueue() {
	e := &f.exact
	for f.queue.Len() > 0 && !e.isAnswered() && e.step() {
		_, id := f.queue.Pop()
		if l := &e.labels[id]; !l.beaten && l.bound < e.best {
			f.extend(id, 0)
		}
	}
}

// extend makes the labels that follow the one of this id, or the origin, at the stops from first on.
func (f *Finder) extend(id, first int32) {
	e, trip := &f.exact, f.trip
	l, next := &e.from, &e.next
	from, arcs := End, trip.Origin.Arc
	if id < 0 {
		*l = exactLabel{State: trip.Rule.Start(), stop: -1, visited: make(Set, len(e.watched))}
	} else {
		*l = e.labels[id]
		from = f.stops[l.stop].station
		arcs = trip.Graph.Out(from)
	}
	left := trip.Limit - l.relaxed
	for i := first; int(i) < len(f.stops) && !e.isAnswered(); i++ {
		stop := &f.stops[i]
		arc := arcs[stop.station]
		if arc+trip.Destination.Fastest[stop.station] > left {
			continue
		}
		isTooHeavy := e.aim == lightest && l.weight+stop.weight >= e.best
		isWatched := e.watched != nil && e.watched.Has(i)
		if isTooHeavy || (isWatched && l.visited.Has(i)) || f.bans.Forbid(from, stop.station) {
			continue
		}
		e.steps = trip.Rule.Drive(trip, &l.State, from, stop.station, e.steps[:0])
		if len(e.steps) == 0 {
			continue
		}
		*next = exactLabel{relaxed: l.relaxed + arc, stop: i, parent: id, visited: l.visited}
		if isWatched {
			next.visited = slices.Clone(l.visited)
			next.visited.Add(i)
		}
		for k := range e.steps {
			f.weigh(next, l, &e.steps[k])
			f.admit(next)
		}
	}
}

// weigh completes the label that a step leads to.
func (f *Finder) weigh(next, before *exactLabel, step *Step) {
	e := &f.exact
	next.State = step.State
	switch e.aim {
	case lightest:
		stop := &f.stops[next.stop]
		next.weight = before.weight + stop.weight + stop.rate*step.Load
		next.bound = next.weight + e.leastWeight*float64(step.StopsToGo) + e.leastRate*step.LoadToGo
	case fastest:
		next.bound = float64(step.Earliest)
	}
}

// admit keeps a label unless it is beaten. One that can end the trip need not go on.
func (f *Finder) admit(l *exactLabel) {
	e, trip := &f.exact, f.trip
	kept := e.kept[l.stop]
	if l.bound >= e.best || slices.ContainsFunc(kept, func(id int32) bool { return e.labels[id].beats(l) }) {
		return
	}
	id := int32(len(e.labels))
	kept = slices.DeleteFunc(kept, func(other int32) bool {
		e.labels[other].beaten = other >= e.settled && l.beats(&e.labels[other])
		return e.labels[other].beaten
	})
	e.kept[l.stop] = append(kept, id)
	e.labels = append(e.labels, *l)
	station := f.stops[l.stop].station
	e.final = e.final[:0]
	if l.relaxed+f.arc(station, End) <= trip.Limit {
		e.final = trip.Rule.Drive(trip, &l.State, station, End, e.final)
	}
	for _, end := range e.final {
		value := l.weight
		if e.aim == fastest {
			value = float64(end.Earliest)
		}
		if value < e.best {
			e.best = value
			e.last = id
		}
	}
	if len(e.final) == 0 {
		// Among equals, the one that is nearest to the destination goes first.
		tieBreak := float64(trip.toGo(station)) / float64(trip.Limit+1)
		f.queue.Push(l.bound+(1e-6*l.bound+1e-30)*tieBreak, id)
	}
}

// Any returns some route, or nil. Weights play no part.
func (f *Finder) Any() Route {
	if f.trip.Rule == nil {
		return f.Fastest()
	}
	if f.trip.tour != nil {
		return f.Trim(f.anyTour())
	}
	route, _ := f.searchExactly(math.Inf(1), anyRoute)
	return route
}

func (e *exactSearch) exploredStops() *int { return &e.explored }

func (e *exactSearch) resume() (found, isCertain bool) {
	f, first := e.finder, int32(e.explored)
	e.patience = patience{deadline: e.deadline}
	e.settled = int32(len(e.labels))
	e.kept = emptied(e.kept, e.explored, len(f.stops))
	for id := int32(-1); id < e.settled && !e.isAnswered(); id++ {
		if id < 0 || !e.labels[id].beaten {
			f.extend(id, first)
		}
	}
	f.emptyQueue()
	if e.last < 0 {
		return false, true
	}
	return true, !f.watchRepeats()
}

func (e *exactSearch) accept() { e.explored = len(e.finder.stops) }

func (e *exactSearch) forget() {
	for _, l := range e.labels[e.settled:] {
		e.kept[l.stop] = slices.DeleteFunc(e.kept[l.stop], func(id int32) bool { return id >= e.settled })
	}
	e.labels = e.labels[:e.settled]
	e.watched = nil
	e.best = math.Inf(1)
	e.last = -1
	e.finder.queue.Reset()
}
