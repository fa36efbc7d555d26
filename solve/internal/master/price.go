package master

import (
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
)

// pricing is the scratch space of a pricing round.
type pricing struct {
	rounds     int
	workers    []pricer
	duals      []float64 // of the added rows, made non-negative
	reduced    []float64 // by choice
	routeTotal float64   // the trips' part of the last bound
	perUnit    []float64 // by station: the price of a unit of demand
}

type pricer struct {
	finder routes.Finder
	extra  []float64 // by station: the current trip's usage duals
}

const pricingTolerance = 1e-9

// price returns an improving route for each trip that has one, and the Lagrangian bound of the duals.
func (m *Master) price(ctx context.Context, exact bool) (model.Plan, float64) {
	if m.workers == nil {
		m.workers = make([]pricer, parallel.Workers(m.Jobs))
		for i := range m.workers {
			m.workers[i].extra = make([]float64, len(m.in.Stations))
		}
	}
	bound := m.readDuals()
	found, least := make(model.Plan, len(m.in.Trips)), make([]float64, len(m.in.Trips))
	coverage := m.lp.Duals()
	err := parallel.Ranges(ctx, m.Jobs, len(found), func(worker, from, to int) {
		for q := from; q < to && ctx.Err() == nil; q++ {
			found[q], least[q] = m.priceTrip(&m.workers[worker], q, coverage[q], exact)
		}
	})
	if err != nil {
		return nil, math.Inf(-1)
	}
	m.routeTotal = 0
	for _, value := range least {
		m.routeTotal += value
	}
	return found, bound + m.routeTotal
}

// PriceCut returns the capacity cut of the present duals: what the trips must pay
// at least, the stations must be able to collect. With the cuts in the LP it implies
// the LP's bound. It holds only at the root of a master with no budget.
func (m *Master) PriceCut(ctx context.Context) []model.Cut {
	if m.price(ctx, true); ctx.Err() != nil {
		return nil
	}
	collects, total := make([]float64, len(m.in.Stations)), m.routeTotal
	for v, price := range m.perUnit {
		collects[v] = price * m.in.Stations[v].Capacity
	}
	for i, r := range m.rows {
		if r.usage != nil {
			collects[r.usage.station] += m.duals[i] * r.usage.perBuilt
			total -= m.duals[i] * r.usage.most
		}
	}
	largest := max(1e-9, slices.Max(collects))
	cut := model.Cut{Least: total/largest - 1e-9*m.routeTotal/largest}
	for v, amount := range collects {
		if amount > 0 {
			cut.Add(int32(v), amount/largest)
		}
	}
	return []model.Cut{cut}
}

// readDuals fills in the prices, and returns the Lagrangian bound less the trips' part.
func (m *Master) readDuals() float64 {
	in, all := m.in, m.lp.Duals()
	positive := func(dual float64) float64 {
		if dual > 0 && dual < 1e14 {
			return dual
		}
		return 0
	}
	bound := 0.0
	m.reduced, m.duals, m.perUnit = in.Costs(), m.duals[:0], m.perUnit[:0]
	for i, r := range m.rows {
		dual := all[m.firstAddedRow()+i]
		if r.usage != nil {
			dual = positive(-dual)
			bound -= dual * r.usage.most
			m.reduced[r.usage.station] -= dual * r.usage.perBuilt
		} else if dual = positive(dual); dual > 0 {
			bound += dual * r.cut.Least
			for k, j := range r.cut.Index {
				m.reduced[j] -= dual * r.cut.Value[k]
			}
		}
		m.duals = append(m.duals, dual)
	}
	for v := range in.Stations {
		dual := positive(-all[len(in.Trips)+v])
		// An unbuilt station's dual is free to rise until building it breaks even. Taking
		// that dual costs no bound, and stops every unused station from looking free.
		if m.lower[v] == 0 {
			dual = max(dual, m.reduced[v])
		}
		reduced := m.reduced[v] - dual
		bound += min(reduced*m.lower[v], reduced*m.upper[v])
		m.perUnit = append(m.perUnit, dual/max(in.Stations[v].Capacity, 1e-9))
	}
	return bound
}

// priceTrip returns a route that weighs less than the coverage dual, if it finds one, and a
// lower bound on the trip's cheapest way out: a route, or its rejection where that is allowed.
func (m *Master) priceTrip(p *pricer, q int, coverage float64, exact bool) (routes.Route, float64) {
	choice, trip := len(m.in.Stations)+q, &m.in.Trips[q]
	rejection := math.Inf(1)
	if !m.mustServe(q) {
		rejection = m.reduced[choice]
	}
	below := coverage - pricingTolerance
	switch {
	case m.lower[choice] == 1:
		return nil, rejection
	case m.pinned[q]:
		return nil, coverage
	case below <= 0:
		return nil, min(0, rejection)
	}
	for _, e := range m.entries[q] {
		p.extra[e.station] += e.weight * m.duals[e.row]
	}
	p.finder.Begin(&trip.Trip, m.bans[q])
	for _, v := range trip.Stations {
		if weight := trip.Demand*m.perUnit[v] + p.extra[v]; m.upper[v] > 0 && weight < below {
			p.finder.Allow(v, weight)
		}
	}
	for _, e := range m.entries[q] {
		p.extra[e.station] = 0
	}
	search := p.finder.Larac
	if exact {
		search = p.finder.Cheapest
	}
	route, least := search(below)
	return slices.Clone(route), min(least, rejection)
}
