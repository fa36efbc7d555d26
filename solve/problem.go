// Package solve chooses the cheapest stations that give every trip a route in
// time with no station over capacity, and proves how good the choice is.
package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/solve/internal/kernel/routes"
)

// Problem is one question. Nodes are positions in the networks' Nodes.
type Problem struct {
	// Networks has one network for each vehicle type, all with the same nodes.
	Networks []*expand.Network
	// Stations lists the candidates. A station node that is left out cannot be used.
	Stations []Station
	Trips    []Trip
	// Budget, when set, changes the goal: serve the most demand for at most this cost.
	Budget *float64
	// ByDistance makes the trips' limits km instead of minutes.
	ByDistance bool

	// Target, when set, asks for the cheapest stations that serve at least this much. It excludes Budget.
	Target *float64
	// Worth, when set, is what serving each trip counts towards Budget's goal or Target, in place of its demand.
	Worth []float64
	// Split lets a trip's demand divide among routes in any shares, and be served in part.
	Split bool
	// Sizes, when set, has a menu for each station. A station with a menu that is not empty is built
	// in one of the sizes that are at most its Capacity, at its own cost plus the size's.
	Sizes [][]Size
	// ByDriving makes the trips' limits hold for their minutes without stops and breaks. It excludes ByDistance.
	ByDriving bool
	// TotalLimits, when set, has a second limit for each trip, on all its minutes. One route must keep both.
	TotalLimits []float64

	// The rest is for networks with timed stops. ChargerKW, when set, is each station's power, or 0 for the battery's.
	ChargerKW []float64
	// StartKm, when set, is each trip's charge at its origin, in place of its vehicle's.
	StartKm []float64
	// EnergyPerKm, when set, is by network, and makes loads, capacities and sizes count the energy that is taken on.
	EnergyPerKm []float64
	// Halts, when set, has for each trip those between its ends. A trip with halts is a tour, and its network's rules must allow those.
	Halts [][]Halt
	// Legs, when set, has for each trip nil, or what each leg of its tour has of its own.
	Legs [][]Leg
	// ServiceMinutes, if above 0, is how long a load of 1 holds a charger. A charge at a halt that lasts longer is as many times that load.
	ServiceMinutes float64

	// Covers lists sets of stations, of each of which one must be built large enough, whatever the trips need.
	Covers []Cover
	// Quotas limit sums over what is built.
	Quotas []Quota
	// Barred, when set, marks the stations that cannot be built. A trip whose routes all need one is not dropped, but cannot be served.
	Barred []bool

	// Charge, if above 0, changes the goal: the most Earnings of what is served, less Charge times the cost. Earnings is by trip.
	// A Budget and a Target, or both, are then only limits.
	Charge   float64
	Earnings []float64

	// Days, when set, puts each trip on a timetable, which repeats after PeriodDays, or every day. A demand then counts
	// vehicles, and a capacity chargers. Of the networks only the nodes matter, and trips have no limit.
	Days       []Day
	PeriodDays int
}

// Halt is a tour's call at a terminal node. The dwell counts towards no limit, but is a halt for the driver.
// A station on the same site charges for the dwell if that is longer than a stop, and only the rest of the stop counts as time.
type Halt struct {
	Node int
	// ChargerKW, if above 0, is that of the vehicle's own charger, which serves the dwell unless a station does.
	DwellMinutes, ChargerKW float64
}

// Leg is a tour's drive from one halt to the next. The zero value goes by the network.
type Leg struct {
	// IsOwn says that the direct drive uses Km of the range and takes Minutes, whatever the network says. It may then end where it began.
	IsOwn       bool
	Km, Minutes float64
	// Stretch multiplies the km of the network's arcs, on a way by other stations. With 0 the leg has no such way.
	Stretch float64
}

// MostHalts is the most that a tour can have between its ends.
const MostHalts = routes.MostLegs - 1

// AtHalt stands among a tour's stops for each of its halts. A tour that makes no stop needs none.
const AtHalt = -1

// Cover is kept if one of its stations is built with at least the capacity named.
type Cover []Need

// Need is a position in Problem.Stations, and a capacity.
type Need struct {
	Station  int
	Capacity float64
}

// Size is one way to build a station.
type Size struct{ Capacity, Cost float64 }

// Station is a candidate.
type Station struct {
	Node int
	Cost float64
	// Capacity is the most demand that may stop here; +Inf for no limit.
	Capacity float64
	// Required stations are built, and paid for, whether or not they are used.
	Required bool
}

// Trip is a demand that travels as one, unless the problem lets it split.
type Trip struct {
	Origin, Destination int
	Demand              float64
	// Limit is the most that a route may take, refuelling included. A negative limit allows no route.
	Limit float64
	// Network is the position of the trip's vehicle in Problem.Networks.
	Network int
}

// Plan is an answer to a Problem.
type Plan struct {
	// Built lists positions in Problem.Stations.
	Built []int
	// Routes has an entry for each trip.
	Routes []Route
	// Sizes gives, for each of Built, a position in its menu, or -1 if it has none. It is nil without Problem.Sizes.
	Sizes []int
	// Parts lists the routes of the trips that do not travel whole, in order of trip. Such a trip's entry in Routes is its largest part.
	Parts []Part
	// Charging is a timetable's, by trip, vehicle and time. The routes' stops then only repeat where that is.
	Charging []Charge
}

// Part is some of a trip's demand, and the route that it takes.
type Part struct {
	Trip   int
	Demand float64
	Stops  []int
}

// Route is one trip's part of a plan.
type Route struct {
	Served bool
	// Stops lists positions in Problem.Stations, in driving order.
	Stops []int
}

// maxAmount bounds costs and demands, and maxMeasure an arc, so that sums stay exact enough.
const (
	maxAmount  = 1e15
	maxMeasure = 1e7
)

func within(value, low, high float64) bool { return value >= low && value <= high }

// Measure is what the trips' own limits hold for.
func (p *Problem) Measure() expand.Measure {
	switch {
	case p.ByDistance:
		return expand.Distance
	case p.ByDriving:
		return expand.Driving
	}
	return expand.Time
}

func (p *Problem) measure(arc *expand.Arc) float64 {
	return p.Measure().Of(arc, p.Networks[0].Rules.Breaks)
}

func (p *Problem) menu(station int) []Size {
	if p.Sizes == nil {
		return nil
	}
	return p.Sizes[station]
}

func (p *Problem) isBarred(station int) bool { return p.Barred != nil && p.Barred[station] }

func (p *Problem) worth(trip int) float64 {
	if p.Worth == nil {
		return p.Trips[trip].Demand
	}
	return p.Worth[trip]
}

// partial reports that trips may go unserved.
func (p *Problem) partial() bool { return p.Budget != nil || p.Target != nil || p.seeksProfit() }

// extensions names the fields in use that only Auto knows.
func (p *Problem) extensions() (names []string) {
	isUsed := map[string]bool{
		"Target": p.Target != nil, "Worth": p.Worth != nil, "Split": p.Split, "Sizes": p.Sizes != nil,
		"TotalLimits": p.TotalLimits != nil, "StopMinutes": p.hasTimedStops(), "Covers": p.Covers != nil,
		"Days": p.hasTimetable(), "Quotas": p.Quotas != nil, "Charge": p.seeksProfit(),
	}
	for name, used := range isUsed {
		if used {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (p *Problem) checkExtensions() error {
	switch {
	case p.Target != nil && ((p.Budget != nil && !p.seeksProfit()) || !within(*p.Target, 0, math.MaxFloat64)):
		return errors.New("a target must be 0 or more, and excludes a budget")
	case p.Worth != nil && (len(p.Worth) != len(p.Trips) || slices.ContainsFunc(p.Worth, func(w float64) bool { return !within(w, 0, maxAmount*maxMeasure) })):
		return errors.New("the worth must have a value of 0 or more for each trip")
	case p.ByDistance && p.ByDriving:
		return errors.New("the limits can hold for distance or for driving, not for both")
	case p.TotalLimits != nil && (len(p.TotalLimits) != len(p.Trips) || slices.ContainsFunc(p.TotalLimits, math.IsNaN)):
		return errors.New("the total limits must have a number for each trip")
	case p.Sizes != nil && len(p.Sizes) != len(p.Stations):
		return errors.New("the sizes must have a menu for each station")
	case p.Barred != nil && len(p.Barred) != len(p.Stations):
		return errors.New("the field Barred must have a value for each station")
	}
	for v, menu := range p.Sizes {
		if slices.ContainsFunc(menu, func(s Size) bool { return !within(s.Cost, 0, maxAmount) || !within(s.Capacity, 0, math.Inf(1)) }) {
			return fmt.Errorf("station %d: each size's cost must lie between 0 and %g, and its capacity be 0 or more", v, maxAmount)
		}
	}
	return nil
}

func (p *Problem) nodes() []expand.Node { return p.Networks[0].Nodes }

func (p *Problem) isNode(node int, kind expand.Kind) bool {
	return node >= 0 && node < len(p.nodes()) && p.nodes()[node].Kind == kind
}

func (p *Problem) check() error {
	if err := errors.Join(p.checkNetworks(), p.checkExtensions()); err != nil {
		return err
	}
	if p.Budget != nil && !within(*p.Budget, 0, math.Inf(1)) {
		return fmt.Errorf("the budget is %g; it must be 0 or more", *p.Budget)
	}
	seen := map[int]bool{}
	for i, s := range p.Stations {
		if !p.isNode(s.Node, expand.Station) || seen[s.Node] {
			return fmt.Errorf("station %d: node %d is not a station node, or is listed twice", i, s.Node)
		}
		seen[s.Node] = true
		if !within(s.Cost, 0, maxAmount) || !within(s.Capacity, 0, math.Inf(1)) {
			return fmt.Errorf("station %q: cost %g must lie between 0 and %g, and capacity %g be 0 or more", p.nodes()[s.Node].ID, s.Cost, maxAmount, s.Capacity)
		}
	}
	for i, t := range p.Trips {
		if !p.isNode(t.Origin, expand.Terminal) || !p.isNode(t.Destination, expand.Terminal) || t.Network < 0 || t.Network >= len(p.Networks) {
			return fmt.Errorf("trip %d: its ends must be terminal nodes, and its network one of the problem's", i)
		}
		if !within(t.Demand, math.SmallestNonzeroFloat64, maxAmount) || math.IsNaN(t.Limit) {
			return fmt.Errorf("trip %d: demand %g must be above 0 and at most %g, and limit %g a number", i, t.Demand, maxAmount, t.Limit)
		}
	}
	return errors.Join(p.checkTimedStops(), p.checkHalts(), p.checkCovers(), p.checkQuotas(), p.checkProfit(), p.checkTimetable())
}

func (p *Problem) checkCovers() error {
	isInvalid := func(need Need) bool {
		return need.Station < 0 || need.Station >= len(p.Stations) || !(need.Capacity >= 0)
	}
	for i, cover := range p.Covers {
		if slices.ContainsFunc(cover, isInvalid) {
			return fmt.Errorf("cover %d must name stations of the problem, with capacities of 0 or more", i)
		}
	}
	return nil
}

func (p *Problem) checkNetworks() error {
	if len(p.Networks) == 0 {
		return errors.New("the problem has no network")
	}
	for _, network := range p.Networks {
		if network == nil || len(network.Nodes) != len(p.nodes()) || network.Rules.Breaks != p.Networks[0].Rules.Breaks {
			return errors.New("the problem's networks must all have the same nodes, and the same breaks")
		}
		last := int32(len(network.Nodes) - 1)
		for i := range network.Arcs {
			a := &network.Arcs[i]
			if (p.TotalLimits != nil || network.Rules.Timed()) && (!within(a.Minutes, 0, maxMeasure) || (i > 0 && cmp.Or(a.From-network.Arcs[i-1].From, a.To-network.Arcs[i-1].To) <= 0)) {
				return fmt.Errorf("arc %+v: with two limits or timed stops, arcs must be sorted, join no two nodes twice, and take between 0 and %g minutes", *a, maxMeasure)
			}
			if min(a.From, a.To) < 0 || max(a.From, a.To) > last || !within(p.measure(a), 0, maxMeasure) {
				return fmt.Errorf("arc %+v must join two nodes, and measure between 0 and %g", *a, maxMeasure)
			}
		}
	}
	return nil
}
