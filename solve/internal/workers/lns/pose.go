package lns

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// excerpt is a question of ordinary size, and how to search it.
type excerpt struct {
	model.Question
	// stations, which rises, and trips map its own to the instance's. exact marks the trips that stand only for themselves.
	stations, trips []int32
	exact           []bool

	work      worker.Work
	plansOnly bool
	// The search starts from base and from the point hint, if they are set.
	base *draft
	hint []float64
}

// worth is that of all of an excerpt's trips.
func (e *excerpt) worth() (worth float64) {
	for i := range e.Trips {
		worth += e.Trips[i].Worth
	}
	return worth
}

// start returns the routes that the base, whose stations the excerpt has, gives to its trips; or nil.
func (e *excerpt) start(translation *model.Translation) model.Plan {
	if e.base == nil {
		return nil
	}
	plan := make(model.Plan, len(translation.DemandOf))
	for i, at := range translation.DemandOf {
		var stops routes.Route
		for _, v := range e.base.plan[e.trips[at]] {
			position, _ := slices.BinarySearch(e.stations, v)
			stops = append(stops, int32(position))
		}
		plan[i] = translation.Instance.Trips[i].Adopt(stops)
	}
	return plan
}

// widen gives flows the instance's numbers for their stations.
func (e *excerpt) widen(flows []model.Flow) []model.Flow {
	for i, flow := range flows {
		flows[i].Route = make(routes.Route, len(flow.Route))
		for k, at := range flow.Route {
			flows[i].Route[k] = e.stations[at]
		}
	}
	return flows
}

func (p *planner) isUsable(v int32) bool { return p.In.Stations[v].Capacity > 0 }

// drawStations draws those of a round.
func (p *planner) drawStations(base *draft, lpPoint []float64) []int32 {
	var built []int32
	if base != nil {
		built = p.built(base)
	}
	count := Tuning.Spread
	if len(built) == 0 || p.rounds == 0 {
		count += Tuning.Near
	}
	return slices.Concat(p.drawFromAllOver(max(count, 4*len(built))), p.drawAround(built), built, mostBuilt(lpPoint))
}

// drawFromAllOver takes from each run of neighbours the cheapest of a few draws.
func (p *planner) drawFromAllOver(count int) (stations []int32) {
	n := len(p.In.Stations)
	count = min(count, n)
	spend := func(v int32) float64 { return p.In.Stations[v].Cost + p.In.Stations[v].Price }
	for i := range count {
		from, to := i*n/count, (i+1)*n/count
		pick := int32(-1)
		for range atlas.Block / 2 {
			v := int32(from + p.random.IntN(to-from))
			if p.isUsable(v) && (pick < 0 || spend(v) < spend(pick)) {
				pick = v
			}
		}
		if pick >= 0 {
			stations = append(stations, pick)
		}
	}
	return stations
}

// drawAround draws neighbours of some stations, the nearer the likelier.
func (p *planner) drawAround(centres []int32) (stations []int32) {
	for _, v := range centres {
		count := Tuning.Near/len(centres) + 1
		near := p.survey.Atlases[0].Heads(v)
		slices.SortStableFunc(near, func(a, b routes.Arc) int { return cmp.Compare(a.Time, b.Time) })
		for rank, arc := range near[:min(len(near), 4*count)] {
			if p.random.Float64() < 0.5-float64(rank)/float64(8*count) {
				stations = append(stations, arc.Station)
			}
		}
	}
	return stations
}

func mostBuilt(x []float64) (stations []int32) {
	for v, built := range x {
		if built > 0.01 {
			stations = append(stations, int32(v))
		}
	}
	slices.SortStableFunc(stations, func(u, v int32) int { return cmp.Compare(x[v], x[u]) })
	return stations[:min(len(stations), Tuning.FromLP)]
}

// pose asks what remains to be done after a draft, on some stations and a sample of so many of some trips. The extra trips are in it too.
func (p *planner) pose(d *draft, stations, trips []int32, size int, extra []int32) *excerpt {
	in := p.In
	e := &excerpt{stations: slices.Concat(stations, p.built(d))}
	for v, needed := range p.needed {
		if needed {
			e.stations = append(e.stations, int32(v))
		}
	}
	slices.Sort(e.stations)
	e.stations = slices.DeleteFunc(slices.Compact(e.stations), func(v int32) bool { return !p.isUsable(v) })
	e.Split = in.Split
	sizes := in.SizesFor(d.loads)
	for _, v := range e.stations {
		e.Candidates = append(e.Candidates, p.candidate(v, sizes[v], d.loads[v]))
	}
	p.sample(e, trips, size)
	sampled := slices.Clone(e.trips)
	for _, q := range slices.Compact(slices.Sorted(slices.Values(extra))) {
		if _, found := slices.BinarySearch(sampled, q); !found {
			p.addTrip(e, q, 1)
		}
	}
	e.Roads = p.survey.Through(in, e.stations, e.trips)
	if in.Budgeted {
		_, price := in.Spending(sizes)
		e.Budget = new(max(0, nominal(in.Budget)-price))
	} else if p.hasTarget() {
		// The excerpt takes the tolerance off its target again.
		e.Target = new(max(0, in.Need-p.score(d).Served) * (1 + 1.5*tolerance.SolverAmount))
	}
	return e
}

// nominal takes the tolerance off a capacity or a budget that has one, since an excerpt adds its own.
func nominal(limit float64) float64 {
	if limit == math.Floor(limit) {
		return limit
	}
	return limit / (1 + tolerance.SolverAmount)
}

// candidate is what can still be built at a station that has a size, or 0, and a load.
func (p *planner) candidate(v int32, size int, load float64) model.Candidate {
	station := &p.In.Stations[v]
	c := model.Candidate{Node: station.Node, Required: size > 0}
	paid := station.Size(size)
	for k := max(1, size); k <= station.Options(); k++ {
		option := model.Option{
			Capacity: max(0, nominal(station.Size(k).Capacity)-load),
			Cost:     p.inSteps(station.Size(k).Cost-paid.Cost) + station.Size(k).Price - paid.Price,
		}
		if k == station.Options() && !station.Tight() {
			option.Capacity = math.Inf(1) // a sample can bring more than the trips do
		}
		c.Options = append(c.Options, option)
	}
	return c
}

// inSteps counts a cost in the instance's step, so that an excerpt finds that step again.
func (p *planner) inSteps(cost float64) float64 { return tolerance.Step(p.In.Step).Count(cost) }

// limitInSteps is inSteps for a limit on the cost, which need not be a multiple of the step.
func (p *planner) limitInSteps(limit float64) float64 {
	return tolerance.Step(p.In.Step).Within(limit * (1 + tolerance.Rounding))
}

// weight is how much a trip matters to a sample.
func (p *planner) weight(q int32) float64 {
	trip := &p.In.Trips[q]
	switch {
	case p.In.Partial():
		return trip.Worth
	case p.loose:
		return p.hardness(q)
	}
	return trip.Load
}

// hardness is highest for a short trip, which has the fewest choices.
func (p *planner) hardness(q int32) float64 {
	return 1 / (1 + math.Pow(float64(p.In.Trips[q].Journey.Limit)/1e9, 3))
}

// sample adds so many of the trips to an excerpt.
func (p *planner) sample(e *excerpt, trips []int32, size int) {
	for q, factor := range p.draw(trips, size, p.weight) {
		if p.loose && !p.In.Partial() {
			factor = 1
		}
		p.addTrip(e, q, factor)
	}
}

// draw yields the heavy trips as they are. Of the others it yields one for each equal share of their weight, with the factor by which it stands for that.
func (p *planner) draw(trips []int32, size int, weight func(q int32) float64) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		weights := make([]float64, len(trips))
		for i, q := range trips {
			weights[i] = weight(q)
		}
		share := shareOf(weights, size)
		owed := p.random.Float64() * share
		for i, q := range trips {
			factor := 1.0
			if weights[i] < share {
				owed -= weights[i]
				if owed >= 0 {
					continue
				}
				owed += share
				factor = share / weights[i]
			}
			if !yield(q, factor) {
				return
			}
		}
	}
}

// shareOf returns the weight that each of the light trips in a sample of this size stands for. Trips of more are heavy.
func shareOf(weights []float64, size int) float64 {
	if len(weights) <= size {
		return 0
	}
	share := math.Inf(1)
	for range 8 {
		light, places := 0.0, float64(size)
		for _, weight := range weights {
			if weight >= share {
				places--
			} else {
				light += weight
			}
		}
		share = light / max(places, 1)
	}
	return share
}

// addTrip adds trip q, enlarged by a factor.
func (p *planner) addTrip(e *excerpt, q int32, factor float64) {
	trip := &p.In.Trips[q]
	demand := model.Demand{Journey: trip.Journey, Load: factor * trip.Load, Worth: factor * trip.Worth}
	if factor > 1 && !p.loose {
		demand.Load *= Tuning.Headroom
	}
	e.Trips = append(e.Trips, demand)
	e.trips = append(e.trips, q)
	e.exact = append(e.exact, factor == 1)
}
