package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
)

// Day is a trip that keeps clock times and makes no detour. It charges only at its calls, at any rate up to the lower of
// its own kW and the station's. Its energies are those of one vehicle, in kWh.
type Day struct {
	// UsableKWh lies between its charge at the start, which it never exceeds, and its reserve.
	UsableKWh, KW float64
	// Calls lists those after the origin, the destination too.
	Calls []Call
	// Refills says that the last call must bring it back to its start.
	Refills bool
}

// Call is the end of a leg.
type Call struct {
	// Node is a terminal. A station on the same site can charge the vehicle.
	Node int
	// KWh is what the leg uses.
	KWh float64
	// From and Until are the minutes between which it can charge. They may be equal.
	From, Until float64
	// OwnKW, if above 0, is that of a charger of the vehicle's own, which it then uses in place of any station.
	OwnKW float64
}

// Charge is one vehicle at one charger, at a steady rate.
type Charge struct {
	// Vehicle tells those of one trip apart, and Charger those of one station. Both count from 1. A Charger of 0 stands for any.
	Trip, Vehicle    int
	Station, Charger int
	Start, End, KWh  float64
}

// OwnCharger stands for the station of a charge at a vehicle's own charger.
const OwnCharger = -1

// MostVehicles is the most that a timetable can have.
const MostVehicles = 100_000

func (p *Problem) hasTimetable() bool { return p.Days != nil }

// period is the minutes after which a timetable repeats.
func (p *Problem) period() float64 { return 24 * 60 * float64(max(1, p.PeriodDays)) }

// stationsByNode gives each node the station on its site, or noStation.
func (p *Problem) stationsByNode() []int {
	bySite := map[int]int{}
	for v, station := range p.Stations {
		bySite[p.nodes()[station.Node].Site] = v
	}
	stations := slices.Repeat([]int{noStation}, len(p.nodes()))
	for i, node := range p.nodes() {
		if v, isStation := bySite[node.Site]; isStation {
			stations[i] = v
		}
	}
	return stations
}

const noStation = -2

// supplierOf returns the station, OwnCharger or noStation that can charge a day at a call, and the most kW.
func (p *Problem) supplierOf(day *Day, call *Call, stationAt []int) (station int, kW float64) {
	station = stationAt[call.Node]
	switch {
	case call.OwnKW > 0:
		return OwnCharger, min(day.KW, call.OwnKW)
	case station == noStation:
		return noStation, 0
	case p.chargerKW(station) > 0:
		return station, min(day.KW, p.chargerKW(station))
	}
	return station, day.KW
}

// Strain is how a day fares with a charger to itself at every station.
type Strain struct {
	// DeepestKWh is how far its charge falls below the start, and so the least UsableKWh that would do.
	DeepestKWh float64
	// FirstShort is the first call that it reaches with less than its reserve, or -1.
	FirstShort int
	// UnrefilledKWh is what it still lacks of its start after its last call, if it Refills. No larger battery mends that.
	UnrefilledKWh float64
}

// Strains has one for each day of a timetable.
func Strains(p *Problem) ([]Strain, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	return p.strains(), nil
}

func (p *Problem) strains() []Strain {
	const rounding = 1e-9
	stationAt := p.stationsByNode()
	strains := make([]Strain, len(p.Days))
	for q := range p.Days {
		day, strain := &p.Days[q], Strain{FirstShort: -1}
		used := 0.0
		for c := range day.Calls {
			call := &day.Calls[c]
			used += call.KWh
			strain.DeepestKWh = max(strain.DeepestKWh, used)
			if used > day.UsableKWh+rounding && strain.FirstShort < 0 {
				strain.FirstShort = c
			}
			_, kW := p.supplierOf(day, call, stationAt)
			used = max(0, used-kW*(call.Until-call.From)/60)
		}
		if day.Refills && used > rounding {
			strain.UnrefilledKWh = used
		}
		strains[q] = strain
	}
	return strains
}

func (s Strain) isBearable() bool { return s.FirstShort < 0 && s.UnrefilledKWh == 0 }

func (p *Problem) checkTimetable() error {
	hasRouteRules := p.Split || p.TotalLimits != nil || p.StartKm != nil || p.EnergyPerKm != nil || p.Halts != nil || p.Legs != nil
	switch {
	case !p.hasTimetable():
		return nil
	case len(p.Days) != len(p.Trips):
		return errors.New("the field Days must have one for each trip")
	case hasRouteRules || p.Covers != nil || p.Quotas != nil:
		return errors.New("a timetable excludes Split, TotalLimits, StartKm, EnergyPerKm, Halts, Legs, Covers and Quotas")
	case p.PeriodDays < 0 || p.period() > maxMeasure:
		return fmt.Errorf("a timetable cannot repeat after %d days", p.PeriodDays)
	}
	isFraction := func(count float64) bool { return count != math.Floor(count) }
	for v, station := range p.Stations {
		if isFraction(station.Capacity) || slices.ContainsFunc(p.menu(v), func(size Size) bool { return isFraction(size.Capacity) }) {
			return fmt.Errorf("station %d: on a timetable a capacity counts chargers, and must be whole", v)
		}
	}
	vehicles := 0.0
	for q, trip := range p.Trips {
		vehicles += trip.Demand
		if isFraction(trip.Demand) || vehicles > MostVehicles {
			return fmt.Errorf("trip %d: on a timetable a demand counts vehicles, of which there may be %d in all, and must be whole", q, MostVehicles)
		}
		if err := p.checkDay(&p.Days[q]); err != nil {
			return fmt.Errorf("trip %d: %w", q, err)
		}
	}
	return nil
}

func (p *Problem) checkDay(day *Day) error {
	if !within(day.UsableKWh, 0, maxMeasure) || !within(day.KW, 1e-9, maxMeasure) || len(day.Calls) == 0 {
		return errors.New("its day needs a call, a UsableKWh of 0 or more, and a KW above 0")
	}
	earliest := -maxMeasure
	for _, call := range day.Calls {
		isInOrder := within(call.From, earliest, call.Until) && call.Until <= maxMeasure
		if !isInOrder || !p.isNode(call.Node, expand.Terminal) || !within(call.KWh, 0, maxMeasure) || !within(call.OwnKW, 0, maxMeasure) {
			return fmt.Errorf("call %+v must be at a terminal and after the one before, with no negative energy or power", call)
		}
		earliest = call.Until
	}
	return nil
}
