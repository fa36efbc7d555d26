package solve

import (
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

func (p *Problem) translate(s *subgraphs) *translation {
	t := &translation{subgraphs: s, problem: p, instance: &model.Instance{Budgeted: p.Budget != nil}}
	in := t.instance
	var demands, costs []float64
	for _, trip := range p.Trips {
		demands = append(demands, trip.Demand)
	}
	for _, station := range p.Stations {
		costs = append(costs, station.Cost)
	}
	load, money := counter(commonStep(demands)), counter(commonStep(costs))
	if in.Budgeted {
		in.Budget = money.cap(*p.Budget)
	}
	for v, station := range p.Stations {
		if station.Required {
			if costs[v] = 0; in.Budgeted {
				in.Budget -= money.amount(station.Cost)
			} else {
				t.offset += station.Cost
			}
		}
		in.Stations = append(in.Stations, model.Station{Capacity: load.cap(station.Capacity)})
	}
	t.impossible = in.Budget < 0

	if in.Budgeted {
		t.unit = -typical(demands)
		in.Step = float64(load) / -t.unit
		for v := range in.Stations {
			in.Stations[v].Price = money.amount(costs[v])
		}
	} else {
		t.unit = typical(costs)
		in.Step = commonStep(costs) / t.unit
		for v := range in.Stations {
			in.Stations[v].Cost = costs[v] / t.unit
		}
	}
	if in.Step < 1e-7 { // finer than the LP can resolve
		in.Step = 0
	}
	// An unlimited budget must still make a finite row.
	in.Budget = min(in.Budget, money.amount(maxAmount)*float64(len(costs)+1))
	t.load = load
	t.addTrips()
	in.Link()
	return t
}

func (t *translation) addTrips() {
	in := t.instance
	var finder routes.Finder
	smallest, dearest := math.Inf(1), 0.0
	for _, station := range in.Stations {
		smallest, dearest = min(smallest, station.Capacity), max(dearest, station.Price)
	}
	in.Trips = make([]model.Trip, 0, len(t.problem.Trips))
	for q, given := range t.problem.Trips {
		if t.dropped(q) {
			continue
		}
		trip := model.Trip{Trip: t.trips[q], Demand: t.load.amount(given.Demand)}
		useless := func(v int32) bool { return in.Stations[v].Capacity < trip.Demand || in.Stations[v].Price > in.Budget }
		if !t.direct[q] && (smallest < trip.Demand || dearest > in.Budget) && slices.ContainsFunc(trip.Stations, useless) {
			trip.Stations = slices.DeleteFunc(slices.Clone(trip.Stations), useless)
			finder.Begin(&trip.Trip, nil)
			for _, v := range trip.Stations {
				finder.Allow(v, 0)
			}
			if finder.Fastest() == nil {
				t.impossible = t.impossible || !in.Budgeted
				continue
			}
		}
		if in.Budgeted {
			t.offset, trip.Penalty = t.offset+given.Demand, given.Demand/-t.unit
		}
		if !t.direct[q] {
			in.Trips, t.tripOf = append(in.Trips, trip), append(t.tripOf, q)
		} else {
			in.Given += trip.Penalty
		}
	}
}

// objective converts an instance value, rounding away the noise of scaling.
func (t *translation) objective(value float64) float64 { return tidyNumber(t.offset + t.unit*value) }

func tidyNumber(value float64) float64 {
	if rounded := math.Round(value*1e6) / 1e6; math.Abs(rounded-value) <= 1e-12*math.Abs(value) || math.Abs(value) < 1e-12 {
		return rounded + 0 // no negative zero
	}
	return value
}

// export turns an instance's plan into the problem's.
func (t *translation) export(plan model.Plan) *Plan {
	result := &Plan{Routes: make([]Route, len(t.problem.Trips))}
	for q, direct := range t.direct {
		result.Routes[q].Served = direct
	}
	for i, route := range plan {
		r := &result.Routes[t.tripOf[i]]
		for _, v := range route {
			r.Served, r.Stops = true, append(r.Stops, int(v))
		}
	}
	for v, load := range t.instance.Loads(plan) {
		if load > 0 || t.problem.Stations[v].Required {
			result.Built = append(result.Built, v)
		}
	}
	return result
}

// adopt turns a plan for this or a related problem into the instance's, keeping the routes that hold here.
func (t *translation) adopt(plan *Plan) model.Plan {
	result := make(model.Plan, len(t.tripOf))
	for i, q := range t.tripOf {
		if q >= len(plan.Routes) {
			break
		}
		trip := &t.instance.Trips[i]
		var route routes.Route
		for _, v := range plan.Routes[q].Stops {
			if slices.Contains(trip.Stations, int32(v)) && !slices.Contains(route, int32(v)) {
				route = append(route, int32(v))
			}
		}
		if trip.Time(route) <= trip.Limit {
			result[i] = route
		}
	}
	return result
}
