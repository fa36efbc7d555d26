package reroute

import (
	"math/bits"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// Splice moves trip q to the open station u, in place of one or two of its stops, if that
// lowers the penalty. It returns the change in penalty. It finds most of what a search would.
func (s *State) Splice(q, u int32) float64 {
	gain, from, to := s.bestSplice(q, u)
	if to > 0 {
		s.spliced = append(append(append(s.spliced[:0], s.plan[q][:from]...), u), s.plan[q][to:]...)
		s.Change(q, s.spliced)
	}
	return -gain
}

// bestSplice returns what Splice would gain, and the stops that u would replace.
func (s *State) bestSplice(q, u int32) (gain float64, from, to int) {
	if s.metered() {
		return s.bestMeteredSplice(q, u)
	}
	trip, route := &s.in.Trips[q], s.plan[q]
	price := s.added(&s.Stations[u], s.Stations[u].Load, trip.Load)
	best, slack := 1e-9, routes.Never
	in, out, into := trip.Graph.In(u), trip.Graph.Out(u), trip.Origin.Arc[u]
	for i, v := range route {
		if v == u {
			return 0, 0, 0
		}
		arrival, saved := into, -price
		into = in[v]
		for j := i; j < min(i+2, len(route)) && arrival <= trip.Limit; j++ {
			st, extra := &s.Stations[route[j]], arrival+trip.Destination.Arc[u]
			if j+1 < len(route) {
				extra = arrival + out[route[j+1]]
			}
			saved += s.added(st, st.Load-trip.Load, trip.Load)
			if saved <= best || extra > trip.Limit {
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

// Sidestep moves trip q from station v to the best open station that can take v's place in its
// route, if the penalty changes by less than below. It returns that change.
func (s *State) Sidestep(q, v int32, below float64) float64 {
	if s.metered() {
		return s.sidestepMetered(q, v, below)
	}
	trip := &s.in.Trips[q]
	own := s.added(&s.Stations[v], s.Stations[v].Load-trip.Load, trip.Load)
	best, least, gap := None, own+below, trip.Without(s.plan[q], v)
	heads, tails := gap.Ends()
	for w, word := range s.reach[q] {
		for word &= s.openSet[w] & heads[w] & tails[w]; word != 0; word &= word - 1 {
			u := int32(w*64 + bits.TrailingZeros64(word))
			if penalty := s.added(&s.Stations[u], s.Stations[u].Load, trip.Load); penalty < least && gap.Takes(u) {
				best, least = u, penalty
			}
		}
	}
	if best == None {
		return 0
	}
	s.replaceStop(q, v, best)
	return least - own
}

func (s *State) replaceStop(q, v, u int32) {
	s.spliced = append(s.spliced[:0], s.plan[q]...)
	s.spliced[slices.Index(s.spliced, v)] = u
	s.Change(q, s.spliced)
}

// Shed lets trips sidestep a station while it is overloaded, and returns the change in penalty.
func (s *State) Shed(v int32) (delta float64) {
	st := &s.Stations[v]
	if st.Load > st.Capacity {
		s.Work += int64(len(st.Trips) / QuickPerSearch)
	}
	for i := len(st.Trips) - 1; i >= 0 && i < len(st.Trips) && st.Load > st.Capacity; i-- {
		delta += s.Sidestep(st.Trips[i], v, -1e-9)
	}
	return delta
}

// SpliceGain is what Splice would gain.
func (s *State) SpliceGain(q, u int32) float64 {
	gain, _, _ := s.bestSplice(q, u)
	return gain
}

// StandIns appends the closed stations that are in range of the stops before and after v on trip q's route.
func (s *State) StandIns(stations []int32, q, v int32) []int32 {
	gap := s.in.Trips[q].Without(s.plan[q], v)
	heads, tails := gap.Ends()
	for i, word := range s.reach[q] {
		for word &= heads[i] & tails[i] &^ s.openSet[i]; word != 0; word &= word - 1 {
			stations = append(stations, int32(i*64+bits.TrailingZeros64(word)))
		}
	}
	return stations
}

// Settle lets trips move off the stations that the changes since the last Commit have overloaded. It returns the change in penalty.
func (s *State) Settle() (delta float64) {
	s.touched = s.touched[:0]
	for _, c := range s.changes {
		for _, stop := range s.plan[c.trip] {
			v := routes.StationOf(stop)
			isOverloaded := s.Stations[v].Load > s.Stations[v].Capacity
			if isOverloaded && !slices.Contains(s.oldStops[c.from:c.to], v) && !slices.Contains(s.touched, v) {
				s.touched = append(s.touched, v)
			}
		}
	}
	for _, v := range s.touched {
		delta += s.Shed(v)
	}
	return delta
}

// Overstatement is by how much a station's price, times its load, is above its penalty.
func (s *State) Overstatement(v int32) float64 {
	st := &s.Stations[v]
	excess := max(0, st.Load+st.Shift-st.Capacity)
	return s.half * excess * (2*st.Load - excess)
}
