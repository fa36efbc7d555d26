package routes

import (
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// A stop of a tour is a visit: a station, with the number of its leg in the high bits. On the first leg, as on any
// other trip, that is just the station.
const legShift = 20

// MostLegs is that of a tour.
const MostLegs = 1 << 10

// Visit returns the stop at a station on a leg.
func Visit(station int32, leg int) int32 { return station | int32(leg)<<legShift }

// StationOf returns a stop's.
func StationOf(stop int32) int32 { return stop & (1<<legShift - 1) }

// LegOf returns a stop's.
func LegOf(stop int32) int { return int(stop >> legShift) }

// Uses reports that a route stops at a station, on any leg.
func (r Route) Uses(station int32) bool {
	return slices.ContainsFunc(r, func(stop int32) bool { return StationOf(stop) == station })
}

// Any reports that a test holds for one of a route's stations.
func (r Route) Any(holds func(station int32) bool) bool {
	return slices.ContainsFunc(r, func(stop int32) bool { return holds(StationOf(stop)) })
}

// Leg is a tour's drive to a halt. The last one ends the tour, and has no dwell.
type Leg struct {
	// Distance and Driving are the leg by those measures, with no stations. DirectKm and DirectTime are its own arc, or Never.
	Distance, Driving    Trip
	DirectKm, DirectTime Ticks
	Dwell                Ticks
	// OwnCharger says that the vehicle charges during the dwell, and OwnGain is then as Vehicle.Gains.
	OwnCharger bool
	OwnGain    float64
	// AtHalt is the station on the halt's own site, or End.
	AtHalt int32

	// restKm and restTime are the least after this leg's halt. chargesLater says that this or a later halt has its own charger.
	restKm, restTime Ticks
	chargesLater     bool
}

// Counted is what a tour's limit holds for.
type Counted int

// All of a tour's time leaves out the dwells.
const (
	AllTime Counted = iota
	DrivingTime
	Distance
)

// Tour is the rule of a trip with halts. No relaxation goes with it, so every search is the exact one.
type Tour struct {
	Legs    []Leg
	Vehicle *Vehicle
	StartKm float64
	Limit   Ticks
	Counted Counted
	// visits has, by station, those that could be in time.
	visits map[int32][]int32
}

// measured is a leg by the measure of the limit, without any stops, and its own arc.
func (r *Tour) measured(leg int) (trip *Trip, direct Ticks) {
	if r.Counted == Distance {
		return &r.Legs[leg].Distance, r.Legs[leg].DirectKm
	}
	return &r.Legs[leg].Driving, r.Legs[leg].DirectTime
}

// NewTour completes a tour, and returns it as a trip. That has no stations unless some route with a stop keeps the rule.
// It also reports whether one with no stop does.
func NewTour(r *Tour, metered bool, finder *Finder) (trip Trip, direct bool) {
	last := len(r.Legs) - 1
	least := make([]Ticks, len(r.Legs))
	var total, km Ticks
	for l := last; l >= 0; l-- {
		leg := &r.Legs[l]
		leg.restTime = total
		leg.restKm = km
		leg.chargesLater = leg.OwnCharger || (l < last && r.Legs[l+1].chargesLater)
		measured, own := r.measured(l)
		least[l] = min(own, measured.least())
		total = min(Never, total+least[l])
		km = min(Never, km+min(leg.DirectKm, leg.Distance.least()))
	}
	first := &r.Legs[0].Driving
	trip = Trip{Graph: first.Graph, Origin: first.Origin, Destination: r.Legs[last].Driving.Destination, Limit: r.Limit, Rule: r, Metered: metered, tour: r}
	if total > r.Limit {
		return trip, false
	}
	if r.Allows(&trip, nil) {
		return trip, true
	}
	r.visits = map[int32][]int32{}
	for l := range r.Legs {
		measured, _ := r.measured(l)
		left := r.Limit - total + least[l]
		for _, v := range measured.Graph.NewTrip(measured.Origin, measured.Destination, left).Stations {
			if measured.Origin.Fastest[v]+measured.Destination.Fastest[v]+r.stopTime(Visit(v, l)) > left {
				continue
			}
			if r.visits[v] == nil {
				trip.Stations = append(trip.Stations, v)
			}
			r.visits[v] = append(r.visits[v], Visit(v, l))
		}
	}
	if !trip.HasRoute(finder) {
		trip.Stations = nil
	}
	return trip, false
}

// IsTour reports that the trip has halts.
func (t *Trip) IsTour() bool { return t.tour != nil }

// StopsAt appends the stops that the trip can make at one of its stations.
func (t *Trip) StopsAt(stops []int32, station int32) []int32 {
	if t.tour == nil {
		return append(stops, station)
	}
	return append(stops, t.tour.visits[station]...)
}

// Stops lists all that the trip can make. The list must not be changed.
func (t *Trip) Stops() (stops []int32) {
	if t.tour == nil {
		return t.Stations
	}
	for _, v := range t.Stations {
		stops = t.StopsAt(stops, v)
	}
	return stops
}

func (r *Tour) isAtHalt(stop int32) bool { return r.Legs[LegOf(stop)].AtHalt == StationOf(stop) }

// stopTime is what a stop counts towards the limit.
func (r *Tour) stopTime(stop int32) Ticks {
	switch {
	case r.Counted != AllTime:
		return 0
	case r.isAtHalt(stop):
		return max(0, r.Vehicle.Stop-r.Legs[LegOf(stop)].Dwell)
	}
	return r.Vehicle.Stop
}

// leaving returns the leg on which a vehicle leaves a stop, and its station or else End.
func (r *Tour) leaving(stop int32) (leg int, station int32) {
	switch {
	case stop == End:
		return 0, End
	case r.isAtHalt(stop):
		return LegOf(stop) + 1, End
	}
	return LegOf(stop), StationOf(stop)
}

// hop is a drive within a leg, and the halt at its end.
type hop struct{ km, driving, halt Ticks }

func (r *Tour) hop(leg int, from, to int32) hop {
	l := &r.Legs[leg]
	if from == End && to == End {
		return hop{km: l.DirectKm, driving: l.DirectTime}
	}
	return hop{km: l.Distance.Arc(from, to), driving: l.Driving.Arc(from, to)}
}

// follow appends the hops from one stop to the next. It returns the charge on leaving that, or at the tour's end,
// and the share of the range that is taken on there. It reports whether the stops are in order and the charge lasts.
func (r *Tour) follow(hops []hop, charge float64, from, to int32) (_ []hop, leaving, load float64, ok bool) {
	v := r.Vehicle
	leg, at := r.leaving(from)
	lastLeg, station := len(r.Legs)-1, End
	if to != End {
		lastLeg, station = LegOf(to), StationOf(to)
	}
	if lastLeg < leg || lastLeg >= len(r.Legs) || from == to && to != End {
		return hops, 0, 0, false
	}
	for ; leg < lastLeg; leg++ {
		h, l := r.hop(leg, at, End), &r.Legs[leg]
		h.halt = l.Dwell
		charge -= kmOf(h.km)
		if charge < -tolerance.Charge {
			return hops, 0, 0, false
		}
		if l.OwnCharger {
			charge = v.chargedBy(charge, l.OwnGain)
		}
		hops = append(hops, h)
		at = End
	}
	h := r.hop(leg, at, station)
	charge -= kmOf(h.km)
	if to == End {
		return append(hops, h), charge, 0, charge >= v.Reserve-tolerance.Charge
	}
	if charge < -tolerance.Charge {
		return hops, 0, 0, false
	}
	h.halt = v.Stop
	if r.isAtHalt(to) {
		h.halt = max(v.Stop, r.Legs[leg].Dwell)
	}
	leaving = v.Range
	if v.Gains != nil {
		leaving = v.chargedBy(charge, v.Gains[station]*float64(h.halt)/float64(v.Stop))
	}
	return append(hops, h), leaving, v.shareTaken(charge, leaving), true
}

// Start implements Rule.
func (r *Tour) Start() State { return State{Charge: r.StartKm} }

// Drive implements Rule.
func (r *Tour) Drive(_ *Trip, state *State, from, to int32, steps []Step) []Step {
	var room [8]hop
	hops, charge, load, ok := r.follow(room[:0], state.Charge, from, to)
	if !ok {
		return steps
	}
	next := Step{State: *state, Load: load}
	next.Charge = charge
	for _, h := range hops {
		if r.Counted == Distance {
			next.Time += h.km
		} else {
			next.Time += h.driving
		}
	}
	toGo := Ticks(0)
	if to != End {
		next.Time += r.stopTime(to)
		toGo = r.lookAhead(&next, to)
	}
	if next.Time+toGo > r.Limit {
		return steps
	}
	first := len(steps)
	steps = append(steps, Step{State: next.State})
	if r.Vehicle.Driver.given() && r.Limit < Unlimited {
		steps = r.pause(steps, first, hops, to != End, r.Limit-toGo)
	}
	for i := first; i < len(steps); i++ {
		next.State = steps[i].State
		next.Earliest = next.Time + toGo
		steps[i] = next
	}
	return steps
}

// lookAhead notes what must still be taken on after a stop, and returns the least time from there.
func (r *Tour) lookAhead(step *Step, stop int32) Ticks {
	l, station := &r.Legs[LegOf(stop)], StationOf(stop)
	if !l.chargesLater {
		km := kmOf(min(Never, l.Distance.toGo(station)+l.restKm))
		lack := max(0, km+r.Vehicle.Reserve-step.Charge-2*tolerance.Charge)
		step.StopsToGo = int(min(1e6, lack/r.Vehicle.Range+0.999999))
		step.LoadToGo = lack / r.Vehicle.Range
	}
	measured, _ := r.measured(LegOf(stop))
	return measured.toGo(station) + l.restTime
}

// pause replaces the steps from first on by the ways in which a driver can make the hops by a time.
func (r *Tour) pause(steps []Step, first int, hops []hop, haltsAtEnd bool, latest Ticks) []Step {
	driver := &r.Vehicle.Driver
	for i, h := range hops {
		end := len(steps)
		for k := first; k < end; k++ {
			steps = driver.drive(steps[k].State, h.driving, latest, steps)
		}
		if i < len(hops)-1 || haltsAtEnd {
			steps = driver.halt(steps, end, h.halt)
		}
		ways, kept := steps[end:], first
		for k := range ways {
			if ways[k].Time > latest || isBeaten(ways, k) {
				ways[k].StopsToGo = -1
			}
		}
		for _, way := range ways {
			if way.StopsToGo == 0 {
				steps[kept] = way
				kept++
			}
		}
		steps = steps[:kept]
	}
	return steps
}

// time is that of a route with its pauses, or Never if it breaks the rule.
func (r *Tour) time(trip *Trip, route Route) Ticks {
	var room [2][6]Step
	steps, next := append(room[0][:0], Step{State: r.Start()}), room[1][:0]
	for i := 0; i <= len(route); i++ {
		next = next[:0]
		for k := range steps {
			if !isBeaten(steps, k) {
				next = r.Drive(trip, &steps[k].State, route.At(i-1), route.At(i), next)
			}
		}
		steps, next = next, steps
	}
	least := Never
	for _, end := range steps {
		least = min(least, end.Time)
	}
	return least
}

// Allows implements Rule.
func (r *Tour) Allows(trip *Trip, route Route) bool { return r.time(trip, route) <= r.Limit }

// Second implements Rule.
func (*Tour) Second() *Trip { return nil }

// Additive implements Rule.
func (*Tour) Additive() bool { return false }

func (r *Tour) shares(route Route, yield func(station int32, share float64) bool) {
	var room [8]hop
	charge := r.StartKm
	for i, stop := range route {
		_, leaving, share, lasted := r.follow(room[:0], charge, route.At(i-1), stop)
		if !lasted { // no plan has such a route, but a search may weigh one
			leaving = r.Vehicle.Range
			share = 1
		}
		charge = leaving
		if !yield(StationOf(stop), share) {
			return
		}
	}
}
