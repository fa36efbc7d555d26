package solve

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/atlas"
	"crslp/solve/internal/bands"
)

// continent is a large problem as its atlases show it. It is read-only.
type continent struct {
	problem *Problem
	// order maps the atlases' stations, which are the ones meant here, to the problem's. menus has their ways to be built.
	order   []int32
	menus   [][]Size
	atlases []*atlas.Atlas
	trips   []atlas.Trip
	// open lists the trips that need a stop and are worth it. Their worth adds up to stake, and that of those that need none to given.
	open         []int32
	dropped      []int
	stake, given float64
	// loose says that loads do not matter.
	loose bool
}

func (p *Problem) survey(ctx context.Context, jobs int) (*continent, error) {
	c := &continent{problem: p, trips: make([]atlas.Trip, len(p.Trips)), loose: true}
	nodes := make([]int32, len(p.Stations))
	for v, station := range p.Stations {
		nodes[v] = int32(station.Node)
	}
	c.order = atlas.New(p.Networks[0], p.Measure(), nodes).Order()
	for v, given := range c.order {
		sizes, _ := p.options(int(given))
		nodes[v], c.menus = int32(p.Stations[given].Node), append(c.menus, sizes)
	}
	for network := range p.Networks {
		var queries []atlas.Query
		for q, trip := range p.Trips {
			if trip.Network == network {
				c.trips[q].Limit = limitTicks(trip.Limit)
				queries = append(queries, atlas.Query{Origin: int32(trip.Origin), Destination: int32(trip.Destination), Trip: &c.trips[q]})
			}
		}
		c.atlases = append(c.atlases, atlas.New(p.Networks[network], p.Measure(), nodes))
		if err := c.atlases[network].Survey(ctx, jobs, queries); err != nil {
			return nil, err
		}
	}
	demand := 0.0
	for q := range c.trips {
		switch trip := &c.trips[q]; {
		case trip.Direct:
			c.given += p.worth(q)
		case trip.Dropped():
			c.dropped = append(c.dropped, q)
		case p.worth(q) > 0 || !p.partial():
			c.open, c.stake, demand = append(c.open, int32(q)), c.stake+p.worth(q), demand+p.Trips[q].Demand
		}
	}
	c.loose = !slices.ContainsFunc(c.menus, func(menu []Size) bool { return menu != nil && menu[0].Capacity > 0 && menu[0].Capacity < demand })
	return c, nil
}

func (c *continent) station(v int32) Station { return c.problem.Stations[c.order[v]] }

// usable reports that some demand can stop at a station.
func (c *continent) usable(v int32) bool {
	return c.menus[v] != nil && c.menus[v][len(c.menus[v])-1].Capacity > 0
}

// impossible reports that the problem is infeasible on its face.
func (c *continent) impossible() bool {
	p, largest := c.problem, 0.0
	for v, menu := range c.menus {
		if menu != nil {
			largest = max(largest, menu[len(menu)-1].Capacity)
		} else if c.station(int32(v)).Required {
			return true
		}
	}
	switch {
	case p.Budget != nil:
		return c.cost(c.newDraft()) > *p.Budget*(1+amountTolerance/10)
	case p.Target != nil:
		return c.given+c.stake < *p.Target*(1-amountTolerance/10)
	}
	return slices.ContainsFunc(c.open, func(q int32) bool {
		return largest == 0 || (!p.Split && p.Trips[q].Demand > largest*(1+amountTolerance))
	})
}

// relaxation is the problem that the bound works on.
func (c *continent) relaxation() bands.Problem {
	p := c.problem
	r := bands.Problem{Budgeted: p.Budget != nil, Stations: make([]bands.Station, len(c.menus)), Trips: make([]bands.Trip, len(c.open))}
	if r.Budgeted {
		r.Budget = *p.Budget * (1 + amountTolerance/10)
	} else if p.Target != nil {
		r.Allowance = max(c.given+c.stake-*p.Target*(1-amountTolerance/10), 1e-12*c.stake)
	}
	for v, menu := range c.menus {
		s := &r.Stations[v]
		if s.Required = c.station(int32(v)).Required; menu == nil {
			continue
		}
		s.Cost, s.Capacity, s.Most, s.Rate = menu[0].Cost, menu[0].Capacity, menu[len(menu)-1].Capacity, math.Inf(1)
		for _, size := range menu[1:] {
			s.Rate = min(s.Rate, (size.Cost-s.Cost)/(size.Capacity-s.Capacity))
		}
	}
	for i, q := range c.open {
		if r.Trips[i] = (bands.Trip{Trip: &c.trips[q], Demand: p.Trips[q].Demand, Worth: 1}); p.partial() {
			r.Trips[i].Worth = p.worth(int(q))
		}
	}
	return r
}
