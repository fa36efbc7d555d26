// Package solve chooses the cheapest stations that give every trip a route in
// time with no station over capacity, and proves how good the choice is.
package solve

import (
	"errors"
	"fmt"
	"math"

	"crslp/expand"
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
}

// Station is a candidate.
type Station struct {
	Node int
	Cost float64
	// Capacity is the most demand that may stop here; +Inf for no limit.
	Capacity float64
	// Required stations are built, and paid for, whether or not they are used.
	Required bool
}

// Trip is a demand that travels as one.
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

func (p *Problem) measure(arc *expand.Arc) float64 {
	if p.ByDistance {
		return arc.Km
	}
	return arc.Minutes
}

func (p *Problem) nodes() []expand.Node { return p.Networks[0].Nodes }

func (p *Problem) isNode(node int, kind expand.Kind) bool {
	return node >= 0 && node < len(p.nodes()) && p.nodes()[node].Kind == kind
}

func (p *Problem) check() error {
	if err := p.checkNetworks(); err != nil {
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
		if seen[s.Node] = true; !within(s.Cost, 0, maxAmount) || !within(s.Capacity, 0, math.Inf(1)) {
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
	return nil
}

func (p *Problem) checkNetworks() error {
	if len(p.Networks) == 0 {
		return errors.New("the problem has no network")
	}
	for _, network := range p.Networks {
		if network == nil || len(network.Nodes) != len(p.nodes()) {
			return errors.New("the problem's networks must all have the same nodes")
		}
		last := int32(len(network.Nodes) - 1)
		for i := range network.Arcs {
			a := &network.Arcs[i]
			if min(a.From, a.To) < 0 || max(a.From, a.To) > last || !within(p.measure(a), 0, maxMeasure) {
				return fmt.Errorf("arc %+v must join two nodes, and measure between 0 and %g", *a, maxMeasure)
			}
		}
	}
	return nil
}
