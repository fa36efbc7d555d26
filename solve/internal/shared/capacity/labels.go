package capacity

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// liftedTrip holds the stations added so far that weigh less than the trip's target, and the ways through them.
type liftedTrip struct {
	target   int // every route must weigh this much
	settled  bool
	stations []int32
	weights  []int
	// sides[0] runs from the origin, and sides[1] back from the destination.
	sides [2]side
}

type side struct {
	// labels lists the ways to a station that no other beats in both weight and time.
	labels []label
	// toBeat has a row for each level c below the target: by position in
	// stations, the time that a new way with c weight before the station must beat.
	toBeat []routes.Ticks
	// tested has, by level, the least time to the station under test.
	tested []routes.Ticks
}

// label is a way to a station. Its level is its weight, the station's included.
type label struct {
	time           routes.Ticks
	station, level int32
}

func (t *liftedTrip) reset(trip *routes.Trip, target int, settled bool) {
	t.target, t.settled, t.stations, t.weights = target, settled, t.stations[:0], t.weights[:0]
	for i := 0; i < len(t.sides) && !settled; i++ {
		s, size := &t.sides[i], target*(len(trip.Stations)+1)
		s.labels, s.toBeat = s.labels[:0], slices.Grow(s.toBeat[:0], size)[:size]
		s.tested = s.toBeat[size-target:]
	}
}

// test labels station v, and returns the weight that it needs.
func (t *liftedTrip) test(trip *routes.Trip, v int32) int {
	t.sides[0].test(trip.Origin, trip.Graph.In(v), v)
	t.sides[1].test(trip.Destination, trip.Graph.Out(v), v)
	before, after := t.sides[0].tested, t.sides[1].tested
	for total := range t.target {
		for c := 0; c <= total; c++ {
			if before[c]+after[total-c] <= trip.Limit {
				return t.target - total
			}
		}
	}
	return 0
}

func (s *side) test(near *routes.Terminal, arcs []routes.Ticks, v int32) {
	own := s.tested
	for c := range own {
		own[c] = near.Arc[v]
	}
	if near.Arc[v] <= near.Fastest[v] {
		return
	}
	for _, l := range s.labels {
		if time := l.time + arcs[l.station]; time < own[l.level] {
			own[l.level] = time
		}
	}
	for c := 1; c < len(own); c++ {
		own[c] = min(own[c], own[c-1])
	}
}

// keep adds the station just tested, and passes its labels on. pending is scratch space.
func (t *liftedTrip) keep(trip *routes.Trip, v int32, weight int, pending *[]label) {
	if weight >= t.target || t.settled {
		return
	}
	t.stations, t.weights = append(t.stations, v), append(t.weights, weight)
	width, at := len(trip.Stations), len(t.stations)-1
	for i, far := range [2]*routes.Terminal{trip.Destination, trip.Origin} {
		s, toBeat := &t.sides[i], trip.Limit-far.Fastest[v]+1
		*pending = (*pending)[:0]
		for c, time := range s.tested {
			if c+weight >= t.target {
				toBeat = 0
			} else if time < toBeat {
				toBeat, *pending = time, append(*pending, label{time, v, int32(c + weight)})
			}
			s.toBeat[c*width+at] = toBeat
		}
		s.labels = append(s.labels, *pending...)
		for next := 0; next < len(*pending); next++ { //nolint:intrange // the list grows in the loop
			l := (*pending)[next]
			arcs, row := trip.Graph.Out(l.station), s.toBeat[int(l.level)*width:][:len(t.stations)]
			if i == 1 {
				arcs = trip.Graph.In(l.station)
			}
			for k, u := range t.stations {
				if time := l.time + arcs[u]; time < row[k] {
					for c := int(l.level)*width + k; c < t.target*width && time < s.toBeat[c]; c += width {
						s.toBeat[c] = time
					}
					*pending = append(*pending, s.note(label{time, u, l.level + int32(t.weights[k])}))
				}
			}
		}
	}
}

// note stores a label, in place of a slower one if there is one.
func (s *side) note(l label) label {
	for i := range s.labels {
		if old := &s.labels[i]; old.station == l.station && old.level == l.level {
			old.time = l.time
			return l
		}
	}
	s.labels = append(s.labels, l)
	return l
}
