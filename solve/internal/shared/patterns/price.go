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
	pricers []pricer
	// all lists the groups, those of most load for each trip first, and heavy is its beginning.
	all, heavy []int32
	// loadPrices is that of a unit of load at each station, and lossPrices that of losing all of each group.
	loadPrices, lossPrices []float64
	// reducedCosts is what each station adds to the bound if it is built, at its best size.
	reducedCosts []float64
	cutDuals     []float64
	searches     int64
}

// pricer is one goroutine's.
type pricer struct {
	finder routes.Finder
	// By station: the present trip's prices from cuts, and the present pattern's loads.
	stopPrices, loads []float64
}

func newPricing(groups []Group, stations, jobs int) pricing {
	p := pricing{
		jobs:         jobs,
		loadPrices:   make([]float64, stations),
		lossPrices:   make([]float64, len(groups)),
		reducedCosts: make([]float64, stations),
	}
	for range parallel.Workers(jobs) {
		p.pricers = append(p.pricers, pricer{stopPrices: make([]float64, stations), loads: make([]float64, stations)})
	}
	trips := 0
	for g := range groups {
		p.all = append(p.all, int32(g))
		trips += len(groups[g].Trips)
	}
	meanLoad := func(g int32) float64 { return groups[g].Load / float64(len(groups[g].Trips)) }
	slices.SortStableFunc(p.all, func(a, b int32) int { return cmp.Compare(meanLoad(b), meanLoad(a)) })
	if trips <= 2*len(groups) {
		return p
	}
	for left := int(tuning.HeavyShare * float64(trips)); left > 0; {
		next := p.all[len(p.heavy)]
		p.heavy = append(p.heavy, next)
		left -= len(groups[next].Trips)
	}
	return p
}

// ReducedCost is what building station v adds to the last bound, where there are no patterns.
func (m *Master) ReducedCost(v int) float64 { return m.unit * m.reducedCosts[v] }

// multiplier is that of a row with a lower side or, with a sign of -1, an upper one.
func (m *Master) multiplier(row int32, sign float64) float64 {
	return tolerance.Multiplier(sign * m.lp.Duals()[row])
}

// readDuals fills in the prices, and returns the Lagrangian bound less the groups' part.
func (m *Master) readDuals() tolerance.Sum {
	onAllowance := m.multiplier(allowanceRow, -1)
	bound := tolerance.Of(-m.multiplier(budgetRow, -1), -onAllowance)
	for r, row := range m.in.SideRows {
		bound.Add(m.multiplier(m.firstSideRow+int32(r), 1) * row.Least)
	}
	losing := make([]tolerance.Sum, len(m.Groups))
	for g := range int32(len(m.Groups)) {
		losing[g] = tolerance.Of(m.lossCost(g), onAllowance*m.in.Objective.AllowanceShare(m.Groups[g].Worth))
	}
	building := make([]tolerance.Sum, len(m.Spans))
	m.cutDuals = m.cutDuals[:0]
	for i, c := range m.cuts.Items {
		dual := m.multiplier(int32(m.firstCut+i), 1)
		m.cutDuals = append(m.cutDuals, dual)
		if dual == 0 {
			continue
		}
		bound.Add(dual * c.Least)
		if c.Kind == OnLoss {
			losing[c.Group].Add(-dual)
		}
		for k, v := range c.Index {
			building[v].Add(-dual * c.Value[k])
		}
	}
	for g := range losing {
		m.lossPrices[g] = losing[g].Floor()
	}
	for v, span := range m.Spans {
		m.reducedCosts[v] = 0
		if span.Most > 0 {
			m.priceStation(v, building[v])
		}
		if span.Least > 0 || m.reducedCosts[v] < 0 {
			bound.Add(m.reducedCosts[v])
		}
	}
	return bound
}

// buildingCost is the reduced cost of a size, but for what its capacity earns. It is given the cuts' part.
func (m *Master) buildingCost(v, k int, sum tolerance.Sum) float64 {
	sum.Add(m.sizeCost(v, k) + m.multiplier(budgetRow, -1)*m.budgetShare(v, k))
	for _, term := range m.in.Stations[v].Terms {
		sum.Add(-m.multiplier(m.firstSideRow+term.Row, 1) * term.BySize[k])
	}
	return sum.Floor()
}

// priceStation sets the price of load at station v, and its reduced cost, given the cuts' part in that.
func (m *Master) priceStation(v int, fromCuts tolerance.Sum) {
	span := m.Spans[v]
	price := 0.0
	if m.IsRouted {
		price = m.multiplier(m.capacityRow(v), -1) / m.scale(v)
	}
	// An unbuilt station's dual is free to rise until building it breaks even. Taking
	// that dual costs no bound, and stops every unused station from looking free.
	if m.IsRouted && span.Least == 0 {
		even := math.Inf(1)
		for k := 1; k <= span.Most; k++ {
			even = min(even, m.buildingCost(v, k, fromCuts)/max(m.capacity(v, k), 1e-300))
		}
		price = max(price, tolerance.Multiplier(even*(1-4*tolerance.Rounding)))
	}
	m.loadPrices[v] = price
	m.reducedCosts[v] = math.Inf(1)
	for k := max(1, span.Least); k <= span.Most; k++ {
		reduced := tolerance.Of(m.buildingCost(v, k, fromCuts), -price*m.capacity(v, k))
		m.reducedCosts[v] = min(m.reducedCosts[v], reduced.Floor())
	}
}

// price returns an improving pattern for each of these groups that has one, and the least that they add to the bound.
func (m *Master) price(ctx context.Context, groups []int32) (improving []*Pattern, least float64) {
	if !m.IsRouted {
		var sum tolerance.Sum
		for _, price := range m.lossPrices {
			sum.Add(min(0, price))
		}
		return nil, sum.Floor()
	}
	cutsOf := m.cutsByGroup()
	patterns, values := make([]*Pattern, len(groups)), make([]float64, len(groups))
	err := parallel.For(ctx, m.jobs, len(groups), func(worker, i int) error {
		patterns[i], values[i] = m.priceGroup(&m.pricers[worker], groups[i], cutsOf[groups[i]])
		return nil
	})
	if err != nil {
		return nil, math.Inf(-1)
	}
	for i, g := range groups {
		m.searches += int64(len(m.Groups[g].Trips))
		if patterns[i] != nil && values[i] < m.lp.Duals()[m.groupRow(g)]-2*tolerance.SolverAmount {
			improving = append(improving, patterns[i])
		}
	}
	return improving, tolerance.Of(values...).Floor()
}

// priceGroup gives each trip its cheapest route, or none if losing it is cheaper. The value is +Inf if a trip that must be served cannot be.
func (m *Master) priceGroup(w *pricer, g int32, cuts []int32) (p *Pattern, value float64) {
	group := &m.Groups[g]
	cuts = slices.DeleteFunc(slices.Clone(cuts), func(i int32) bool { return m.cuts.Items[i].Kind != OnStops || m.cutDuals[i] == 0 })
	chosen := make([]routes.Route, 0, len(group.Trips))
	var stops []int32
	var sum tolerance.Sum
	for i, q := range group.Trips {
		trip, below := &m.in.Trips[q], math.Inf(1)
		if m.in.Objective.MayLose() {
			below = m.lossPrices[g] * trip.Worth / group.Worth / trip.Load
		}
		m.allowStops(w, group, i, cuts, below)
		route, weight := w.finder.Price(below)
		if math.IsInf(weight, 1) {
			return nil, weight
		}
		sum.Add(weight * trip.Load)
		stops = append(stops, route...)
		chosen = append(chosen, stops[len(stops)-len(route):])
	}
	return m.newPattern(g, chosen, w.loads), sum.Floor()
}

// allowStops begins the search for a group's trip i, with the prices of load and of these cuts.
func (m *Master) allowStops(w *pricer, group *Group, i int, cuts []int32, below float64) {
	trip := &m.in.Trips[group.Trips[i]]
	eachPrice := func(visit func(stop int32, price float64)) {
		for _, c := range cuts {
			for _, stop := range m.cuts.Items[c].Sets[i] {
				visit(stop, m.cutDuals[c]/group.Load)
			}
		}
	}
	if !trip.IsTour() {
		eachPrice(func(v int32, price float64) { w.stopPrices[v] += price })
		defer eachPrice(func(v int32, _ float64) { w.stopPrices[v] = 0 })
	}
	w.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		if m.Spans[v].Most > 0 {
			w.finder.AllowPriced(v, w.stopPrices[v], m.loadPrices[v], below)
		}
	}
	if trip.IsTour() && len(cuts) > 0 { // its cuts name a station on one leg
		prices := map[int32]float64{}
		eachPrice(func(stop int32, price float64) { prices[stop] += price })
		w.finder.Surcharge(func(stop int32) float64 { return prices[stop] })
	}
}
