package routes

import (
	"slices"
)

// Leg is a tour's drive to a halt. The last one ends the tour, and has no dwell.
type Leg struct {
	// Distance and Driving are the leg by those measures, with no stations. DirectKm and DirectTime are its own arc, or Never.
	Distance, Driving    Trip
	DirectKm, DirectTime Ticks
	// Wheel and DirectWheel are the driving without ferries. The former has no Graph if there are none.
	Wheel       Trip
	DirectWheel Ticks
	// IsOwn says that its own arc also leads to the station at its halt. Stretch multiplies the km of all others, and with 0 there are none.
	IsOwn   bool
	Stretch float64
	Dwell   Ticks
	// OwnCharger says that the vehicle charges during the dwell, and OwnGain is then as Vehicle.Gains.
	OwnCharger bool
	OwnGain    float64
	// AtHalt is the station on the halt's own site, or End.
	AtHalt int32

	// restKm and restTime are the least after this leg's halt.
	restKm, restTime Ticks
	// chargesLater says that a halt after this leg's has its own charger.
	chargesLater bool
}

// Counted is what a tour's limit holds for.
type Counted int

// All of a tour's time leaves out the dwells.
const (
	AllTime Counted = iota
	DrivingTime
	Distance
)

// Tour is the rule of a trip with halts. No relaxation goes with it, so it has a search of its own.
type Tour struct {
	Legs    []Leg
	Vehicle *Vehicle
	StartKm float64
	Limit   Ticks
	Counted Counted
	// If LongestHold is above 1, a stop's load is the time that it charges over Service, from 1 up to that.
	Service     Ticks
	LongestHold float64

	// visits has, by station, those that could be in time.
	visits map[int32][]int32
	// No stop adds more than mostGain km, or counts less than leastStopTime. No stop or halt lasts longer than longestHalt.
	mostGain                   float64
	leastStopTime, longestHalt Ticks
}

// NewTour completes a tour, and returns it as a trip. That has no stations unless some route with a stop keeps the rule.
// It also reports whether one with no stop does.
func NewTour(r *Tour, countsEnergy bool, finder *Finder) (trip Trip, direct bool) {
	first, last := &r.Legs[0].Driving, &r.Legs[len(r.Legs)-1].Driving
	trip = Trip{Graph: first.Graph, Origin: first.Origin, Destination: last.Destination, Limit: r.Limit, Rule: r, Metered: countsEnergy || r.countsHolds(), tour: r}
	least := r.sumUpLegs()
	if least > r.Limit {
		return trip, false
	}
	r.boundStops()
	if r.Allows(&trip, nil) {
		return trip, true
	}
	trip.Stations = r.listVisits(r.Limit - least)
	if !trip.HasRoute(finder) {
		trip.Stations = nil
	}
	return trip, false
}

func (r *Tour) countsHolds() bool { return r.LongestHold > 1 }

// stretched returns a distance in the network as it is on the leg.
func (l *Leg) stretched(km Ticks) Ticks {
	switch {
	case l.Stretch == 1:
		return km
	case l.Stretch == 0 || km >= Never:
		return Never
	}
	return Ticks(min(l.Stretch*float64(km), float64(Never)))
}

// onLeg is stretched for an amount in the measure of the limit.
func (r *Tour) onLeg(leg int, amount Ticks) Ticks {
	if l := &r.Legs[leg]; r.Counted == Distance || l.Stretch == 0 {
		return l.stretched(amount)
	}
	return amount
}

// measured is a leg by the measure of the limit, without any stops, and its own arc.
func (r *Tour) measured(leg int) (trip *Trip, direct Ticks) {
	if r.Counted == Distance {
		return &r.Legs[leg].Distance, r.Legs[leg].DirectKm
	}
	return &r.Legs[leg].Driving, r.Legs[leg].DirectTime
}

// leastOf is what a leg counts at the least.
func (r *Tour) leastOf(leg int) Ticks {
	measured, direct := r.measured(leg)
	return min(direct, r.onLeg(leg, measured.least()))
}

// sumUpLegs notes what follows each leg, and returns what the whole tour counts at the least.
func (r *Tour) sumUpLegs() (time Ticks) {
	var km Ticks
	charges := false
	for l := range slices.Backward(r.Legs) {
		leg := &r.Legs[l]
		leg.restTime = time
		leg.restKm = km
		leg.chargesLater = charges
		time = min(Never, time+r.leastOf(l))
		km = min(Never, km+min(leg.DirectKm, leg.stretched(leg.Distance.least())))
		charges = charges || leg.OwnCharger
	}
	return time
}

func (r *Tour) boundStops() {
	v := r.Vehicle
	r.mostGain = v.mostGain
	r.longestHalt = v.Stop
	r.leastStopTime = r.stopTime(len(r.Legs)-1, 0) // the last leg has no halt to stop at
	for l := range r.Legs {
		leg := &r.Legs[l]
		r.longestHalt = max(r.longestHalt, leg.Dwell)
		if leg.AtHalt != End {
			r.mostGain = max(r.mostGain, r.chargedAt(l, leg.AtHalt, 0))
			r.leastStopTime = min(r.leastStopTime, r.stopTime(l, leg.AtHalt))
		}
	}
}

// listVisits finds those whose detour and stop take no more than spare, and returns their stations.
func (r *Tour) listVisits(spare Ticks) (stations []int32) {
	r.visits = map[int32][]int32{}
	for l := range r.Legs {
		for _, v := range r.stationsWithin(l, r.leastOf(l)+spare) {
			if r.visits[v] == nil {
				stations = append(stations, v)
			}
			r.visits[v] = append(r.visits[v], Visit(v, l))
		}
	}
	return stations
}

// stationsWithin lists those at which a leg can stop, and count no more than so much.
func (r *Tour) stationsWithin(leg int, most Ticks) (stations []int32) {
	l := &r.Legs[leg]
	measured, direct := r.measured(leg)
	reach := most
	if r.Counted == Distance && l.Stretch > 0 {
		reach = Ticks(min(float64(most)/min(1, l.Stretch), float64(Unlimited))) + 1
	}
	for _, v := range measured.Graph.NewTrip(measured.Origin, measured.Destination, reach).Stations {
		if r.onLeg(leg, measured.Origin.Fastest[v]+measured.Destination.Fastest[v])+r.stopTime(leg, v) <= most {
			stations = append(stations, v)
		}
	}
	hasOwnArc := l.IsOwn && l.AtHalt != End && direct+r.stopTime(leg, l.AtHalt) <= most
	if hasOwnArc && !slices.Contains(stations, l.AtHalt) {
		stations = append(stations, l.AtHalt)
	}
	return stations
}

// loadAt is the share of the tour's greatest load that a stop on a leg puts on its station.
func (r *Tour) loadAt(leg int, station int32, arriving, leaving float64) float64 {
	v := r.Vehicle
	if !r.countsHolds() {
		return v.shareTaken(arriving, leaving)
	}
	hold := 1.0
	if station == r.Legs[leg].AtHalt {
		toFull := v.gainToFill(arriving) / v.Gains[station] * float64(v.Stop)
		hold = max(1, min(float64(r.Legs[leg].Dwell), toFull)/float64(r.Service))
	}
	return min(1, hold/r.LongestHold)
}

// endsLeg reports that a place, a station or End, is at a leg's halt.
func (r *Tour) endsLeg(leg int, place int32) bool { return place == End || place == r.Legs[leg].AtHalt }

// standing is how long the vehicle stands at a place on a leg.
func (r *Tour) standing(leg int, place int32) Ticks {
	switch place {
	case End:
		return r.Legs[leg].Dwell
	case r.Legs[leg].AtHalt:
		return max(r.Vehicle.Stop, r.Legs[leg].Dwell)
	}
	return r.Vehicle.Stop
}

// stopTime is what that counts towards the limit.
func (r *Tour) stopTime(leg int, place int32) Ticks {
	switch {
	case r.Counted != AllTime:
		return 0
	case r.endsLeg(leg, place):
		return r.standing(leg, place) - r.Legs[leg].Dwell
	}
	return r.Vehicle.Stop
}

// chargedAt returns the charge with which a vehicle leaves a place on a leg.
func (r *Tour) chargedAt(leg int, place int32, arriving float64) float64 {
	v := r.Vehicle
	switch {
	case place == End && r.Legs[leg].OwnCharger:
		return v.chargedBy(arriving, r.Legs[leg].OwnGain)
	case place == End:
		return arriving
	case v.Gains == nil:
		return v.Range
	}
	return v.chargedBy(arriving, v.Gains[place]*float64(r.standing(leg, place))/float64(v.Stop))
}

// lookAhead notes what must still be taken on after a place on a leg, and returns the least that the way on counts.
func (r *Tour) lookAhead(step *Step, leg int, place int32) Ticks {
	l, v := &r.Legs[leg], r.Vehicle
	km, time, charges := l.restKm, l.restTime, l.chargesLater
	if !r.endsLeg(leg, place) {
		measured, _ := r.measured(leg)
		km = min(Never, km+l.stretched(l.Distance.toGo(place)))
		time = min(Never, time+r.onLeg(leg, measured.toGo(place)))
		charges = charges || l.OwnCharger
	}
	lack := 0.0
	if !charges {
		lack = v.lack(kmOf(km), step.Charge)
	}
	step.StopsToGo = v.stopsOf(lack, r.mostGain)
	step.LoadToGo = lack / v.Range
	if r.countsHolds() {
		step.LoadToGo = float64(step.StopsToGo) / r.LongestHold
	}
	// With ferries, the time that is left says nothing of the pauses.
	if !r.hasDriver() || time >= Never || l.Wheel.Graph != nil {
		return time + Ticks(step.StopsToGo)*r.leastStopTime
	}
	pauses := v.Driver.pausesIn(&step.State, time)
	return time + Ticks(step.StopsToGo)*r.leastStopTime + v.Driver.beyond(pauses, pauses.all, r.longestHalt)
}

// hasDriver is false where there is no limit for pauses to break.
func (r *Tour) hasDriver() bool { return r.Vehicle.Driver.given() && r.Limit < Unlimited }
