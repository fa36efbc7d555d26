package master

import (
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// pricing is the scratch space of a pricing round.
type pricing struct {
	rounds     int
	workers    []pricer
	duals      []float64       // of the added rows, made non-negative
	reduced    []tolerance.Sum // by choice
	routeTotal float64         // the trips' part of the last bound
	perUnit    []float64       // by station: the price of a unit of load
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
	m.routeTotal = tolerance.Of(least...).Floor()
	bound.Add(m.routeTotal)
	return found, bound.Floor()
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
	for i, r := range m.rows.Items {
		if r.usage != nil {
			collects[r.usage.station] += m.duals[i] * r.usage.perBuilt
			total -= m.duals[i] * r.usage.most
		}
	}
	largest := max(1e-9, slices.Max(collects))
	cut := model.Cut{Least: total/largest - tolerance.CutSlack*m.routeTotal/largest}
	for v, amount := range collects {
		if amount > 0 {
			cut.Add(int32(v), amount/largest)
		}
	}
	return []model.Cut{cut}
}

// readDuals fills in the prices, and returns the Lagrangian bound less the trips' part.
func (m *Master) readDuals() (bound tolerance.Sum) {
	in, all := m.in, m.lp.Duals()
	m.reduced, m.duals, m.perUnit = m.reduced[:0], m.duals[:0], m.perUnit[:0]
	for _, cost := range in.Costs() {
		m.reduced = append(m.reduced, tolerance.Of(cost))
	}
	for i, r := range m.rows.Items {
		dual := all[m.firstAddedRow()+i]
		if r.usage != nil {
			dual = -dual
		}
		dual = tolerance.Multiplier(dual)
		m.duals = append(m.duals, dual)
		switch {
		case dual == 0:
		case r.usage != nil:
			bound.Add(-dual * r.usage.most)
			m.reduced[r.usage.station].Add(-dual * r.usage.perBuilt)
		default:
			bound.Add(dual * r.cut.Least)
			for k, j := range r.cut.Index {
				m.reduced[j].Add(-dual * r.cut.Value[k])
			}
		}
	}
	for v := range in.Stations {
		dual := tolerance.Multiplier(-all[len(in.Trips)+v])
		building := m.reduced[v].Floor()
		// An unbuilt station's dual is free to rise until building it breaks even. Taking
		// that dual costs no bound, and stops every unused station from looking free.
		if m.lower[v] == 0 {
			dual = max(dual, building)
		}
		reduced := building - dual
		bound.Add(min(reduced*m.lower[v], reduced*m.upper[v]))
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
		rejection = m.reduced[choice].Floor()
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
		if m.upper[v] > 0 {
			p.finder.AllowPriced(v, p.extra[v], trip.Load*m.perUnit[v], below)
		}
	}
	for _, e := range m.entries[q] {
		p.extra[e.station] = 0
	}
	search := p.finder.Larac
	if exact {
		search = p.finder.Price
	}
	route, least := search(below)
	return slices.Clone(route), min(least, rejection)
}
