package search

import (
	"math/bits"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// splice moves trip q to the open station u, in place of one or two of its stops, if that
// lowers the energy. It returns the change in energy. It finds most of what a search would.
func (s *State) splice(q, u int32) float64 {
	gain, from, to := s.bestSplice(q, u)
	if to > 0 {
		s.spliced = append(append(append(s.spliced[:0], s.plan[q][:from]...), u), s.plan[q][to:]...)
		s.change(q, s.spliced)
	}
	return -gain
}

// bestSplice returns what splice would gain, and the stops that u would replace.
func (s *State) bestSplice(q, u int32) (gain float64, from, to int) {
	if s.metered() {
		return s.bestMeteredSplice(q, u)
	}
	trip, route := &s.in.Trips[q], s.plan[q]
	price := s.added(&s.stations[u], s.stations[u].load, trip.Load)
	best, slack := 1e-9, routes.Never
	in, out, into := trip.Graph.In(u), trip.Graph.Out(u), trip.Origin.Arc[u]
	for i, v := range route {
		if v == u {
			return 0, 0, 0
		}
		arrival, saved := into, -price
		into = in[v]
		for j := i; j < min(i+2, len(route)) && arrival <= trip.Limit; j++ {
			st, extra := &s.stations[route[j]], arrival+trip.Destination.Arc[u]
			if j+1 < len(route) {
				extra = arrival + out[route[j+1]]
			}
			if saved += s.added(st, st.load-trip.Load, trip.Load); saved <= best || extra > trip.Limit {
				continue
			}
			if slack == routes.Never {
				slack = trip.Limit - trip.Time(route)
			}
			for k := i; k <= j+1; k++ {
				extra -= trip.Arc(route.At(k-1), route.At(k))
			}
			if extra <= slack && (trip.Rule == nil || trip.Keeps(slices.Concat(route[:i], routes.Route{u}, route[j+1:]))) {
				best, from, to = saved, i, j+1
			}
		}
	}
	if to == 0 {
		return 0, 0, 0
	}
	return best, from, to
}

// sidestep moves trip q from station v to the best open station that can take v's place in its
// route, if the energy changes by less than below. It returns that change.
func (s *State) sidestep(q, v int32, below float64) float64 {
	if s.metered() {
		return s.sidestepMetered(q, v, below)
	}
	trip := &s.in.Trips[q]
	own := s.added(&s.stations[v], s.stations[v].load-trip.Load, trip.Load)
	best, least, gap := none, own+below, trip.Without(s.plan[q], v)
	heads, tails := gap.Ends()
	for w, word := range s.reach[q] {
		for word &= s.openSet[w] & heads[w] & tails[w]; word != 0; word &= word - 1 {
			u := int32(w*64 + bits.TrailingZeros64(word))
			if energy := s.added(&s.stations[u], s.stations[u].load, trip.Load); energy < least && gap.Takes(u) {
				best, least = u, energy
			}
		}
	}
	if best == none {
		return 0
	}
	s.replaceStop(q, v, best)
	return least - own
}

func (s *State) replaceStop(q, v, u int32) {
	s.spliced = append(s.spliced[:0], s.plan[q]...)
	s.spliced[slices.Index(s.spliced, v)] = u
	s.change(q, s.spliced)
}

// shed lets riders sidestep a station while it is overloaded, and returns the change in energy.
func (s *State) shed(v int32) (delta float64) {
	st := &s.stations[v]
	if st.load > st.capacity {
		s.Work += int64(len(st.riders) / tuning.QuickPerSearch)
	}
	for i := len(st.riders) - 1; i >= 0 && i < len(st.riders) && st.load > st.capacity; i-- {
		delta += s.sidestep(st.riders[i], v, -1e-9)
	}
	return delta
}
