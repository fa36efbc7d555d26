// Package search finds plans by local search. It proves nothing.
//
// Overloads are allowed but priced: a station's energy is half the square of
// its load above a threshold. Thresholds sink where an overload persists and
// recover where there is room, so congestion flows towards spare capacity.
package search

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// stopEnergy makes fewer stops better where nothing else does.
const stopEnergy = 1e-3

type station struct {
	open     bool
	load     float64
	capacity float64
	shift    float64 // how far the threshold lies below the capacity
	rate     float64 // the energy of each unit of load
	own      float64 // the load of the trip that is being routed
	riders   []int32
}

// dropRider looks from the end, where most leave: those of a station that closes, and those of a move that is undone.
func (st *station) dropRider(q int32) {
	last := len(st.riders) - 1
	seat := last
	for st.riders[seat] != q {
		seat--
	}
	st.riders[seat] = st.riders[last]
	st.riders = st.riders[:last]
}

// change is a trip's route before a move, as a range of State.oldStops.
type change struct{ trip, from, to int32 }

// State is a set of open stations and a route for each trip. Each goroutine needs its own.
type State struct {
	// Onward makes searches faster. They may then miss a trip's best route, but never leave it without one.
	Onward bool

	in       *model.Instance
	random   *rand.Rand
	finder   routes.Finder
	stations []station
	plan     model.Plan
	// stopLoads goes with the plan where loads vary with the route, and is nil otherwise.
	stopLoads [][]float64
	// unit is the mean demand, in which energy is measured.
	unit, half float64
	reach      []routes.Set // by trip: its stations
	openSet    routes.Set
	overloaded int
	// reward is the energy per unit of penalty of a trip left unserved under a budget.
	reward float64

	changes         []change
	oldStops        []int32
	scratch, usable []int32
	spliced         routes.Route
	chains
	// Work counts route searches: a clock that runs the same every time.
	Work int64
}

// New returns a state with no station open.
func New(in *model.Instance, seed uint64) *State {
	s := &State{
		in: in, random: rand.New(rand.NewPCG(seed, 0x5eed)), stations: make([]station, len(in.Stations)),
		plan: make(model.Plan, len(in.Trips)), reach: routes.NewSets(len(in.Trips), len(in.Stations)), openSet: routes.NewSets(1, len(in.Stations))[0], reward: tuning.Reward,
		usable: make([]int32, len(in.Stations)+1),
	}
	for v := range s.stations {
		s.stations[v].capacity = in.Stations[v].Capacity
	}
	for q := range in.Trips {
		s.unit += in.Trips[q].Load / float64(len(in.Trips))
		for _, v := range in.Trips[q].Stations {
			s.reach[q].Add(v)
		}
	}
	if in.LoadsVary() {
		s.stopLoads = make([][]float64, len(in.Trips))
	}
	s.half = 0.5 / (s.unit * s.unit)
	return s
}

func (s *State) metered() bool { return s.stopLoads != nil }

// Plan returns the present routes, which change with the state.
func (s *State) Plan() model.Plan { return s.plan }

func (s *State) setOpen(v int32, open bool) {
	if s.stations[v].open = open; open {
		s.openSet.Add(v)
	} else {
		s.openSet.Remove(v)
	}
}

// added is the energy of putting demand on top of load at a station.
func (s *State) added(st *station, load, demand float64) float64 {
	after := load + demand + st.shift - st.capacity
	stop := stopEnergy + st.rate*demand
	if after <= 0 {
		return stop
	}
	if before := after - demand; before > 0 {
		return stop + s.half*demand*(after+before)
	}
	return stop + s.half*after*after
}

// energyOf is what trip q adds to the energy, given all the others.
func (s *State) energyOf(q int32) float64 {
	if len(s.plan[q]) == 0 {
		return s.unservedEnergy(q)
	}
	energy, load := 0.0, s.in.Trips[q].Load
	for i, v := range s.plan[q] {
		if s.metered() {
			load = s.stopLoads[q][i]
		}
		st := &s.stations[routes.StationOf(v)]
		energy += s.added(st, st.load-load, load)
	}
	return energy
}

func (s *State) unservedEnergy(q int32) float64 {
	if !s.in.Partial() {
		return math.Inf(1)
	}
	return s.reward * s.in.Trips[q].Worth
}

// cheapest returns trip q's route of least energy through open stations, if that is under below.
func (s *State) cheapest(q int32, below float64) (routes.Route, float64) {
	s.Work++
	if s.metered() {
		return s.cheapestMetered(q, below)
	}
	trip, current := &s.in.Trips[q], s.plan[q]
	onward := s.Onward && len(current) > 1
	for _, v := range current {
		s.stations[v].own = trip.Load
	}
	s.finder.Begin(&trip.Trip, nil)
	for _, v := range s.openOf(q, onward) {
		st := &s.stations[v]
		if energy := s.added(st, st.load-st.own, trip.Load); energy < below {
			s.finder.Allow(v, energy)
		}
	}
	for _, v := range current {
		s.stations[v].own = 0
	}
	if onward {
		if route, energy := s.finder.Onward(below); route != nil || below < s.unservedEnergy(q) {
			return route, energy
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

// improve moves trip q to a route of less energy if there is one, and returns the change in energy.
func (s *State) improve(q int32) float64 {
	before := s.energyOf(q)
	if before < 1.5*stopEnergy {
		return 0
	}
	route, after := s.cheapest(q, min(before-1e-9, s.unservedEnergy(q)))
	if route == nil && after < s.unservedEnergy(q) {
		return 0
	}
	s.change(q, route)
	return after - before
}

// evict moves trip q off a station that has just closed. The change is +Inf when it must be served and cannot.
func (s *State) evict(q int32) float64 {
	before := s.energyOf(q)
	route, after := s.cheapest(q, s.unservedEnergy(q))
	if math.IsInf(after, 1) {
		return after
	}
	s.change(q, route)
	return after - before
}

// change is assign, noted so that it can be undone.
func (s *State) change(q int32, route routes.Route) {
	start := int32(len(s.oldStops))
	s.oldStops = append(s.oldStops, s.plan[q]...)
	s.changes = append(s.changes, change{q, start, int32(len(s.oldStops))})
	s.assign(q, route)
}

func (s *State) assign(q int32, route routes.Route) {
	if s.metered() {
		s.assignMetered(q, route)
		return
	}
	demand := s.in.Trips[q].Load
	for _, v := range s.plan[q] {
		if !slices.Contains(route, v) {
			st := &s.stations[v]
			st.dropRider(q)
			s.addLoad(st, -demand)
		}
	}
	for _, v := range route {
		if st := &s.stations[v]; !slices.Contains(s.plan[q], v) {
			st.riders = append(st.riders, q)
			s.addLoad(st, demand)
		}
	}
	s.plan[q] = append(s.plan[q][:0], route...)
}

func (s *State) addLoad(st *station, demand float64) {
	if st.load > st.capacity {
		s.overloaded--
	}
	if st.load += demand; len(st.riders) == 0 {
		st.load = 0
	}
	if st.load > st.capacity {
		s.overloaded++
	}
}

// commit makes the route changes so far final; undo takes them back.
func (s *State) commit() { s.changes, s.oldStops = s.changes[:0], s.oldStops[:0] }

func (s *State) undo() {
	for _, c := range slices.Backward(s.changes) {
		s.assign(c.trip, s.oldStops[c.from:c.to])
	}
	s.commit()
}

// Take opens the given stations, and takes over the routes of start that use only those.
func (s *State) Take(open func(v int32) bool, start model.Plan) {
	for v := range s.stations {
		s.setOpen(int32(v), open(int32(v)))
	}
	for q := range s.plan {
		var route routes.Route
		if start != nil && !start[q].Any(func(v int32) bool { return !open(v) }) {
			route = start[q]
		}
		s.assign(int32(q), route)
	}
}

// Reset is Take with the prices forgotten and the other trips routed. It reports whether every trip that must be served has a route.
func (s *State) Reset(open func(v int32) bool, start model.Plan) bool {
	s.Take(open, start)
	for v := range s.stations {
		s.stations[v].shift = 0
	}
	defer s.commit()
	for q, route := range s.plan {
		if len(route) == 0 {
			if s.evict(int32(q)); len(s.plan[q]) == 0 && !s.in.Partial() {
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
