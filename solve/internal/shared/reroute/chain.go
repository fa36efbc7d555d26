package reroute

import (
	"math"
	"math/bits"
	"slices"

	"crslp/internal/minheap"
)

// None stands for no station, or no trip.
const None int32 = -1

// link is how a chain reaches a station: trip moves to it from another, after which need must leave it.
type link struct {
	from, trip int32
	need       float64
	done       bool
}

// chains is the scratch space of EjectOverloads.
type chains struct {
	links []link // by station
	queue minheap.Heap[float64]
}

// EjectOverloads passes each overload along an ejection chain of sidesteps to a station with room. Prices bring
// loads near the capacities, but never quite settle. It gives up at an overload that has no chain.
func (s *State) EjectOverloads() {
	if s.metered() || s.Overload() > tuning.ChainOverload*s.MeanLoad {
		return
	}
	defer s.Commit()
	offset := s.Random.IntN(len(s.Stations))
	for i := range s.Stations {
		v := int32((i + offset) % len(s.Stations))
		for s.Stations[v].Load > s.Stations[v].Capacity {
			end := s.findChain(v)
			if end == None {
				return
			}
			for ; end != v; end = s.links[end].from {
				l := s.links[end]
				s.replaceStop(l.trip, l.from, end)
			}
		}
	}
}

// findChain returns the station with room at which a chain from v ends, or none. It goes on from
// the station that must pass on least. With equal demands this is a search for an augmenting path.
func (s *State) findChain(v int32) int32 {
	s.links = slices.Grow(s.links[:0], len(s.Stations))[:len(s.Stations)]
	for u := range s.links {
		s.links[u] = link{need: math.Inf(1)}
	}
	s.links[v] = link{from: None, trip: None}
	s.queue.Reset()
	for s.queue.Push(0, v); s.queue.Len() > 0; {
		_, from := s.queue.Pop()
		if s.links[from].done {
			continue
		}
		s.links[from].done = true
		s.Work += int64(len(s.Stations[from].Trips) / QuickPerSearch)
		for _, q := range s.Stations[from].Trips {
			if s.in.Trips[q].Load >= s.links[from].need && !s.inChain(q, from) {
				if end := s.extendChain(q, from); end != None {
					return end
				}
			}
		}
	}
	return None
}

// inChain reports that the chain to v moves trip q already. Two sidesteps of one trip might not both be in time.
func (s *State) inChain(q, v int32) bool {
	for ; v != None; v = s.links[v].from {
		if s.links[v].trip == q {
			return true
		}
	}
	return false
}

// extendChain links the stations that trip q can sidestep to, and returns one that has room, or none.
func (s *State) extendChain(q, from int32) int32 {
	trip, route := &s.in.Trips[q], s.plan[q]
	gap := trip.Without(route, from)
	heads, tails := gap.Ends()
	for w, word := range s.reach[q] {
		for word &= s.openSet[w] & heads[w] & tails[w]; word != 0; word &= word - 1 {
			u := int32(w*64 + bits.TrailingZeros64(word))
			need := min(trip.Load, s.Stations[u].Load+trip.Load-s.Stations[u].Capacity)
			if l := &s.links[u]; !l.done && need < l.need && gap.Takes(u) {
				*l = link{from: from, trip: q, need: need}
				if need <= 0 {
					return u
				}
				s.queue.Push(need, u)
			}
		}
	}
	return None
}
