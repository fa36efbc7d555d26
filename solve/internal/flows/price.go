package flows

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/routes"
)

// pricing is the scratch space of a pricing round.
type pricing struct {
	jobs    int
	workers []pricer
	// all lists the groups, those of most demand for each trip first, and heavy is its beginning.
	all, heavy []int32
	// perUnit is the price of a unit of demand at each station, and perGroup that of losing all of a group.
	perUnit, perGroup []float64
	// opening is what each station adds to the bound if it is built, at its best size.
	opening  []float64
	cutDuals []float64
	searches int64
}

type pricer struct {
	finder routes.Finder
	// By station: the present trip's prices from cuts, and the present pattern's loads.
	extra, loads []float64
}

func newPricing(groups []group, stations, jobs int) pricing {
	p := pricing{jobs: jobs, workers: make([]pricer, parallel.Workers(jobs)), perUnit: make([]float64, stations), opening: make([]float64, stations), perGroup: make([]float64, len(groups))}
	for i := range p.workers {
		p.workers[i] = pricer{extra: make([]float64, stations), loads: make([]float64, stations)}
	}
	trips := 0
	for g := range groups {
		p.all, trips = append(p.all, int32(g)), trips+len(groups[g].trips)
	}
	mean := func(g int32) float64 { return groups[g].demand / float64(len(groups[g].trips)) }
	slices.SortStableFunc(p.all, func(a, b int32) int { return cmp.Compare(mean(b), mean(a)) })
	for left := int(tuning.HeavyShare * float64(trips)); left > 0 && trips > 2*len(groups); {
		p.heavy = p.all[:len(p.heavy)+1]
		left -= len(groups[p.all[len(p.heavy)-1]].trips)
	}
	return p
}

// sound makes any number a valid multiplier.
func sound(dual float64) float64 {
	if dual > 0 && dual < 1e15 {
		return dual
	}
	return 0
}

// readDuals fills in the prices, and returns the Lagrangian bound less the groups' part.
func (m *master) readDuals() float64 {
	duals := m.lp.Duals()
	goal := sound(-duals[goalRow])
	bound := -goal
	clear(m.opening)
	for g := range int32(len(m.groups)) {
		m.perGroup[g] = m.lossCost(g) + goal*m.goalShare(0, m.groups[g].penalty)
	}
	m.cutDuals = m.cutDuals[:0]
	for i, c := range m.cuts {
		dual := sound(duals[m.firstCut+i])
		if m.cutDuals = append(m.cutDuals, dual); dual == 0 {
			continue
		}
		if bound += dual * c.Least; c.group >= 0 && c.sets == nil {
			m.perGroup[c.group] -= dual
		}
		for k, v := range c.Index {
			m.opening[v] -= dual * c.Value[k]
		}
	}
	for v, s := range m.spans {
		if s.most == 0 {
			continue
		}
		value := func(k int) float64 {
			size := m.in.Stations[v].Size(k)
			return m.opening[v] + size.Cost + goal*m.goalShare(size.Price, 0)
		}
		price, best, even := 0.0, math.Inf(1), math.Inf(1)
		for k := max(1, s.least); k <= s.most && m.routed; k++ {
			even = min(even, value(k)/max(m.capacity(v, k), 1e-300))
		}
		// An unbuilt station's dual is free to rise until building it breaks even. Taking
		// that dual costs no bound, and stops every unused station from looking free.
		if m.routed {
			if price = sound(-duals[m.capacityRow(v)]) / m.scale(v); s.least == 0 {
				price = max(price, sound(even))
			}
		}
		for k := max(1, s.least); k <= s.most; k++ {
			best = min(best, value(k)-price*m.capacity(v, k))
		}
		if m.perUnit[v], m.opening[v] = price, best; s.least > 0 || best < 0 {
			bound += best
		}
	}
	return bound
}

// price returns an improving pattern for each of these groups that has one, and the least that they add to the bound.
func (m *master) price(ctx context.Context, groups []int32) (patterns []*pattern, least float64) {
	if !m.routed {
		for _, price := range m.perGroup {
			least += min(0, price)
		}
		return nil, least
	}
	cutsOf, duals := m.cutsByGroup(), m.lp.Duals()
	patterns, values := make([]*pattern, len(groups)), make([]float64, len(groups))
	err := parallel.For(ctx, m.jobs, len(groups), func(worker, i int) error {
		patterns[i], values[i] = m.priceGroup(&m.workers[worker], groups[i], cutsOf[groups[i]])
		return nil
	})
	if err != nil {
		return nil, math.Inf(-1)
	}
	for i, g := range groups {
		m.searches += int64(len(m.groups[g].trips))
		if least += values[i]; !(values[i] < duals[m.groupRow(g)]-2e-9) {
			patterns[i] = nil
		}
	}
	return slices.DeleteFunc(patterns, func(p *pattern) bool { return p == nil }), least
}

// priceGroup gives each trip its cheapest route, or none if losing it is cheaper. The value is +Inf if a trip that must be served cannot be.
func (m *master) priceGroup(w *pricer, g int32, cuts []int32) (p *pattern, value float64) {
	group := &m.groups[g]
	cuts = slices.DeleteFunc(slices.Clone(cuts), func(i int32) bool { return m.cuts[i].sets == nil || m.cutDuals[i] == 0 })
	chosen := make([]routes.Route, 0, len(group.trips))
	var stops []int32
	for i, q := range group.trips {
		trip, below := &m.in.Trips[q], math.Inf(1)
		if m.in.Partial() {
			below = m.perGroup[g] * trip.Penalty / group.penalty / trip.Demand
		}
		for _, c := range cuts {
			for _, v := range m.cuts[c].sets[i] {
				w.extra[v] += m.cutDuals[c] / group.demand
			}
		}
		w.finder.Begin(&trip.Trip, nil)
		for _, v := range trip.Stations {
			if weight := m.perUnit[v] + w.extra[v]; m.spans[v].most > 0 && weight < below {
				w.finder.Allow(v, weight)
			}
		}
		for _, c := range cuts {
			for _, v := range m.cuts[c].sets[i] {
				w.extra[v] = 0
			}
		}
		route, weight := w.finder.Cheapest(below)
		if value += weight * trip.Demand; math.IsInf(value, 1) {
			return nil, value
		}
		stops = append(stops, route...)
		chosen = append(chosen, stops[len(stops)-len(route):])
	}
	return m.newPattern(w, g, chosen), value
}

func (m *master) newPattern(w *pricer, g int32, chosen []routes.Route) *pattern {
	group := &m.groups[g]
	p := &pattern{group: g, stops: slices.Concat(chosen...), ends: make([]int32, 1, len(chosen)+1)}
	for i, route := range chosen {
		trip := &m.in.Trips[group.trips[i]]
		if p.ends = append(p.ends, p.ends[i]+int32(len(route))); len(route) == 0 {
			p.lost += trip.Penalty / group.penalty
		}
		for _, v := range route {
			if w.loads[v] == 0 {
				p.loads.Index = append(p.loads.Index, v)
			}
			w.loads[v] += trip.Demand
		}
	}
	for _, v := range p.loads.Index {
		p.loads.Value, w.loads[v] = append(p.loads.Value, w.loads[v]), 0
	}
	return p
}
