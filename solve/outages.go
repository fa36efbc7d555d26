package solve

import (
	"context"
	"slices"
	"time"

	"crslp/solve/internal/kernel/tolerance"
)

// Outage is what a plan loses when one station fails, and the trips are routed anew over the others.
type Outage struct {
	// Station is a position in Problem.Stations.
	Station int
	// Lost is the demand that the best routing found serves less than the plan. No routing loses less than AtLeast.
	Lost, AtLeast float64
}

// Outages fails each of a plan's stations in turn. They share the time until ctx ends.
func Outages(ctx context.Context, p *Problem, plan *Plan, options Options) ([]Outage, error) {
	audit, err := Verify(p, plan)
	if err != nil {
		return nil, err
	}
	built, start := p.fixedAt(plan)
	options.Method = Auto
	options.Starts = []*Plan{start}
	options.Precedents = nil
	whole, stopWhole := withGrace(ctx)
	defer stopWhole()
	if err := options.check(); err != nil {
		return nil, err
	}
	var outages []Outage
	for at, v := range plan.Built {
		without := built
		without.Stations = slices.Clone(built.Stations)
		without.Stations[at].Capacity = 0
		share, stop := ctx, func() {}
		if deadline, ok := ctx.Deadline(); ok {
			share, stop = context.WithTimeout(ctx, time.Until(deadline)/time.Duration(len(plan.Built)-at))
		}
		result, err := solve(share, &without, options, steering{whole: whole})
		stop()
		if err != nil {
			return nil, err
		}
		less := func(served float64) float64 {
			if served >= audit.DemandServed*(1-tolerance.Amount) {
				return 0
			}
			return audit.DemandServed - served
		}
		outages = append(outages, Outage{v, less(result.Objective), less(result.Bound)})
	}
	return outages, nil
}

// fixedAt returns the problem of serving the most demand with just a plan's stations as they are, and the plan in its terms.
func (p *Problem) fixedAt(plan *Plan) (Problem, *Plan) {
	fixed := p.withStations(plan.Built)
	fixed.Budget = new(0.0)
	position, kept := make([]int, len(p.Stations)), make([]bool, len(p.nodes()))
	for at, v := range plan.Built {
		station := &fixed.Stations[at]
		station.Cost = 0
		station.Required = true
		if menu := fixed.menu(at); len(menu) > 0 {
			station.Capacity = menu[plan.Sizes[at]].Capacity
		}
		position[v] = at
		kept[station.Node] = true
	}
	fixed.Sizes = nil
	fixed.Networks = nil
	for q := range p.Trips {
		for leg := -1; leg <= len(p.halts(q)); leg++ {
			kept[p.legEnd(q, leg)] = true
		}
	}
	for _, network := range p.Networks {
		small := network.WithoutArcs()
		for _, arc := range network.Arcs {
			if kept[arc.From] && kept[arc.To] {
				small.Arcs = append(small.Arcs, arc)
			}
		}
		fixed.Networks = append(fixed.Networks, small)
	}
	return *fixed, plan.renumbered(position)
}

// renumbered returns the plan with each station v as position[v].
func (plan *Plan) renumbered(position []int) *Plan {
	renumber := func(stations []int) (renumbered []int) {
		for _, v := range stations {
			if v != AtHalt {
				v = position[v]
			}
			renumbered = append(renumbered, v)
		}
		return renumbered
	}
	other := &Plan{Built: renumber(plan.Built), Sizes: plan.Sizes, Routes: make([]Route, len(plan.Routes))}
	for q, route := range plan.Routes {
		other.Routes[q] = Route{route.Served, renumber(route.Stops)}
	}
	for _, part := range plan.Parts {
		other.Parts = append(other.Parts, Part{part.Trip, part.Demand, renumber(part.Stops)})
	}
	for _, charge := range plan.Charging {
		if charge.Station != OwnCharger {
			charge.Station = position[charge.Station]
		}
		other.Charging = append(other.Charging, charge)
	}
	return other
}
