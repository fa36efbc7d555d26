package solve

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
)

// translation ties a Problem to the instance that the methods work on. That
// instance has only the trips that need a stop, and amounts scaled to about 1.
type translation struct {
	*subgraphs
	problem  *Problem
	instance *model.Instance
	// tripOf maps the instance's trips to the problem's.
	tripOf []int
	// menuPositions maps the sizes of each station to the problem's.
	menuPositions [][]int
	// An instance value z stands for the objective offset + unit × z; unit is negative under a budget.
	offset, unit float64
	load         counter
	// impossible is set when the problem is infeasible on its face.
	impossible bool
}

// commonStep returns the largest number with at most six decimals that divides all the values, or 0.
func commonStep(values []float64) float64 {
	const micro = 1e6
	step := int64(0)
	for _, value := range values {
		whole := math.Round(value * micro)
		if whole > 1<<62 || math.Abs(whole-value*micro) > 1e-13*whole {
			return 0
		}
		for n := int64(whole); n != 0; {
			step, n = n, step%n
		}
	}
	return float64(step) / micro
}

// typical is the median of the positive values, or 1.
func typical(values []float64) float64 {
	positive := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(value float64) bool { return value <= 0 })
	if len(positive) == 0 {
		return 1
	}
	return positive[len(positive)/2]
}

// counter expresses amounts in their common step, where sums are exact, and caps as the most that fits.
type counter float64

func (c counter) amount(value float64) float64 {
	if c == 0 {
		return value
	}
	return math.Round(value / float64(c))
}

func (c counter) cap(value float64) float64 {
	if c == 0 {
		return value * (1 + amountTolerance/10)
	}
	return math.Floor(value / float64(c) * (1 + 1e-13))
}

// options lists a station's ways to be built that no other beats, the smallest first, with their full costs and their positions in its menu.
func (p *Problem) options(v int) (sizes []Size, positions []int) {
	station, menu := p.Stations[v], p.menu(v)
	if len(menu) == 0 {
		return []Size{{station.Capacity, station.Cost}}, []int{-1}
	}
	for k, size := range menu {
		beats := func(other Size) bool {
			return other != size && other.Capacity <= station.Capacity && other.Capacity >= size.Capacity && other.Cost <= size.Cost
		}
		if size.Capacity <= station.Capacity && !slices.ContainsFunc(menu, beats) && slices.Index(menu, size) == k {
			positions = append(positions, k)
		}
	}
	slices.SortFunc(positions, func(a, b int) int { return cmp.Compare(menu[a].Cost, menu[b].Cost) })
	for _, k := range positions {
		sizes = append(sizes, Size{menu[k].Capacity, station.Cost + menu[k].Cost})
	}
	return sizes, positions
}

func (p *Problem) translate(s *subgraphs) *translation {
	t := &translation{subgraphs: s, problem: p, instance: &model.Instance{Budgeted: p.Budget != nil, Split: p.Split}}
	in := t.instance
	demands, worths := make([]float64, len(p.Trips)), make([]float64, len(p.Trips))
	for q, trip := range p.Trips {
		demands[q], worths[q] = trip.Demand, p.worth(q)
	}
	if !p.Split {
		t.load = counter(commonStep(demands))
	}
	t.addStations()
	perPenalty := 1.0
	if p.partial() {
		perPenalty = typical(worths)
	}
	servable := t.addTrips(perPenalty)
	in.Link()
	in.Split = in.Split && !in.Uncapacitated()
	if in.Budgeted {
		if t.offset, t.unit, in.Step = servable, -perPenalty, commonStep(worths)/perPenalty; in.Split {
			in.Step = 0
		}
	}
	if in.Step < 1e-7 { // finer than the LP can resolve
		in.Step = 0
	}
	if p.Target != nil {
		in.Allowance = (servable - *p.Target*(1-amountTolerance/10)) / perPenalty
		if in.Split {
			in.Leeway = *p.Target * amountTolerance / 10 / perPenalty
		}
		if t.impossible = t.impossible || in.Allowance < 0; *p.Target == 0 {
			in.Allowance *= 2 // there is no tolerance to cover the rounding of sums
		}
		// If nothing can be left out, this is the plain problem.
		if servable <= *p.Target*(1+1e-12) || (!in.Split && !slices.ContainsFunc(in.Trips, func(trip model.Trip) bool { return trip.Penalty <= in.Allowance })) {
			in.Allowance = 0
		}
	}
	return t
}

// addStations sets the stations, the budget, and the scale of costs. A required station's smallest size is paid for beforehand.
func (t *translation) addStations() {
	p, in := t.problem, t.instance
	options := make([][]Size, len(p.Stations))
	t.menuPositions = make([][]int, len(p.Stations))
	var costs, first, further []float64
	for v, station := range p.Stations {
		if options[v], t.menuPositions[v] = p.options(v); options[v] == nil {
			options[v], t.impossible = []Size{{}}, t.impossible || station.Required
		}
		paid := 0.0
		if station.Required {
			paid = options[v][0].Cost
		}
		for k := range options[v] {
			costs = append(costs, options[v][k].Cost)
			options[v][k].Cost -= paid
			further = append(further, options[v][k].Cost)
		}
		first, t.offset = append(first, options[v][0].Cost), t.offset+paid
	}
	money := counter(commonStep(costs))
	if t.unit = typical(first); len(further) > len(first) && slices.Max(first) == 0 {
		t.unit = typical(further)
	}
	if in.Step = max(commonStep(further), float64(money)) / t.unit; in.Budgeted {
		// An unlimited budget must still make a finite row.
		in.Budget = min(money.cap(*p.Budget)-money.amount(t.offset), 2*money.amount(maxAmount)*float64(len(costs)+1))
		t.impossible = t.impossible || in.Budget < 0
	}
	for v := range p.Stations {
		var sizes []model.Size
		for _, option := range options[v] {
			size := model.Size{Cost: option.Cost / t.unit, Capacity: t.load.cap(option.Capacity)}
			if in.Budgeted {
				size.Cost, size.Price = 0, money.amount(option.Cost)
			}
			if len(sizes) == 0 || size.Price <= in.Budget {
				sizes = append(sizes, size)
			}
		}
		station := model.Station{Cost: sizes[0].Cost, Price: sizes[0].Price, Capacity: sizes[len(sizes)-1].Capacity}
		if len(sizes) > 1 {
			station.Sizes = sizes
		}
		in.Stations = append(in.Stations, station)
	}
}

// addTrips returns the worth of the trips that some plan could serve.
func (t *translation) addTrips(perPenalty float64) (servable float64) {
	p, in := t.problem, t.instance
	var finder routes.Finder
	smallest, dearest := math.Inf(1), 0.0
	for _, station := range in.Stations {
		smallest, dearest = min(smallest, station.Capacity), max(dearest, station.Price)
	}
	in.Trips = make([]model.Trip, 0, len(p.Trips))
	for q, given := range p.Trips {
		trip, routable := model.Trip{Trip: t.trips[q], Demand: t.load.amount(given.Demand)}, !t.dropped(q)
		needed := trip.Demand
		if p.Split {
			needed = math.SmallestNonzeroFloat64
		}
		if routable && !t.direct[q] && (smallest < needed || dearest > in.Budget) {
			trip, routable = trip.Narrow(&finder, func(v int32) bool { return in.Stations[v].Capacity < needed || in.Stations[v].Price > in.Budget })
			t.impossible = t.impossible || (!routable && !p.partial())
		}
		if !routable || (p.partial() && p.worth(q) == 0) {
			continue
		}
		if servable += p.worth(q); p.partial() {
			trip.Penalty = p.worth(q) / perPenalty
		}
		if !t.direct[q] {
			in.Trips, t.tripOf = append(in.Trips, trip), append(t.tripOf, q)
		} else {
			in.Given += trip.Penalty
		}
	}
	return servable
}

// objective converts an instance value, rounding away the noise of scaling.
func (t *translation) objective(value float64) float64 { return tidyNumber(t.offset + t.unit*value) }

func tidyNumber(value float64) float64 {
	if rounded := math.Round(value*1e6) / 1e6; math.Abs(rounded-value) <= 1e-12*math.Abs(value) || math.Abs(value) < 1e-12 {
		return rounded + 0 // no negative zero
	}
	return value
}
