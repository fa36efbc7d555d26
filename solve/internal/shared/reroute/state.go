// Package reroute moves trips among open stations, in search of routes that overload none. It proves nothing.
//
// Overloads are allowed but priced, as in an augmented Lagrangian: a station's penalty is half the square of
// its load above a threshold. Thresholds sink where an overload persists and
// recover where there is room, so congestion flows towards spare capacity.
package reroute

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// StopPenalty makes fewer stops better where nothing else does.
const StopPenalty = 1e-3

// Station is one of the instance's, as it stands.
type Station struct {
	Open     bool
	Load     float64
	Capacity float64
	Shift    float64 // how far the threshold lies below the capacity
	Rate     float64 // the penalty of each unit of load
	own      float64 // the load of the trip that is being routed
	Trips    []int32 // those that stop here
}

// dropTrip looks from the end, where most leave: those of a station that closes, and those of a move that is undone.
func (st *Station) dropTrip(q int32) {
	last := len(st.Trips) - 1
	seat := last
	for st.Trips[seat] != q {
		seat--
	}
	st.Trips[seat] = st.Trips[last]
	st.Trips = st.Trips[:last]
}

// change is a trip's route before a move, as a range of State.oldStops.
type change struct{ trip, from, to int32 }

// State is a set of open stations and a route for each trip. Each goroutine needs its own.
type State struct {
	// Onward makes searches faster. They may then miss a trip's best route, but never leave it without one.
	Onward bool
	// Pause, if set, is called between the rounds of Fit, which can be many and slow.
	Pause func()

	in       *model.Instance
	Random   *rand.Rand
	finder   routes.Finder
	Stations []Station
	plan     model.Plan
	// stopLoads goes with the plan where loads vary with the route, and is nil otherwise.
	stopLoads [][]float64
	// MeanLoad is the mean demand, in which penalty is measured.
	MeanLoad float64
	// half turns the square of an excess load into a penalty.
	half       float64
	reach      []routes.Set // by trip: its stations
	openSet    routes.Set
	overloaded int
	// LossPenalty is that of each unit of worth that is left unserved.
	LossPenalty float64

	changes                  []change
	oldStops                 []int32
	scratch, usable, touched []int32
	spliced                  routes.Route
	chains
	// Work counts route searches: a clock that runs the same every time.
	Work int64
}

// New returns a state with no station open.
func New(in *model.Instance, seed uint64) *State {
	s := &State{
		in: in, Random: rand.New(rand.NewPCG(seed, 0x5eed)), Stations: make([]Station, len(in.Stations)),
		plan: make(model.Plan, len(in.Trips)), reach: routes.NewSets(len(in.Trips), len(in.Stations)), openSet: routes.NewSets(1, len(in.Stations))[0], LossPenalty: tuning.LossPenalty,
		usable: make([]int32, len(in.Stations)+1),
	}
	for v := range s.Stations {
		s.Stations[v].Capacity = in.Stations[v].Capacity
	}
	for q := range in.Trips {
		s.MeanLoad += in.Trips[q].Load / float64(len(in.Trips))
		for _, v := range in.Trips[q].Stations {
			s.reach[q].Add(v)
		}
	}
	if in.LoadsVary() {
		s.stopLoads = make([][]float64, len(in.Trips))
	}
	s.half = 0.5 / (s.MeanLoad * s.MeanLoad)
	return s
}

func (s *State) metered() bool { return s.stopLoads != nil }

// Plan returns the present routes, which change with the state.
func (s *State) Plan() model.Plan { return s.plan }

// SetOpen opens or closes a station. It moves no trip.
func (s *State) SetOpen(v int32, open bool) {
	s.Stations[v].Open = open
	if open {
		s.openSet.Add(v)
	} else {
		s.openSet.Remove(v)
	}
}

// added is the penalty of putting demand on top of load at a station.
func (s *State) added(st *Station, load, demand float64) float64 {
	after := load + demand + st.Shift - st.Capacity
	stop := StopPenalty + st.Rate*demand
	if after <= 0 {
		return stop
	}
	if before := after - demand; before > 0 {
		return stop + s.half*demand*(after+before)
	}
	return stop + s.half*after*after
}

// PenaltyOf is what trip q adds to the penalty, given all the others.
func (s *State) PenaltyOf(q int32) float64 {
	if len(s.plan[q]) == 0 {
		return s.PenaltyUnserved(q)
	}
	penalty, load := 0.0, s.in.Trips[q].Load
	for i, v := range s.plan[q] {
		if s.metered() {
			load = s.stopLoads[q][i]
		}
		st := &s.Stations[routes.StationOf(v)]
		penalty += s.added(st, st.Load-load, load)
	}
	return penalty
}

// PenaltyUnserved is that of leaving trip q unserved, and +Inf if it must be served.
func (s *State) PenaltyUnserved(q int32) float64 {
	if !s.in.Objective.MayLose() {
		return math.Inf(1)
	}
	return s.LossPenalty * s.in.Trips[q].Worth
}

// Cheapest returns trip q's route of least penalty through open stations, if that is under below.
func (s *State) Cheapest(q int32, below float64) (routes.Route, float64) {
	s.Work++
	if s.metered() {
		return s.cheapestMetered(q, below)
	}
	trip, current := &s.in.Trips[q], s.plan[q]
	onward := s.Onward && len(current) > 1
	for _, v := range current {
		s.Stations[v].own = trip.Load
	}
	s.finder.Begin(&trip.Trip, nil)
	for _, v := range s.openOf(q, onward) {
		st := &s.Stations[v]
		if penalty := s.added(st, st.Load-st.own, trip.Load); penalty < below {
			s.finder.Allow(v, penalty)
		}
	}
	for _, v := range current {
		s.Stations[v].own = 0
	}
	if onward {
		if route, penalty := s.finder.Onward(below); route != nil || below < s.PenaltyUnserved(q) {
			return route, penalty
		}
	}
	return s.finder.Cheapest(below)
}

// openOf returns trip q's open stations, if asked with the nearest to its origin first.
func (s *State) openOf(q int32, ordered bool) []int32 {
	list, count, open := s.usable, 0, s.openSet
	if ordered {
		for _, v := range s.in.Trips[q].Stations {
			list[count] = v
			count += int(open[v>>6] >> (v & 63) & 1)
		}
		return list[:count]
	}
	for w, word := range s.reach[q] {
		for word &= open[w]; word != 0; word, count = word&(word-1), count+1 {
			list[count] = int32(w*64 + bits.TrailingZeros64(word))
		}
	}
	return list[:count]
}

// Improve moves trip q to a route of less penalty if there is one, and returns the change in penalty.
func (s *State) Improve(q int32) float64 {
	before := s.PenaltyOf(q)
	if before < 1.5*StopPenalty {
		return 0
	}
	route, after := s.Cheapest(q, min(before-1e-9, s.PenaltyUnserved(q)))
	if route == nil && after < s.PenaltyUnserved(q) {
		return 0
	}
	s.Change(q, route)
	return after - before
}

// Evict moves trip q off a station that has just closed. The change is +Inf when it must be served and cannot.
func (s *State) Evict(q int32) float64 {
	before := s.PenaltyOf(q)
	route, after := s.Cheapest(q, s.PenaltyUnserved(q))
	if math.IsInf(after, 1) {
		return after
	}
	s.Change(q, route)
	return after - before
}

// Change is Assign, noted so that it can be undone.
func (s *State) Change(q int32, route routes.Route) {
	start := int32(len(s.oldStops))
	s.oldStops = append(s.oldStops, s.plan[q]...)
	s.changes = append(s.changes, change{q, start, int32(len(s.oldStops))})
	s.Assign(q, route)
}

// Assign gives trip q a copy of a route, which may be empty.
func (s *State) Assign(q int32, route routes.Route) {
	if s.metered() {
		s.assignMetered(q, route)
		return
	}
	demand := s.in.Trips[q].Load
	for _, v := range s.plan[q] {
		if !slices.Contains(route, v) {
			st := &s.Stations[v]
			st.dropTrip(q)
			s.addLoad(st, -demand)
		}
	}
	for _, v := range route {
		if st := &s.Stations[v]; !slices.Contains(s.plan[q], v) {
			st.Trips = append(st.Trips, q)
			s.addLoad(st, demand)
		}
	}
	s.plan[q] = append(s.plan[q][:0], route...)
}

func (s *State) addLoad(st *Station, demand float64) {
	if st.Load > st.Capacity {
		s.overloaded--
	}
	st.Load += demand
	if len(st.Trips) == 0 {
		st.Load = 0
	}
	if st.Load > st.Capacity {
		s.overloaded++
	}
}

// Commit makes the route changes so far final.
func (s *State) Commit() { s.changes, s.oldStops = s.changes[:0], s.oldStops[:0] }

// Undo takes back the route changes since the last Commit.
func (s *State) Undo() {
	for _, c := range slices.Backward(s.changes) {
		s.Assign(c.trip, s.oldStops[c.from:c.to])
	}
	s.Commit()
}

// Take opens the given stations, and takes over the routes of start that use only those.
func (s *State) Take(open func(v int32) bool, start model.Plan) {
	for v := range s.Stations {
		s.SetOpen(int32(v), open(int32(v)))
	}
	for q := range s.plan {
		var route routes.Route
		if start != nil && !start[q].Any(func(v int32) bool { return !open(v) }) {
			route = start[q]
		}
		s.Assign(int32(q), route)
	}
}

// Reset is Take with the prices forgotten and the other trips routed. It reports whether every trip that must be served has a route.
func (s *State) Reset(open func(v int32) bool, start model.Plan) bool {
	s.Take(open, start)
	for v := range s.Stations {
		s.Stations[v].Shift = 0
	}
	defer s.Commit()
	for q, route := range s.plan {
		if len(route) == 0 {
			s.Evict(int32(q))
			if len(s.plan[q]) == 0 && !s.in.Objective.MayLose() {
				return false
			}
		}
	}
	return true
}

// ResetTo takes over a plan and the stations that it uses.
func (s *State) ResetTo(plan model.Plan) bool {
	loads := s.in.Loads(plan)
	return s.Reset(func(v int32) bool { return loads[v] > 0 }, plan)
}

// IsOverloaded reports that some station is.
func (s *State) IsOverloaded() bool { return s.overloaded > 0 }

// Changes counts the route changes since the last Commit.
func (s *State) Changes() int { return len(s.changes) }
