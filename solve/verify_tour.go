package solve

import (
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/solve/internal/kernel/tolerance"
)

// legOver returns the drive along an arc, with the timed stop at its end if that is a station.
func (p *Problem) legOver(q int, arc *expand.Arc, station int) replay.Leg {
	leg := replay.Leg{Km: arc.Km, Minutes: arc.Minutes - arc.RefuelMinutes, StopMinutes: arc.RefuelMinutes}
	leg.AboardMinutes = p.Networks[p.Trips[q].Network].AboardMinutes(arc)
	if station >= 0 {
		leg.ChargerKW = p.chargerKW(station)
	}
	return leg
}

// measureOf is what a leg counts towards a limit, without pauses.
func (p *Problem) measureOf(leg replay.Leg) float64 {
	switch p.Measure() {
	case expand.Distance:
		return leg.Km
	case expand.Driving:
		return leg.Minutes
	}
	return leg.Minutes + leg.StopMinutes - leg.DwellMinutes
}

// isAtHalt reports that a node is on the site of the halt at which a leg of trip q ends.
func (p *Problem) isAtHalt(q, leg, node int) bool {
	halts := p.halts(q)
	return leg < len(halts) && p.nodes()[node].Site == p.nodes()[halts[leg].Node].Site
}

// arcOn returns the drive between two nodes on a leg of trip q, or nil. The network's arc between them may be nil too.
func (p *Problem) arcOn(q, leg, from, to int, inNetwork *expand.Arc) *expand.Arc {
	own := p.ownLeg(q, leg)
	switch {
	case !own.IsOwn:
		return inNetwork
	case from == p.legEnd(q, leg-1) && to == p.legEnd(q, leg):
		return &expand.Arc{From: int32(from), To: int32(to), Km: own.Km, Minutes: own.Minutes}
	case from == p.legEnd(q, leg-1) && p.isAtHalt(q, leg, to):
		stop := p.Networks[p.Trips[q].Network].Rules.StopMinutes
		return &expand.Arc{From: int32(from), To: int32(to), Km: own.Km, Minutes: own.Minutes + stop, RefuelMinutes: stop}
	case inNetwork == nil || own.Stretch == 0:
		return nil
	}
	stretched := *inNetwork
	stretched.Km *= own.Stretch
	return &stretched
}

// tourLegs returns a tour's drives, and the station at the end of each or -1. It returns nil if the stops are no route at all.
func (v *verifier) tourLegs(q int, stops []int) (legs []replay.Leg, stations []int) {
	p, halts := v.p, v.p.halts(q)
	if len(stops) == 0 {
		stops = slices.Repeat([]int{AtHalt}, len(halts))
	}
	// since is where the present leg's stops begin.
	at, leg, since, dwelling := p.Trips[q].Origin, 0, 0, false
	for i, s := range append(slices.Clip(stops), AtHalt) {
		isInvalid := s < AtHalt || s >= len(v.built) || (s >= 0 && (dwelling || slices.Contains(stops[since:i], s)))
		if isInvalid || leg > len(halts) || (i == len(stops) && leg < len(halts)) {
			v.tripFault(q, "must pass each of its halts once, and on each leg stop at a station once, and at the halt's own last")
			return nil, nil
		}
		to := p.legEnd(q, leg)
		if s >= 0 {
			to = p.Stations[s].Node
		}
		if !dwelling {
			arc := p.arcOn(q, leg, at, to, v.arc(p.Trips[q].Network, at, to))
			if arc == nil {
				v.tripFault(q, fmt.Sprintf("cannot get from %q to %q: there is no road, or it is out of range", v.id(at), v.id(to)))
				return nil, nil
			}
			legs = append(legs, p.legOver(q, arc, s))
			stations = append(stations, s)
		}
		last := &legs[len(legs)-1]
		if s == AtHalt && leg < len(halts) && !dwelling {
			*last = last.AtHalt(halts[leg].DwellMinutes, halts[leg].ChargerKW)
		}
		dwelling = s >= 0 && p.isAtHalt(q, leg, to)
		if dwelling {
			*last = last.Dwelling(halts[leg].DwellMinutes)
		}
		if s == AtHalt {
			leg++
			since = i + 1
		}
		at = to
	}
	return legs, stations
}

// driveTour is drive for a trip with halts.
func (v *verifier) driveTour(q int, demand float64, stops []int) (km, minutes float64) {
	legs, stations := v.tourLegs(q, stops)
	if legs == nil {
		return 0, 0
	}
	truck := v.p.truck(q)
	drive := truck.Drive(legs)
	if leg, lack := truck.Shortfall(drive); leg >= 0 {
		v.tripFault(q, fmt.Sprintf("lacks the charge for %.9g km, %.9g km into its tour", lack, drive[leg].Km))
	}
	minutes = drive.Pauses()
	measured := drive.Pauses()
	sinceStopKm, holds := math.Inf(1), truck.Holds(legs, v.p.ServiceMinutes)
	for i, leg := range legs {
		km += leg.Km
		sinceStopKm += leg.Km
		minutes += leg.Minutes + leg.StopMinutes - leg.DwellMinutes
		measured += v.p.measureOf(leg)
		if s := stations[i]; s >= 0 {
			v.book(q, s, demand, drive[i].TakenKm(), holds[i])
			if sinceStopKm < truck.MinLegKm-tolerance.Limit {
				v.tripFault(q, fmt.Sprintf("stops at %q only %.9g km after its last stop, and the least is %.9g", v.id(v.p.Stations[s].Node), sinceStopKm, truck.MinLegKm))
			}
			sinceStopKm = 0
			if !v.built[s] {
				v.tripFault(q, fmt.Sprintf("stops at %q, which is not built", v.id(v.p.Stations[s].Node)))
			}
		}
	}
	if limit := v.p.Trips[q].Limit; measured > limit+tolerance.Limit {
		v.tripFault(q, fmt.Sprintf("takes %.9g, above its limit of %.9g", measured, limit))
	}
	return km, minutes
}
