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
)

// sample is a sampled subproblem: a question of ordinary size.
type sample struct {
	model.Question
	translation *model.Translation
	// stations, which rises, and trips map its own to the instance's. isExact marks the trips that stand only for themselves.
	stations, trips []int32
	isExact         []bool
	// base, if set, is what its search starts from.
	base *draft
}

// served is the worth that a solution of its instance serves.
func (posed *sample) served(solution model.Solution) (served float64) {
	for i, at := range posed.translation.DemandOf {
		for _, flow := range solution.Parts.Flows(solution.Plan, i, nil) {
			served += flow.Share * posed.Trips[at].Worth
		}
	}
	return served
}

// worth is that of all of a sample's trips.
func (posed *sample) worth() (worth float64) {
	for i := range posed.Trips {
		worth += posed.Trips[i].Worth
	}
	return worth
}

// start returns the routes that the base, whose stations the sample has, gives to its trips; or nil.
func (posed *sample) start() model.Plan {
	if posed.base == nil {
		return nil
	}
	plan := make(model.Plan, len(posed.translation.DemandOf))
	for i, at := range posed.translation.DemandOf {
		var stops routes.Route
		for _, v := range posed.base.plan[posed.trips[at]] {
			position, _ := slices.BinarySearch(posed.stations, v)
			stops = append(stops, int32(position))
		}
		plan[i] = posed.translation.Instance.Trips[i].Adopt(stops)
	}
	return plan
}

// widen gives flows the instance's numbers for their stations.
func (posed *sample) widen(flows []model.Flow) []model.Flow {
	for i, flow := range flows {
		flows[i].Route = make(routes.Route, len(flow.Route))
		for k, at := range flow.Route {
			flows[i].Route[k] = posed.stations[at]
		}
	}
	return flows
}

func (s *sampling) isUsable(v int32) bool { return s.In.Stations[v].Capacity > 0 }

// drawStations draws those of a round.
func (s *sampling) drawStations(base *draft, lpPoint []float64) []int32 {
	var built []int32
	if base != nil {
		built = s.built(base)
	}
	count := Tuning.Spread
	if len(built) == 0 || s.rounds == 0 {
		count += Tuning.Near
	}
	return slices.Concat(s.drawFromAllOver(max(count, 4*len(built))), s.drawAround(built), built, mostBuilt(lpPoint))
}

// drawFromAllOver takes from each run of neighbours the cheapest of a few draws.
func (s *sampling) drawFromAllOver(count int) (stations []int32) {
	n := len(s.In.Stations)
	count = min(count, n)
	cost := func(v int32) float64 { return s.In.Stations[v].Cost }
	for i := range count {
		from, to := i*n/count, (i+1)*n/count
		pick := int32(-1)
		for range atlas.Block / 2 {
			v := int32(from + s.random.IntN(to-from))
			if s.isUsable(v) && (pick < 0 || cost(v) < cost(pick)) {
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
func (s *sampling) drawAround(centres []int32) (stations []int32) {
	for _, v := range centres {
		count := Tuning.Near/len(centres) + 1
		near := s.survey.Atlases[0].Heads(v)
		slices.SortStableFunc(near, func(a, b routes.Arc) int { return cmp.Compare(a.Time, b.Time) })
		for rank, arc := range near[:min(len(near), 4*count)] {
			if s.random.Float64() < 0.5-float64(rank)/float64(8*count) {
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
func (s *sampling) pose(d *draft, stations, trips []int32, size int, extra []int32) *sample {
	in := s.In
	posed := &sample{stations: slices.Concat(stations, s.built(d))}
	for v, needed := range s.isNeeded {
		if needed {
			posed.stations = append(posed.stations, int32(v))
		}
	}
	slices.Sort(posed.stations)
	posed.stations = slices.DeleteFunc(slices.Compact(posed.stations), func(v int32) bool { return !s.isUsable(v) })
	posed.Split = in.Split
	sizes := in.SizesFor(d.loads)
	for _, v := range posed.stations {
		posed.Candidates = append(posed.Candidates, s.candidate(v, sizes[v], d.loads[v]))
	}
	s.addSample(posed, trips, size)
	sampled := slices.Clone(posed.trips)
	for _, q := range slices.Compact(slices.Sorted(slices.Values(extra))) {
		if _, found := slices.BinarySearch(sampled, q); !found {
			s.addTrip(posed, q, 1)
		}
	}
	posed.Roads = s.survey.Through(in, posed.stations, posed.trips)
	posed.Goal = s.goalAfter(d)
	return posed
}

// goalAfter is what remains of the objective after a draft.
func (s *sampling) goalAfter(d *draft) model.Goal {
	o := s.objective
	goal := model.Goal{CostWeight: o.OfCost(cmp.Or(s.In.CostStep, 1)), WorthWeight: o.LossWeight}
	if !o.HasBudget() && !o.HasAllowance() {
		return goal
	}
	score := s.score(d)
	if o.HasBudget() {
		goal.Budget = new(s.limitInSteps(o.Budget, score.Cost))
	}
	if o.HasAllowance() {
		// The sample takes the tolerance off its target again.
		goal.Target = new(max(0, o.Need-score.Served) * (1 + 1.5*tolerance.SolverAmount))
	}
	return goal
}

// nominal takes the tolerance off a capacity that has one, since a sample adds its own.
func nominal(limit float64) float64 {
	if limit == math.Floor(limit) {
		return limit
	}
	return limit / (1 + tolerance.SolverAmount)
}

// candidate is what can still be built at a station that has a size, or 0, and a load.
func (s *sampling) candidate(v int32, size int, load float64) model.Candidate {
	station := &s.In.Stations[v]
	c := model.Candidate{Node: station.Node, Required: size > 0}
	paid := station.Size(size)
	for k := max(1, size); k <= station.Options(); k++ {
		option := model.Option{
			Capacity: max(0, nominal(station.Size(k).Capacity)-load),
			Cost:     s.inSteps(station.Size(k).Cost - paid.Cost),
		}
		if k == station.Options() && !station.Tight() {
			option.Capacity = math.Inf(1) // a sample can bring more than the trips do
		}
		c.Options = append(c.Options, option)
	}
	return c
}

// inSteps counts a cost in the instance's step, so that a sample finds that step again.
func (s *sampling) inSteps(cost float64) float64 { return tolerance.Step(s.In.CostStep).Count(cost) }

// limitInSteps is inSteps for what is left of a limit on the cost, which need not be a multiple of the step.
func (s *sampling) limitInSteps(limit, spent float64) float64 {
	if s.In.CostStep == 0 {
		return max(0, limit/(1+tolerance.SolverAmount)-spent)
	}
	return tolerance.Step(s.In.CostStep).Within(max(0, limit*(1+tolerance.Rounding)-spent))
}

// weight is how much a trip matters to a sample.
func (s *sampling) weight(q int32) float64 {
	trip := &s.In.Trips[q]
	switch {
	case s.objective.MayLose():
		return trip.Worth
	case s.isLoose:
		return s.hardness(q)
	}
	return trip.Load
}

// hardness is highest for a short trip, which has the fewest choices.
func (s *sampling) hardness(q int32) float64 {
	return 1 / (1 + math.Pow(float64(s.In.Trips[q].Journey.Limit)/1e9, 3))
}

// sample adds so many of the trips to a sample.
func (s *sampling) addSample(posed *sample, trips []int32, size int) {
	for q, factor := range s.draw(trips, size, s.weight) {
		if s.isLoose && !s.objective.MayLose() {
			factor = 1
		}
		s.addTrip(posed, q, factor)
	}
}

// draw yields the heavy trips as they are. Of the others it yields one for each equal share of their weight, with the factor by which it stands for that.
func (s *sampling) draw(trips []int32, size int, weight func(q int32) float64) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		weights := make([]float64, len(trips))
		for i, q := range trips {
			weights[i] = weight(q)
		}
		share := shareOf(weights, size)
		owed := s.random.Float64() * share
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
func (s *sampling) addTrip(posed *sample, q int32, factor float64) {
	trip := &s.In.Trips[q]
	demand := model.Demand{Journey: trip.Journey, Load: factor * trip.Load, Worth: factor * trip.Worth}
	if factor > 1 && !s.isLoose {
		demand.Load *= Tuning.Headroom
	}
	posed.Trips = append(posed.Trips, demand)
	posed.trips = append(posed.trips, q)
	posed.isExact = append(posed.isExact, factor == 1)
}
