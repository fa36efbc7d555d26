package solve

import (
	"errors"
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/solve/internal/kernel/routes"
)

func isTimed(network *expand.Network) bool { return network.Rules.Timed() }

func (p *Problem) hasTimedStops() bool { return slices.ContainsFunc(p.Networks, isTimed) }

// startKm is trip q's charge at its origin.
func (p *Problem) startKm(q int) float64 {
	if p.StartKm != nil {
		return p.StartKm[q]
	}
	return p.Networks[p.Trips[q].Network].Vehicle.StartKm
}

func (p *Problem) chargerKW(station int) float64 {
	if p.ChargerKW == nil {
		return 0
	}
	return p.ChargerKW[station]
}

// greatestLoad is the most that trip q can put on one station.
func (p *Problem) greatestLoad(q int) float64 {
	trip := p.Trips[q]
	if p.EnergyPerKm == nil {
		return trip.Demand * p.longestHold(q)
	}
	return trip.Demand * p.EnergyPerKm[trip.Network] * p.Networks[trip.Network].Vehicle.RangeKm
}

// longestHold is the most times ServiceMinutes that a charge of trip q can last, and at least 1.
func (p *Problem) longestHold(q int) float64 {
	longest := 1.0
	if p.ServiceMinutes == 0 || p.Networks[p.Trips[q].Network].Rules.Battery.KWh == 0 {
		return longest
	}
	for _, halt := range p.halts(q) {
		longest = max(longest, halt.DwellMinutes/p.ServiceMinutes)
	}
	return longest
}

func (p *Problem) hasLongHolds() bool {
	for q := 0; q < len(p.Halts) && p.ServiceMinutes > 0; q++ {
		if p.longestHold(q) > 1 {
			return true
		}
	}
	return false
}

// hasEach reports that a list is absent, or has so many numbers, none of them below least.
func hasEach(values []float64, count int, least float64) bool {
	isValid := func(value float64) bool { return within(value, least, maxAmount) }
	return values == nil || (len(values) == count && !slices.ContainsFunc(values, func(v float64) bool { return !isValid(v) }))
}

func (p *Problem) checkTimedStops() error {
	switch {
	case !hasEach(p.ChargerKW, len(p.Stations), 0):
		return errors.New("ChargerKW must have a power of 0 or more for each station")
	case !hasEach(p.StartKm, len(p.Trips), 0):
		return errors.New("StartKm must have a charge of 0 or more for each trip")
	case !hasEach(p.EnergyPerKm, len(p.Networks), 1e-9):
		return errors.New("EnergyPerKm must have a number above 0 for each network")
	case !within(p.ServiceMinutes, 0, maxMeasure) || (p.ServiceMinutes > 0 && p.EnergyPerKm != nil):
		return errors.New("ServiceMinutes must be 0 or more, and excludes EnergyPerKm")
	case p.hasTimetable():
		return nil
	case !p.hasTimedStops() && (p.ChargerKW != nil || p.StartKm != nil):
		return errors.New("ChargerKW and StartKm need a network with timed stops")
	case p.hasTimedStops() && p.TotalLimits != nil:
		return errors.New("timed stops exclude TotalLimits")
	}
	for _, network := range p.Networks {
		if err := p.checkTimedNetwork(network); err != nil {
			return err
		}
	}
	for q := range p.StartKm {
		network := p.Networks[p.Trips[q].Network]
		isOwn := p.StartKm[q] != network.Vehicle.StartKm
		if isOwn && (!isTimed(network) || p.StartKm[q] > network.Vehicle.RangeKm) {
			return fmt.Errorf("trip %d: a start of its own needs timed stops, and must be within the range", q)
		}
	}
	return nil
}

func (p *Problem) checkTimedNetwork(network *expand.Network) error {
	rules := &network.Rules
	switch {
	case p.EnergyPerKm != nil && (!rules.Timed() || rules.Needed):
		return errors.New("EnergyPerKm needs timed stops that fill, in every network")
	case !rules.Timed() && !rules.Driver.Given():
		return nil
	case rules.Driver.Given() && p.Measure() != expand.Time:
		return errors.New("a driver excludes ByDistance and ByDriving")
	}
	for _, arc := range network.Arcs {
		stop := 0.0
		if network.Nodes[arc.To].Kind == expand.Station {
			stop = rules.StopMinutes
		}
		if arc.RefuelMinutes != stop || arc.Minutes < stop || !within(arc.Km, 0, maxMeasure) {
			return fmt.Errorf("arc %+v must have a length, and a stop of %g among its minutes", arc, stop)
		}
	}
	return network.Check()
}

func (p *Problem) halts(q int) []Halt {
	if p.Halts == nil {
		return nil
	}
	return p.Halts[q]
}

func (p *Problem) legs(q int) []Leg {
	if len(p.Legs) == 0 || len(p.Legs[q]) == 0 {
		return nil
	}
	return p.Legs[q]
}

// ownLeg returns the zero value unless a leg of trip q is its own.
func (p *Problem) ownLeg(q, leg int) Leg {
	if legs := p.legs(q); leg < len(legs) && legs[leg].IsOwn {
		return legs[leg]
	}
	return Leg{}
}

func (p *Problem) isTour(q int) bool { return len(p.halts(q)) > 0 || p.legs(q) != nil }

func (p *Problem) checkLegs() error {
	isInvalid := func(leg Leg) bool {
		return !within(leg.Km, 0, maxMeasure) || !within(leg.Minutes, 0, maxMeasure) || !within(leg.Stretch, 0, maxMeasure)
	}
	for q := range p.Legs {
		legs := p.legs(q)
		if legs != nil && (len(legs) != len(p.halts(q))+1 || slices.ContainsFunc(legs, isInvalid) || !p.Networks[p.Trips[q].Network].Rules.Tours) {
			return fmt.Errorf("trip %d: its own legs need a network for tours, and must be one more than its halts, with no negative number", q)
		}
	}
	return nil
}

func (p *Problem) checkHalts() error {
	if (p.Halts != nil && len(p.Halts) != len(p.Trips)) || (p.Legs != nil && len(p.Legs) != len(p.Trips)) {
		return errors.New("the fields Halts and Legs must have a list for each trip")
	}
	if err := p.checkLegs(); err != nil {
		return err
	}
	for q, halts := range p.Halts {
		if len(halts) > 0 && (!p.Networks[p.Trips[q].Network].Rules.Tours || len(halts) >= routes.MostLegs) {
			return fmt.Errorf("trip %d: halts need a network for tours, and must be fewer than %d", q, routes.MostLegs)
		}
		for i, halt := range halts {
			isValid := within(halt.DwellMinutes, 0, maxMeasure) && within(halt.ChargerKW, 0, maxAmount)
			repeats := (halt.Node == p.legEnd(q, i-1) && !p.ownLeg(q, i).IsOwn) || (halt.Node == p.legEnd(q, i+1) && !p.ownLeg(q, i+1).IsOwn)
			if !p.isNode(halt.Node, expand.Terminal) || !isValid || repeats {
				return fmt.Errorf("trip %d: halt %+v must be at another terminal than its neighbours, with no negative number", q, halt)
			}
		}
	}
	return nil
}

// legEnd is the node at which a leg of trip q ends. That before the first is the origin.
func (p *Problem) legEnd(q, leg int) int {
	switch halts := p.halts(q); {
	case leg < 0:
		return p.Trips[q].Origin
	case leg < len(halts):
		return halts[leg].Node
	}
	return p.Trips[q].Destination
}
