package routes

import "math"

// Onward is Cheapest for local search, at a fraction of the time. The stations must have been allowed in the order
// of Trip.Stations, with weights above 0 and no bans. It may miss a route that turns back towards the origin.
func (f *Finder) Onward(below float64) (Route, float64) {
	return f.cheapest(below, len(f.stops) <= positionMask)
}

// onward is the lightest way on from a stop through later ones, if only each arc must be in time.
type onward struct {
	// way holds the bits of the weight, with the stop's own position in the lowest, so that one minimum finds both.
	way     uint64
	toGo    Ticks
	station int32
	next    int32
}

const (
	positionMask = 1<<12 - 1
	noWay        = 0x7ff << 52 // +Inf
)

func weightOf(way uint64) float64 { return math.Float64frombits(way &^ positionMask) }

// lookAhead gives each stop the weight of its way on, and returns the least weight from the origin.
// It also returns that route, if it weighs less than below and is in time as a whole.
func (f *Finder) lookAhead(below float64) (Route, float64) {
	trip, stops := f.trip, f.stops
	if cap(f.onward) < len(stops) {
		f.onward = make([]onward, 2*len(stops))
	}
	ways, first := f.onward[:len(stops)], uint64(noWay)
	// Among ways of equal weight, that which keeps nearest to the fastest route is most often in time.
	tieBreak := 1e-9 / float64(trip.Limit+1)
	for i := len(stops) - 1; i >= 0; i-- {
		s := &stops[i]
		since, toGo := trip.Origin.Fastest[s.station], trip.Destination.Fastest[s.station]
		best, next, left := uint64(0), End, trip.Limit-since
		if s.last > left {
			best = lightestWay(ways[i+1:], trip.Graph.Out(s.station), left)
			next = int32(best & positionMask)
		}
		s.ahead = weightOf(best)
		way := math.Float64bits(s.ahead+s.weight+tieBreak*float64(since+toGo))&^positionMask | uint64(i)
		ways[i] = onward{way, toGo, s.station, next}
		if trip.Origin.Arc[s.station]+toGo <= trip.Limit {
			first = min(first, way)
		}
	}
	if weightOf(first) >= below {
		return nil, below
	}
	f.route = f.route[:0]
	weight := 0.0
	for i := int32(first & positionMask); i != End; i = ways[i].next {
		f.route, weight = append(f.route, stops[i].station), weight+stops[i].weight
	}
	if weight >= below || trip.Time(f.route) > trip.Limit || !trip.keepsRule(f.route) {
		return nil, weight
	}
	return f.route, weight
}

// lightestWay returns the least way that arcs reach with time left to finish. It has no branch to mispredict.
func lightestWay(ways []onward, arcs []Ticks, left Ticks) uint64 {
	best := uint64(noWay)
	for j := range ways {
		w := &ways[j]
		best = min(best, w.way|uint64((left-w.toGo-arcs[w.station])>>63))
	}
	return best
}
