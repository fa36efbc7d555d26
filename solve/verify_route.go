package solve

import (
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/replay"
	"crslp/solve/internal/kernel/tolerance"
)

// drive sends some demand of trip q along a route.
func (v *verifier) drive(q int, demand float64, stops []int) (km, minutes float64) {
	trip := v.p.Trips[q]
	if v.p.isTour(q) {
		return v.driveTour(q, demand, stops)
	}
	arcs := v.arcsOf(q, stops)
	if arcs == nil {
		return 0, 0
	}
	measured := 0.0
	for _, arc := range arcs {
		measured += v.p.measure(arc)
		km += arc.Km
		minutes += arc.Minutes
	}
	if isTimed(v.p.Networks[trip.Network]) {
		pauses := v.replay(q, demand, stops, arcs)
		measured += pauses
		minutes += pauses
	} else {
		v.refuel(q, demand, stops, arcs)
	}
	if measured > trip.Limit+tolerance.Limit {
		v.tripFault(q, fmt.Sprintf("takes %.9g, above its limit of %.9g", measured, trip.Limit))
	}
	if v.p.TotalLimits != nil && minutes > v.p.TotalLimits[q]+tolerance.Limit {
		v.tripFault(q, fmt.Sprintf("takes %.9g minutes with its stops and breaks, above its limit of %.9g for those", minutes, v.p.TotalLimits[q]))
	}
	return km, minutes
}

// arcsOf returns a route's, valid until the next call. It returns nil if the stops are no route at all.
func (v *verifier) arcsOf(q int, stops []int) []*expand.Arc {
	trip := v.p.Trips[q]
	v.arcs = v.arcs[:0]
	at := trip.Origin
	driveTo := func(to int) {
		arc := v.arc(trip.Network, at, to)
		if arc == nil {
			v.tripFault(q, fmt.Sprintf("cannot get from %q to %q: there is no road, or it is out of range", v.id(at), v.id(to)))
			arc = &expand.Arc{To: int32(to)}
		}
		v.arcs = append(v.arcs, arc)
		at = to
	}
	for i, s := range stops {
		if s < 0 || s >= len(v.built) || slices.Contains(stops[:i], s) {
			v.tripFault(q, "stops at a station twice, or at one that does not exist")
			return nil
		}
		if !v.built[s] {
			v.tripFault(q, fmt.Sprintf("stops at %q, which is not built", v.id(v.p.Stations[s].Node)))
		}
		driveTo(v.p.Stations[s].Node)
	}
	driveTo(trip.Destination)
	return v.arcs
}

// refuel books the stops of a vehicle that takes on what the leg before used, or what the next one needs.
func (v *verifier) refuel(q int, demand float64, stops []int, arcs []*expand.Arc) {
	network := v.p.Networks[v.p.Trips[q].Network]
	for i, s := range stops {
		km := arcs[i].Km
		if network.Rules.Ahead {
			km = arcs[i+1].Km
		}
		if network.Rules.Ahead && i == len(stops)-1 {
			km += network.Vehicle.ReserveKm
		}
		v.Loads[s] += demand
		v.RefuelledKm[s] += demand * km
	}
}

// truck is trip q's vehicle, with the trip's own start.
func (p *Problem) truck(q int) replay.Truck {
	network := p.Networks[p.Trips[q].Network]
	truck := replay.Truck{Vehicle: network.Vehicle, Rules: network.Rules}
	truck.StartKm = p.startKm(q)
	return truck
}

// replay books timed stops, checks that the charge lasts, and returns the driver's least pauses.
func (v *verifier) replay(q int, demand float64, stops []int, arcs []*expand.Arc) (pauses float64) {
	legs := make([]replay.Leg, len(arcs))
	for i, arc := range arcs {
		station := -1
		if i < len(stops) {
			station = stops[i]
		}
		legs[i] = v.p.legOver(q, arc, station)
	}
	truck := v.p.truck(q)
	drive := truck.Drive(legs)
	if leg, km := truck.Shortfall(drive); leg >= 0 {
		v.tripFault(q, fmt.Sprintf("lacks the charge for %.9g km on its way to %q", km, v.id(int(arcs[leg].To))))
	}
	for i, s := range stops {
		v.book(q, s, demand, drive[i].TakenKm(), 1)
	}
	return drive.Pauses()
}

// book adds a timed stop of some of trip q to a station's load. It holds a charger for so many times ServiceMinutes.
func (v *verifier) book(q, station int, demand, takenKm, hold float64) {
	v.RefuelledKm[station] += demand * takenKm
	if v.p.EnergyPerKm == nil {
		v.Loads[station] += demand * hold
	} else {
		v.Loads[station] += demand * takenKm * v.p.EnergyPerKm[v.p.Trips[q].Network]
	}
}
