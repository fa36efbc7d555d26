package search

import (
	"context"
)

// Fit reroutes trips among the open stations until none is overloaded. It gives
// up when the overload has not fallen for patience rounds, which proves nothing.
func (s *State) Fit(ctx context.Context, patience int) bool {
	least := s.Overload()
	for idle := 0; s.overloaded > 0 && idle < patience && ctx.Err() == nil; idle++ {
		if s.negotiate(tuning.FitRate); idle%3 == 0 {
			s.drain()
		}
		if overload := s.Overload(); overload < least {
			least, idle = overload, 0
		}
	}
	return s.overloaded == 0
}

// Overload is the demand above capacity, summed over the stations.
func (s *State) Overload() float64 {
	total := 0.0
	for v := range s.stations {
		total += max(0, s.stations[v].load-s.stations[v].capacity)
	}
	return total
}

// negotiate moves the thresholds by rate times the excess load, and lets the riders of overloaded stations react.
func (s *State) negotiate(rate float64) {
	for v := range s.stations {
		st := &s.stations[v]
		if excess := st.load - st.capacity; st.open && excess > 0 {
			st.shift += rate * min(max(excess, s.unit/2), 3*s.unit) * (0.5 + s.random.Float64())
		} else if st.open {
			st.shift = max(0, st.shift+rate*max(excess, -3*s.unit))
		}
	}
	offset := s.random.IntN(len(s.stations))
	for i := range s.stations {
		if v := (i + offset) % len(s.stations); s.stations[v].load > s.stations[v].capacity {
			s.relieve(int32(v))
		}
	}
	s.commit()
}

// relieve lets a station's riders look for better routes until it is not overloaded.
func (s *State) relieve(v int32) {
	st := &s.stations[v]
	if s.shed(v); st.load <= st.capacity {
		return
	}
	s.scratch = append(s.scratch[:0], st.riders...)
	offset := s.random.IntN(len(s.scratch))
	for i := 0; i < min(max(tuning.SearchesPerRelief, len(s.scratch)/10), len(s.scratch)) && st.load > st.capacity; i++ {
		s.improve(s.scratch[(i+offset)%len(s.scratch)])
	}
}

// sweep lets the trips that stop in a region, or that are not served, look for a better route.
func (s *State) sweep(region []bool) {
	offset := s.random.IntN(len(s.plan))
	for i := range s.plan {
		q := int32((i + offset) % len(s.plan))
		if len(s.plan[q]) == 0 || s.plan[q].Any(func(v int32) bool { return region[v] }) {
			s.improve(q)
		}
	}
	s.commit()
}

// Widen sets every station's capacity to the given one plus extra.
func (s *State) Widen(capacities []float64, extra float64) {
	s.resize(func(v int) float64 { return capacities[v] + extra })
}

// resize gives every station a new capacity, and forgets its price.
func (s *State) resize(capacity func(v int) float64) {
	s.overloaded = 0
	for v := range s.stations {
		st := &s.stations[v]
		if st.capacity, st.shift = capacity(v), 0; st.load > st.capacity {
			s.overloaded++
		}
	}
}

// Pressure is how hard trips have been pushed away from a station, in units of demand.
func (s *State) Pressure(v int) float64 { return s.stations[v].shift }
