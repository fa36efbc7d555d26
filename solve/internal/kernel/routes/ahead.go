package routes

import (
	"math"
	"math/bits"
	"slices"
)

// manyStops is the number from which a search first works out what lies ahead of each stop. Below it, a rough bound is quicker.
const manyStops = 32

// lookFurther allows for the lightest route being late, though each of its arcs could be in time.
const lookFurther = 0.002

// backward is the scratch space of that.
type backward struct {
	// waiting has the stations whose way on is not known yet, and stopAt their positions in the stops.
	waiting Set
	stopAt  []int32
}

// weighAhead gives each stop the least weight of those after it, over arcs that each could be in time. It looks no further
// than a route that weighs below, or than the lightest that it finds. The stops that are left then get a lower bound.
//
// This is Dijkstra's algorithm from the destination. The weights are on the stations, so the first successor to be settled
// is a stop's best, and a word of bits finds 64 such stops at once.
func (f *Finder) weighAhead(below float64) {
	trip, b := f.trip, &f.backward
	n := trip.Graph.n
	b.waiting = slices.Grow(b.waiting[:0], (n+63)/64)[:(n+63)/64]
	b.stopAt = slices.Grow(b.stopAt[:0], n)[:n]
	clear(b.waiting)
	leastFirst, reached := math.Inf(1), math.Inf(1)
	for i := range f.stops {
		s := &f.stops[i]
		if trip.Origin.near.Has(s.station) {
			leastFirst = min(leastFirst, s.weight)
		}
		b.waiting.Add(s.station)
		b.stopAt[s.station] = int32(i)
		if f.canEnd(s) {
			f.queue.Push(s.weight, int32(i))
		}
	}
	for left := len(f.stops); left > 0 && f.queue.Len() > 0; {
		weight, next := f.queue.Pop()
		if weight+leastFirst >= below {
			reached = weight
			break
		}
		v := f.stops[next].station
		into, latest := trip.Graph.In(v), trip.Limit-trip.Destination.Fastest[v]
		for w, word := range trip.Graph.tails[v] {
			for word &= b.waiting[w]; word != 0; word &= word - 1 {
				u := int32(w*64 + bits.TrailingZeros64(word))
				if trip.Origin.Fastest[u]+into[u] > latest {
					continue
				}
				s := &f.stops[b.stopAt[u]]
				s.ahead = weight
				b.waiting.Remove(u)
				left--
				if trip.Origin.Arc[u]+into[u] <= latest {
					below = min(below, (s.weight+weight)*(1+lookFurther))
				}
				if !f.canEnd(s) {
					f.queue.Push(weight+s.weight, b.stopAt[u])
				}
			}
		}
	}
	for u := range b.waiting.All {
		f.stops[b.stopAt[u]].ahead = reached
	}
	f.queue.Reset()
}

// canEnd reports that a stop could be the last of a route in time.
func (f *Finder) canEnd(s *stop) bool { return f.trip.Origin.Fastest[s.station]+s.last <= f.trip.Limit }
