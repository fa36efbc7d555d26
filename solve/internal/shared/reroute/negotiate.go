package reroute

import (
	"context"
)

// Fit reroutes trips among the open stations until none is overloaded. It gives
// up when the overload has not fallen for patience rounds, which proves nothing.
func (s *State) Fit(ctx context.Context, patience int) bool {
	least := s.Overload()
	for idle := 0; s.overloaded > 0 && idle < patience && ctx.Err() == nil; idle++ {
		s.Negotiate(tuning.FitRate)
		if idle%3 == 0 {
			s.EjectOverloads()
		}
		if overload := s.Overload(); overload < least {
			least, idle = overload, 0
		}
		if s.Pause != nil {
			s.Pause()
		}
	}
	return s.overloaded == 0
}

// Overload is the demand above capacity, summed over the stations.
func (s *State) Overload() float64 {
	total := 0.0
	for v := range s.Stations {
		total += max(0, s.Stations[v].Load-s.Stations[v].Capacity)
	}
	return total
}

// Negotiate moves the thresholds by rate times the excess load, and lets the trips of overloaded stations react.
func (s *State) Negotiate(rate float64) {
	for v := range s.Stations {
		st := &s.Stations[v]
		if excess := st.Load - st.Capacity; st.Open && excess > 0 {
			st.Shift += rate * min(max(excess, s.MeanLoad/2), 3*s.MeanLoad) * (0.5 + s.Random.Float64())
		} else if st.Open {
			st.Shift = max(0, st.Shift+rate*max(excess, -3*s.MeanLoad))
		}
	}
	offset := s.Random.IntN(len(s.Stations))
	for i := range s.Stations {
		if v := (i + offset) % len(s.Stations); s.Stations[v].Load > s.Stations[v].Capacity {
			s.relieve(int32(v))
		}
	}
	s.Commit()
}

// relieve lets a station's trips look for better routes until it is not overloaded.
func (s *State) relieve(v int32) {
	st := &s.Stations[v]
	s.Shed(v)
	if st.Load <= st.Capacity {
		return
	}
	s.scratch = append(s.scratch[:0], st.Trips...)
	offset := s.Random.IntN(len(s.scratch))
	for i := 0; i < min(max(tuning.SearchesPerRelief, len(s.scratch)/10), len(s.scratch)) && st.Load > st.Capacity; i++ {
		s.Improve(s.scratch[(i+offset)%len(s.scratch)])
	}
}

// Sweep lets the trips that stop in a region, or that are not served, look for a better route.
func (s *State) Sweep(ctx context.Context, region []bool) {
	offset := s.Random.IntN(len(s.plan))
	for i := range s.plan {
		const tripsPerLook = 64
		if i%tripsPerLook == 0 && ctx.Err() != nil {
			break
		}
		q := int32((i + offset) % len(s.plan))
		if len(s.plan[q]) == 0 || s.plan[q].Any(func(v int32) bool { return region[v] }) {
			s.Improve(q)
		}
	}
	s.Commit()
}

// Widen sets every station's capacity to the given one plus extra.
func (s *State) Widen(capacities []float64, extra float64) {
	s.resize(func(v int) float64 { return capacities[v] + extra })
}

// resize gives every station a new capacity, and forgets its price.
func (s *State) resize(capacity func(v int) float64) {
	s.overloaded = 0
	for v := range s.Stations {
		st := &s.Stations[v]
		st.Capacity = capacity(v)
		st.Shift = 0
		if st.Load > st.Capacity {
			s.overloaded++
		}
	}
}

// Pressure is how hard trips have been pushed away from a station, in units of demand.
func (s *State) Pressure(v int) float64 { return s.Stations[v].Shift }
