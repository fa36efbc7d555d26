package patterns

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// pricing is the scratch space of a pricing round.
type pricing struct {
	jobs    int
	workers []pricer
	// all lists the groups, those of most load for each trip first, and heavy is its beginning.
	all, heavy []int32
	// perUnit is the price of a unit of load at each station, and perGroup that of losing all of a group.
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
	mean := func(g int32) float64 { return groups[g].load / float64(len(groups[g].trips)) }
	slices.SortStableFunc(p.all, func(a, b int32) int { return cmp.Compare(mean(b), mean(a)) })
	for left := int(tuning.HeavyShare * float64(trips)); left > 0 && trips > 2*len(groups); {
		p.heavy = p.all[:len(p.heavy)+1]
		left -= len(groups[p.all[len(p.heavy)-1]].trips)
	}
	return p
}

// readDuals fills in the prices, and returns the Lagrangian bound less the groups' part.
func (m *master) readDuals() (bound tolerance.Sum) {
	duals := m.lp.Duals()
	goal := tolerance.Multiplier(-duals[goalRow])
	bound.Add(-goal)
	losing := make([]tolerance.Sum, len(m.groups))
	for g := range int32(len(m.groups)) {
		losing[g] = tolerance.Of(m.lossCost(g), goal*m.goalShare(0, m.groups[g].worth))
	}
	building := make([]tolerance.Sum, len(m.spans))
	m.cutDuals = m.cutDuals[:0]
	for i, c := range m.cuts.Items {
		dual := tolerance.Multiplier(duals[m.firstCut+i])
		m.cutDuals = append(m.cutDuals, dual)
		if dual == 0 {
			continue
		}
		bound.Add(dual * c.Least)
		if c.group >= 0 && c.sets == nil {
			losing[c.group].Add(-dual)
		}
		for k, v := range c.Index {
			building[v].Add(-dual * c.Value[k])
		}
	}
	for c := range int32(len(m.in.Covers)) {
		bound.Add(tolerance.Multiplier(duals[m.firstCover+c]))
	}
	for g := range losing {
		m.perGroup[g] = losing[g].Floor()
	}
	for v, s := range m.spans {
		m.opening[v] = 0
		if s.most == 0 {
			continue
		}
		m.priceStation(v, building[v], goal)
		if s.least > 0 || m.opening[v] < 0 {
			bound.Add(m.opening[v])
		}
	}
	return bound
}

// priceStation sets the price of load at station v, and what building it adds to the bound, given the cuts' part in that.
func (m *master) priceStation(v int, fromCuts tolerance.Sum, goal float64) {
	s := m.spans[v]
	building := func(k int) float64 {
		size, sum := m.in.Stations[v].Size(k), fromCuts
		sum.Add(size.Cost + goal*m.goalShare(size.Price, 0))
		for _, member := range m.in.Stations[v].InCovers {
			if member.Size <= k {
				sum.Add(-tolerance.Multiplier(m.lp.Duals()[m.firstCover+member.Cover]))
			}
		}
		return sum.Floor()
	}
	price := 0.0
	if m.routed {
		price = tolerance.Multiplier(-m.lp.Duals()[m.capacityRow(v)]) / m.scale(v)
	}
	// An unbuilt station's dual is free to rise until building it breaks even. Taking
	// that dual costs no bound, and stops every unused station from looking free.
	if m.routed && s.least == 0 {
		even := math.Inf(1)
		for k := 1; k <= s.most; k++ {
			even = min(even, building(k)/max(m.capacity(v, k), 1e-300))
		}
		price = max(price, tolerance.Multiplier(even*(1-4*tolerance.Rounding)))
	}
	m.perUnit[v] = price
	m.opening[v] = math.Inf(1)
	for k := max(1, s.least); k <= s.most; k++ {
		m.opening[v] = min(m.opening[v], tolerance.Of(building(k), -price*m.capacity(v, k)).Floor())
	}
}

// price returns an improving pattern for each of these groups that has one, and the least that they add to the bound.
func (m *master) price(ctx context.Context, groups []int32) (patterns []*pattern, least float64) {
	if !m.routed {
		var sum tolerance.Sum
		for _, price := range m.perGroup {
			sum.Add(min(0, price))
		}
		return nil, sum.Floor()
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
		if !(values[i] < duals[m.groupRow(g)]-2*tolerance.SolverAmount) {
			patterns[i] = nil
		}
	}
	return slices.DeleteFunc(patterns, func(p *pattern) bool { return p == nil }), tolerance.Of(values...).Floor()
}

// priceGroup gives each trip its cheapest route, or none if losing it is cheaper. The value is +Inf if a trip that must be served cannot be.
func (m *master) priceGroup(w *pricer, g int32, cuts []int32) (p *pattern, value float64) {
	group := &m.groups[g]
	cuts = slices.DeleteFunc(slices.Clone(cuts), func(i int32) bool { return m.cuts.Items[i].sets == nil || m.cutDuals[i] == 0 })
	chosen := make([]routes.Route, 0, len(group.trips))
	var stops []int32
	var sum tolerance.Sum
	for i, q := range group.trips {
		trip, below := &m.in.Trips[q], math.Inf(1)
		if m.in.Partial() {
			below = m.perGroup[g] * trip.Worth / group.worth / trip.Load
		}
		m.allowStops(w, group, i, cuts, below)
		route, weight := w.finder.Cheapest(below)
		if math.IsInf(weight, 1) {
			return nil, weight
		}
		sum.Add(weight * trip.Load)
		stops = append(stops, route...)
		chosen = append(chosen, stops[len(stops)-len(route):])
	}
	return m.newPattern(w, g, chosen), sum.Floor()
}

// allowStops begins the search for a group's trip i, with the prices of load and of these cuts.
func (m *master) allowStops(w *pricer, group *group, i int, cuts []int32, below float64) {
	trip := &m.in.Trips[group.trips[i]]
	eachPrice := func(visit func(stop int32, price float64)) {
		for _, c := range cuts {
			for _, stop := range m.cuts.Items[c].sets[i] {
				visit(stop, m.cutDuals[c]/group.load)
			}
		}
	}
	if !trip.IsTour() {
		eachPrice(func(v int32, price float64) { w.extra[v] += price })
		defer eachPrice(func(v int32, _ float64) { w.extra[v] = 0 })
	}
	w.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		if m.spans[v].most > 0 {
			w.finder.AllowPriced(v, w.extra[v], m.perUnit[v], below)
		}
	}
	if trip.IsTour() {
		eachPrice(w.finder.Surcharge)
	}
}

func (m *master) newPattern(w *pricer, g int32, chosen []routes.Route) *pattern {
	group := &m.groups[g]
	p := &pattern{group: g, stops: slices.Concat(chosen...), ends: make([]int32, 1, len(chosen)+1)}
	for i, route := range chosen {
		trip := &m.in.Trips[group.trips[i]]
		if p.ends = append(p.ends, p.ends[i]+int32(len(route))); len(route) == 0 {
			p.lost += trip.Worth / group.worth
		}
		for v, load := range trip.Loads(route) {
			if w.loads[v] == 0 {
				p.loads.Index = append(p.loads.Index, v)
			}
			w.loads[v] += load
		}
	}
	for _, v := range p.loads.Index {
		p.loads.Value, w.loads[v] = append(p.loads.Value, w.loads[v]), 0
	}
	return p
}
