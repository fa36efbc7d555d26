package routes

import (
	"math"
	"slices"

	"crslp/internal/minheap"
)

// Ban forbids a trip the arcs from one node to some others.
type Ban struct {
	From int32
	To   []int32 // sorted
}

// Bans is all that one trip is forbidden.
type Bans []Ban

// Forbid reports whether an arc is banned.
func (bans Bans) Forbid(from, to int32) bool {
	for _, ban := range bans {
		if ban.From == from {
			if _, found := slices.BinarySearch(ban.To, to); found {
				return true
			}
		}
	}
	return false
}

// Allow reports whether a route uses no banned arc.
func (bans Bans) Allow(route Route) bool {
	for i := 0; i <= len(route) && len(bans) > 0; i++ {
		if bans.Forbid(route.At(i-1), route.At(i)) {
			return false
		}
	}
	return true
}

// stop is a station, or a tour's visit, that the current search may use.
type stop struct {
	station int32
	weight  float64
	rate    float64 // the further weight of a Metered trip's greatest load
	ahead   float64 // a lower bound on the weight of the stops after it
	last    Ticks   // its arc to the destination
	latest  Ticks   // a label must arrive before this to be of use
	// The cheapest label queued here, to skip those that it dominates.
	queuedCost float64
	queuedTime Ticks
}

type label struct {
	cost         float64
	time         Ticks
	stop, parent int32
}

// Finder finds routes. Call Begin, Allow for each station that may be used,
// then one search. Routes it returns are valid until the next Begin. Each
// goroutine needs its own; the zero value is ready.
type Finder struct {
	trip       *Trip
	bans       Bans
	stops      []stop
	labels     []label
	queue      minheap.Heap[float64]
	route      Route
	spare      Route
	onward     []onward
	exact      exactSearch
	tourSearch tourSearch
	backward   backward
	// rated says that some stop has a rate.
	rated bool
	// before is how many stops there were before the last Allow.
	before int
}

// Begin starts a search for trip.
func (f *Finder) Begin(trip *Trip, bans Bans) {
	f.trip, f.bans, f.stops = trip, bans, f.stops[:0]
	f.rated = false
	f.exact.explored = notExplored
	f.tourSearch.explored = notExplored
}

// Allow lets the route stop at one of the trip's stations, at a weight of 0 or more.
func (f *Finder) Allow(station int32, weight float64) {
	f.allow(stop{station: station, weight: weight})
}

func (f *Finder) allow(s stop) {
	f.before = len(f.stops)
	if f.trip.tour == nil {
		f.stops = append(f.stops, s)
		return
	}
	for _, s.station = range f.trip.tour.visits[s.station] {
		f.stops = append(f.stops, s)
	}
}

// Surcharge adds to the weight of each stop that is allowed what a function says of it.
func (f *Finder) Surcharge(of func(stop int32) float64) {
	for i := range f.stops {
		f.stops[i].weight += of(f.stops[i].station)
	}
}

// AllowStop is AllowPriced for one of the trip's Stops. A Metered trip may be allowed one several times, at different prices.
func (f *Finder) AllowStop(at int32, perStop, perLoad float64) {
	if !f.trip.Metered {
		perStop += perLoad
		perLoad = 0
	}
	f.stops = append(f.stops, stop{station: at, weight: perStop, rate: perLoad})
	f.rated = f.trip.Metered
}

// AllowPriced is Allow with a weight for the stop, and one for the trip's greatest load, of which it may put only
// a share there. It leaves out a station that must weigh below or more.
func (f *Finder) AllowPriced(station int32, perStop, perLoad, below float64) {
	if !f.trip.Metered {
		perStop += perLoad
		perLoad = 0
	}
	if perStop < below {
		f.allow(stop{station: station, weight: perStop, rate: perLoad})
		f.rated = f.rated || perLoad > 0
	}
}

// Retract takes back the last Allow.
func (f *Finder) Retract() {
	f.stops = f.stops[:f.before]
	if explored := f.resumable().exploredStops(); *explored > f.before {
		*explored = notExplored
	}
}

func (f *Finder) arc(from, to int32) Ticks {
	if f.bans != nil && f.bans.Forbid(from, to) {
		return Never
	}
	return f.trip.Arc(from, to)
}

// Cheapest returns a route in time of least weight, and that weight. If no
// route weighs less than below, it returns nil and below. It is exact: label
// setting on weight and time, pruned by the time and the stops still to go.
// Only on a long tour may it miss a lighter route, though it finds one if below is +Inf and there is any.
func (f *Finder) Cheapest(below float64) (Route, float64) { return f.cheapest(below, false) }

// Price is Cheapest for those who need a bound: no route weighs less than the value that it returns, on any trip.
func (f *Finder) Price(below float64) (Route, float64) {
	route, weight := f.Cheapest(below)
	if f.trip.tour == nil || f.tourSearch.isExact {
		return route, weight
	}
	return route, f.leastTourWeight(weight)
}

func (f *Finder) cheapest(below float64, onward bool) (Route, float64) {
	if f.trip.tour != nil {
		return f.bestTour(below, lightest)
	}
	if f.rated {
		return f.searchExactly(below, lightest)
	}
	trip, stops := f.trip, f.stops
	best, bestStop, bestParent := below, int32(-1), int32(-1)
	least, leastLast := math.Inf(1), math.Inf(1)
	for i := range stops {
		s := &stops[i]
		s.last = f.arc(s.station, End)
		if s.weight < least {
			least = s.weight
		}
		if s.last < Never && s.weight < leastLast {
			leastLast = s.weight
		}
		if s.weight < best && s.last < Never && f.arc(End, s.station)+s.last <= trip.Limit {
			best, bestStop = s.weight, int32(i)
		}
	}
	f.labels = f.labels[:0]
	f.queue.Reset()
	further := least+leastLast < best
	if further && onward {
		route, weight := f.lookAhead(best)
		if route != nil {
			return route, weight
		}
		further = weight < best
	}
	isRough := !onward && len(stops) < manyStops
	if further && !onward && !isRough {
		f.weighAhead(best)
	}
	for i := 0; i < len(stops) && further; i++ {
		s := &stops[i]
		if isRough {
			s.ahead = leastLast + least*float64(max(0, trip.Destination.Between[s.station]-1))
		}
		s.latest = trip.Limit - trip.Destination.Fastest[s.station] + 1
		s.queuedCost, s.queuedTime = math.Inf(1), Never
		if time := f.arc(End, s.station); time < s.latest && s.weight+s.ahead < best {
			f.push(label{s.weight, time, int32(i), -1})
		}
	}
	for f.queue.Len() > 0 {
		key, id := f.queue.Pop()
		if key >= best {
			break
		}
		l := f.labels[id]
		from := &stops[l.stop]
		if l.time >= from.latest {
			continue
		}
		from.latest = l.time
		arcs := trip.Graph.Out(from.station)
		for i := range stops {
			s := &stops[i]
			cost := l.cost + s.weight
			if cost >= best || (s.last >= Never && cost+s.ahead >= best) { // which spares the look at a far-off arc
				continue
			}
			time := l.time + arcs[s.station]
			if time >= s.latest || (f.bans != nil && f.bans.Forbid(from.station, s.station)) {
				continue
			}
			if time+s.last <= trip.Limit {
				best, bestStop, bestParent = cost, int32(i), id
			} else if cost+s.ahead < best && (cost < s.queuedCost || time < s.queuedTime) {
				f.push(label{cost, time, int32(i), id})
			}
		}
	}
	if bestStop < 0 {
		return nil, below
	}
	f.route = append(f.route[:0], stops[bestStop].station)
	for id := bestParent; id >= 0; id = f.labels[id].parent {
		f.route = append(f.route, stops[f.labels[id].stop].station)
	}
	slices.Reverse(f.route)
	if !trip.keepsRule(f.route) {
		return f.searchExactly(below, lightest)
	}
	if least == 0 {
		f.route = f.Trim(f.route)
	}
	return f.route, best
}

func (f *Finder) push(l label) {
	s := &f.stops[l.stop]
	if l.cost <= s.queuedCost {
		s.queuedCost, s.queuedTime = l.cost, l.time
	}
	f.queue.Push(l.cost+s.ahead, int32(len(f.labels)))
	f.labels = append(f.labels, l)
}
