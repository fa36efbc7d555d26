package solve

import (
	"errors"
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/solve/internal/kernel/tolerance"
)

// maxFaults is how many an error lists.
const maxFaults = 20

// Audit is what Verify measured.
type Audit struct {
	Cost, DemandServed float64
	// TripsServed counts those that are served at least in part.
	TripsServed int
	// Loads is the demand that stops at each of the problem's stations or, with EnergyPerKm, the energy that it takes on.
	// On a timetable it is the vehicles that charge there, and no km or minutes are measured.
	// RefuelledKm is the range that is taken on there, times its demand.
	Loads, RefuelledKm []float64
	// Km and Minutes are by trip.
	Km, Minutes []float64
	// WorthServed is DemandServed, unless the problem has a Worth. Served is the demand served, by trip.
	WorthServed float64
	Served      []float64
	// Earned is 0 unless the problem has Earnings.
	Earned float64
	// PartKm and PartMinutes are by part of the plan.
	PartKm, PartMinutes []float64
}

// Verify checks a plan against the problem's own data, with none of the
// solvers' logic. Without a budget, a target or a profit, a trip may go unserved only if it has no
// route even with every station built. The error lists the first faults.
func Verify(p *Problem, plan *Plan) (*Audit, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	if plan == nil || len(plan.Routes) != len(p.Trips) {
		return nil, fmt.Errorf("the plan must have a route for each of the %d trips", len(p.Trips))
	}
	v := verifier{p: p, built: make([]bool, len(p.Stations)), Audit: Audit{
		Loads: make([]float64, len(p.Stations)), RefuelledKm: make([]float64, len(p.Stations)),
		Km: make([]float64, len(p.Trips)), Minutes: make([]float64, len(p.Trips)), Served: make([]float64, len(p.Trips)),
	}}
	for _, network := range p.Networks {
		v.leaving = append(v.leaving, arcsByTail(network))
	}
	capacities, err := v.build(plan)
	if err == nil {
		err = v.checkParts(plan.Parts)
	}
	if err != nil {
		return nil, err
	}
	if p.hasTimetable() {
		v.replayTimetable(plan, capacities)
	} else {
		v.checkRoutes(plan, capacities)
	}
	for s, station := range p.Stations {
		if station.Required && !v.built[s] {
			v.fault(fmt.Errorf("station %q is required but not built", v.id(station.Node)))
		}
	}
	for i, cover := range p.Covers {
		isMet := func(need Need) bool { return v.built[need.Station] && capacities[need.Station] >= need.Capacity }
		if !slices.ContainsFunc(cover, isMet) {
			v.fault(fmt.Errorf("none of the %d stations of cover %d is built large enough", len(cover), i))
		}
	}
	v.checkQuotas(plan)
	for q, earning := range p.Earnings {
		v.Earned += earning * v.Served[q] / p.Trips[q].Demand
	}
	if p.Budget != nil && v.Cost > *p.Budget*(1+tolerance.Amount) {
		v.fault(fmt.Errorf("the stations cost %g, above the budget of %g", v.Cost, *p.Budget))
	}
	if p.Target != nil && v.WorthServed < *p.Target*(1-tolerance.Amount) {
		v.fault(fmt.Errorf("the plan serves %g, below the target of %g", v.WorthServed, *p.Target))
	}
	if len(v.faults) > maxFaults {
		v.faults = append(v.faults[:maxFaults], fmt.Errorf("and %d more faults", len(v.faults)-maxFaults))
	}
	return &v.Audit, errors.Join(v.faults...)
}

func (v *verifier) checkRoutes(plan *Plan, capacities []float64) {
	for q, route := range plan.Routes {
		v.checkTrip(q, route)
	}
	v.checkUnserved(v.unserved)
	for s, station := range v.p.Stations {
		if v.Loads[s] > capacities[s]*(1+tolerance.Amount) {
			v.fault(fmt.Errorf("station %q has a load of %g, above its capacity of %g", v.id(station.Node), v.Loads[s], capacities[s]))
		}
	}
}

type verifier struct {
	Audit
	p       *Problem
	built   []bool
	leaving [][][]int32 // by network and node: positions in Arcs, by head
	// unserved lists the trips that must have no route.
	unserved []int
	faults   []error
	// arcs is scratch space.
	arcs []*expand.Arc
}

// arcsBy lists, for each node, the positions of the arcs of which it is the given end.
func arcsBy(network *expand.Network, end func(*expand.Arc) int32) [][]int32 {
	counts, lists := make([]int, len(network.Nodes)), make([][]int32, len(network.Nodes))
	for i := range network.Arcs {
		counts[end(&network.Arcs[i])]++
	}
	for node, count := range counts {
		lists[node] = make([]int32, 0, count)
	}
	for i := range network.Arcs {
		node := end(&network.Arcs[i])
		lists[node] = append(lists[node], int32(i))
	}
	return lists
}

func arcsByTail(network *expand.Network) [][]int32 {
	leaving := arcsBy(network, func(arc *expand.Arc) int32 { return arc.From })
	byHead := func(a, b int32) int { return int(network.Arcs[a].To - network.Arcs[b].To) }
	for _, arcs := range leaving {
		if !slices.IsSortedFunc(arcs, byHead) {
			slices.SortStableFunc(arcs, byHead)
		}
	}
	return leaving
}

func (v *verifier) fault(err error)    { v.faults = append(v.faults, err) }
func (v *verifier) id(node int) string { return v.p.nodes()[node].ID }

func (v *verifier) tripFault(q int, what string) {
	trip := v.p.Trips[q]
	v.fault(fmt.Errorf("trip %d from %q to %q %s", q+1, v.id(trip.Origin), v.id(trip.Destination), what))
}

// build adds up the plan's cost, and returns each station's capacity.
func (v *verifier) build(plan *Plan) (capacities []float64, err error) {
	for _, station := range v.p.Stations {
		capacities = append(capacities, station.Capacity)
	}
	for i, s := range plan.Built {
		if s < 0 || s >= len(v.built) || v.built[s] {
			return nil, fmt.Errorf("the plan builds station number %d twice, or there is no such station", s)
		}
		station := v.p.Stations[s]
		v.built[s] = true
		v.Cost += station.Cost
		if v.p.isBarred(s) {
			v.fault(fmt.Errorf("station %q cannot be built", v.id(station.Node)))
		}
		if len(v.p.menu(s)) == 0 {
			continue
		}
		if i >= len(plan.Sizes) || plan.Sizes[i] < 0 || plan.Sizes[i] >= len(v.p.Sizes[s]) {
			return nil, fmt.Errorf("the plan gives station %q none of its sizes", v.id(station.Node))
		}
		size := v.p.Sizes[s][plan.Sizes[i]]
		capacities[s] = size.Capacity
		v.Cost += size.Cost
		if size.Capacity > station.Capacity {
			v.fault(fmt.Errorf("station %q has a size of capacity %g, above its limit of %g", v.id(station.Node), size.Capacity, station.Capacity))
		}
	}
	return capacities, nil
}

func (v *verifier) checkParts(parts []Part) error {
	for _, part := range parts {
		if !v.p.Split || part.Trip < 0 || part.Trip >= len(v.p.Trips) || !(part.Demand > 0) {
			return errors.New("the plan splits a trip, which the problem must allow; each part needs a trip and a demand above 0")
		}
		km, minutes := v.drive(part.Trip, part.Demand, part.Stops)
		v.PartKm, v.PartMinutes = append(v.PartKm, km), append(v.PartMinutes, minutes)
		if q := part.Trip; v.Served[q] == 0 {
			v.Km[q], v.Minutes[q] = km, minutes
		}
		v.Served[part.Trip] += part.Demand
	}
	return nil
}

// checkTrip drives a trip's route, unless it travels in parts, and checks that enough of it is served.
func (v *verifier) checkTrip(q int, route Route) {
	trip := v.p.Trips[q]
	switch {
	case v.Served[q] > trip.Demand*(1+tolerance.Amount):
		v.tripFault(q, fmt.Sprintf("has parts that add up to %g, above its demand of %g", v.Served[q], trip.Demand))
	case v.Served[q] > 0:
	case route.Served:
		v.Km[q], v.Minutes[q] = v.drive(q, trip.Demand, route.Stops)
		v.Served[q] = trip.Demand
	case len(route.Stops) > 0:
		v.tripFault(q, "has stops but is not served")
		return
	}
	if served := v.Served[q]; served > 0 {
		v.TripsServed, v.DemandServed = v.TripsServed+1, v.DemandServed+served
		if v.p.Worth != nil {
			served *= v.p.Worth[q] / trip.Demand
		}
		v.WorthServed += served
	}
	switch {
	case v.p.partial() || v.Served[q] >= trip.Demand*(1-tolerance.Amount):
	case v.Served[q] > 0:
		v.tripFault(q, fmt.Sprintf("is served only in part: %g of %g", v.Served[q], trip.Demand))
	case trip.Limit >= 0:
		v.unserved = append(v.unserved, q)
	}
}

func (v *verifier) arc(network, from, to int) (best *expand.Arc) {
	arcs, leaving := v.p.Networks[network].Arcs, v.leaving[network][from]
	first, _ := slices.BinarySearchFunc(leaving, to, func(i int32, to int) int { return int(arcs[i].To) - to })
	for k := first; k < len(leaving) && int(arcs[leaving[k]].To) == to; k++ {
		if arc := &arcs[leaving[k]]; best == nil || v.p.measure(arc) < v.p.measure(best) {
			best = arc
		}
	}
	return best
}
