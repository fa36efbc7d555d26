// Package greedy searches for the stations that serve the most for their price, ignoring capacities. It proves nothing.
package greedy

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// state is a set of open stations, the trips that they serve, and what each further station would add.
type state struct {
	in   *model.Instance
	open []bool
	// paid lists the open stations that have a price, which add up to spent. lost is the penalty of the trips not served.
	paid        []int32
	spent, lost float64
	plan        model.Plan
	// completers lists, for a trip that is not served, the stations that would each give it a route.
	completers [][]int32
	// By station: the penalty of the trips that it would complete, and of those that stop there.
	gain, carried []float64
	prober        routes.Prober
	// The journal has the stations flipped and the trips changed since the last commit, and in lists what those had before.
	flipped, lists []int32
	changed        []change
	// Work counts effort in route searches: a clock that runs the same every time.
	Work int64
}

// change says where in lists a trip's earlier route begins, and then its completers.
type change struct{ trip, route, completers int32 }

func newState(in *model.Instance) *state {
	n := len(in.Stations)
	s := &state{
		in: in, open: make([]bool, n), plan: make(model.Plan, len(in.Trips)), completers: make([][]int32, len(in.Trips)),
		gain: make([]float64, n), carried: make([]float64, n),
	}
	for v := range s.open {
		s.open[v] = s.price(int32(v)) == 0
	}
	for q := range in.Trips {
		s.lost += in.Trips[q].Worth
		s.update(int32(q))
	}
	s.commit()
	return s
}

func (s *state) price(v int32) float64 { return s.in.Stations[v].Price + s.in.Stations[v].Cost }

func (s *state) commit() { s.flipped, s.lists, s.changed = s.flipped[:0], s.lists[:0], s.changed[:0] }

// undo goes back to the last commit.
func (s *state) undo() {
	for _, v := range s.flipped {
		s.toggle(v)
	}
	for _, c := range slices.Backward(s.changed) {
		q := c.trip
		s.count(q, -1)
		s.plan[q], s.completers[q] = append(s.plan[q][:0], s.lists[c.route:c.completers]...), append(s.completers[q][:0], s.lists[c.completers:]...)
		s.count(q, 1)
		s.lists = s.lists[:c.route]
	}
	s.commit()
}

func (s *state) toggle(v int32) {
	if s.open[v] = !s.open[v]; s.open[v] {
		s.paid, s.spent = append(s.paid, v), s.spent+s.price(v)
	} else {
		s.paid, s.spent = slices.DeleteFunc(s.paid, func(u int32) bool { return u == v }), s.spent-s.price(v)
	}
}

// flip opens a closed station, or closes an open one.
func (s *state) flip(v int32) {
	s.toggle(v)
	s.flipped = append(s.flipped, v)
	for _, q := range s.in.Stations[v].Users {
		if len(s.plan[q]) == 0 || (!s.open[v] && s.plan[q].Uses(v)) {
			s.update(q)
		}
	}
}

// count adds trip q to the sums, or with a sign of -1 takes it out.
func (s *state) count(q int32, sign float64) {
	penalty := sign * s.in.Trips[q].Worth
	for _, v := range s.completers[q] {
		s.gain[v] += penalty
	}
	for _, stop := range s.plan[q] {
		v := routes.StationOf(stop)
		s.carried[v] += penalty
	}
	if len(s.plan[q]) > 0 {
		s.lost -= penalty
	}
}

// update finds trip q a route, or else its completers.
func (s *state) update(q int32) {
	s.Work++
	s.changed = append(s.changed, change{q, int32(len(s.lists)), int32(len(s.lists) + len(s.plan[q]))})
	s.lists = append(append(s.lists, s.plan[q]...), s.completers[q]...)
	s.count(q, -1)
	defer s.count(q, 1)
	trip := &s.in.Trips[q].Trip
	if s.plan[q], s.completers[q] = s.prober.Route(trip, s.open, s.plan[q][:0]), s.completers[q][:0]; len(s.plan[q]) == 0 {
		before := s.prober.Trials
		s.completers[q] = s.prober.Completers(trip, s.open, s.completers[q])
		s.Work += s.prober.Trials - before
	}
}
