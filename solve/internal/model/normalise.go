package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// Layout says how an instance holds its trips.
type Layout struct {
	// Unlisted leaves out each trip's list of stations, and the table of all pairs of stations.
	Unlisted bool
	// Ordered numbers the stations so that neighbours lie together, as a survey needs. Unlisted implies it.
	Ordered bool
}

// Translation ties a question to its instance. That has only the trips that need a stop, amounts scaled to about 1,
// and no feature that makes no difference: questions with the same plans get the same instance.
type Translation struct {
	Instance *Instance
	// Impossible says that the question is infeasible on its face.
	Impossible bool
	// CandidateOf and DemandOf map the instance's stations and trips to the question's. DemandOf rises.
	CandidateOf, DemandOf []int32
	// Options has, by station, those that its sizes stand for.
	Options [][]Option
	// Direct marks the question's trips that need no stop. Dropped lists those that have no route at all.
	Direct  []bool
	Dropped []int
	// LoadStep is the instance's unit of load, or 0 if that is the question's.
	LoadStep tolerance.Step

	question *Question
	// A value z stands for the objective offset + unit × z; unit is negative under a budget.
	offset, unit float64
}

// Normalise makes the instance, on jobs cores. It fails only when ctx ends.
func (q *Question) Normalise(ctx context.Context, jobs int, layout Layout) (*Translation, error) {
	for _, cover := range q.Covers {
		for _, r := range cover {
			q.Candidates[r.Candidate].countsEmpty = q.Candidates[r.Candidate].countsEmpty || r.Capacity == 0
		}
	}
	in := &Instance{Roads: q.Roads, Unlisted: layout.Unlisted, Budgeted: q.Budget != nil, Split: q.Split && q.loadsMatter(), surveyed: &surveyed{}}
	t := &Translation{Instance: in, question: q}
	if !in.Split && !q.Roads.Metered {
		t.LoadStep = tolerance.CommonStep(q.amounts(func(d *Demand) float64 { return d.Load }))
	}
	t.orderCandidates(layout)
	t.addStations()
	t.addCovers()
	if err := t.addTrips(ctx, jobs); err != nil {
		return nil, err
	}
	in.Link()
	in.Split = in.Split && !in.Uncapacitated()
	t.setGoal()
	if in.Step < tolerance.FinestStep {
		in.Step = 0
	}
	t.question = nil // a large one is worth freeing
	return t, nil
}

func (q *Question) amounts(of func(*Demand) float64) []float64 {
	amounts := make([]float64, len(q.Trips))
	for i := range amounts {
		amounts[i] = of(&q.Trips[i])
	}
	return amounts
}

func (q *Question) partial() bool { return q.Budget != nil || q.Target != nil }

// median is that of the positive values, or 1.
func median(values []float64) float64 {
	positive := slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return value <= 0 })
	if len(positive) == 0 {
		return 1
	}
	slices.Sort(positive)
	return positive[len(positive)/2]
}

func (t *Translation) orderCandidates(layout Layout) {
	q := t.question
	if layout.Ordered || layout.Unlisted {
		t.CandidateOf = atlas.New(q.Roads.Networks[0], q.Roads.Measure, q.Nodes()).Order()
		return
	}
	for v := range int32(len(q.Candidates)) {
		t.CandidateOf = append(t.CandidateOf, v)
	}
}

// addStations sets the stations, the budget, and the scale of costs. A required station's smallest size is paid for beforehand.
func (t *Translation) addStations() {
	q, in := t.question, t.Instance
	var costs []float64
	var paid tolerance.Sum
	for _, c := range t.CandidateOf {
		candidate := &q.Candidates[c]
		options := candidate.usefulOptions()
		if len(options) == 0 {
			options = []Option{{}}
			t.Impossible = t.Impossible || candidate.Required
		}
		if candidate.Required {
			paid.Add(options[0].Cost)
		}
		for _, option := range options {
			costs = append(costs, option.Cost)
		}
		t.Options = append(t.Options, options)
		in.Stations = append(in.Stations, Station{Node: candidate.Node, Required: candidate.Required})
	}
	money := tolerance.CommonStep(costs)
	t.offset = paid.Value()
	t.scaleCosts(money)
	if in.Budgeted {
		// An unlimited budget must still make a finite row.
		ample := 2*money.Count(tolerance.Of(costs...).Value()) + 1
		in.Budget = min(money.Within(*q.Budget)-money.Count(t.offset), ample)
		t.Impossible = t.Impossible || in.Budget < 0
	}
	for v := range in.Stations {
		t.setSizes(v, money)
	}
}

// unpaid is what is left to pay for option k of station v.
func (t *Translation) unpaid(v, k int, money tolerance.Step) float64 {
	cost := money.Count(t.Options[v][k].Cost)
	if t.Instance.Stations[v].Required {
		cost -= money.Count(t.Options[v][0].Cost)
	}
	return cost
}

// scaleCosts makes the median station cost 1, and finds the step of what is left to pay.
func (t *Translation) scaleCosts(money tolerance.Step) {
	var first, all, counts []float64
	for v, options := range t.Options {
		first = append(first, t.unpaid(v, 0, 0))
		for k := range options {
			all = append(all, t.unpaid(v, k, 0))
			counts = append(counts, t.unpaid(v, k, money))
		}
	}
	t.unit = median(first)
	if len(all) > len(first) && slices.Max(first) == 0 {
		t.unit = median(all)
	}
	step := tolerance.CommonStep(counts)
	if money != 0 {
		step = max(step, 1) * money
	}
	t.Instance.Step = float64(step) / t.unit
}

func (t *Translation) setSizes(v int, money tolerance.Step) {
	in := t.Instance
	var sizes []Size
	for k, option := range t.Options[v] {
		size := Size{Cost: t.unpaid(v, k, 0) / t.unit, Capacity: t.LoadStep.Within(option.Capacity)}
		if in.Budgeted {
			size.Cost = 0
			size.Price = t.unpaid(v, k, money)
		}
		affordable := size.Price <= in.Budget
		if !affordable && k > 0 {
			break
		}
		if !affordable {
			size.Capacity = 0
		}
		sizes = append(sizes, size)
	}
	station := &in.Stations[v]
	station.Cost = sizes[0].Cost
	station.Price = sizes[0].Price
	station.Capacity = sizes[len(sizes)-1].Capacity
	if len(sizes) > 1 {
		station.Sizes = sizes
	}
}

// addCovers takes in those that the required stations do not keep already.
func (t *Translation) addCovers() {
	q, in := t.question, t.Instance
	stationOf := make([]int32, len(t.CandidateOf))
	for v, candidate := range t.CandidateOf {
		stationOf[candidate] = int32(v)
	}
	for _, requirements := range q.Covers {
		var cover Cover
		for _, r := range requirements {
			v := stationOf[r.Candidate]
			k := 1 + slices.IndexFunc(q.Candidates[r.Candidate].usefulOptions(), func(o Option) bool { return o.Capacity >= r.Capacity })
			if k > 0 && k <= in.Stations[v].Options() {
				cover = append(cover, Need{v, k})
			}
		}
		// Of a station's needs, the smallest is the one that counts.
		slices.SortFunc(cover, func(a, b Need) int { return cmp.Or(int(a.Station-b.Station), a.Size-b.Size) })
		cover = slices.CompactFunc(cover, func(a, b Need) bool { return a.Station == b.Station })
		t.Impossible = t.Impossible || cover == nil
		if !slices.ContainsFunc(cover, func(n Need) bool { return n.Size == 1 && in.Stations[n.Station].Required }) {
			in.Covers = append(in.Covers, cover)
		}
	}
	in.indexCovers()
}

// addTrips takes in those that need a stop, are worth it, and fit some route. Their worth is still the question's.
func (t *Translation) addTrips(ctx context.Context, jobs int) error {
	q, in := t.question, t.Instance
	var reach reach
	var err error
	if in.Unlisted {
		reach, err = t.survey(ctx, jobs)
	} else {
		reach, err = t.list(ctx, jobs)
	}
	if err != nil {
		return err
	}
	t.Direct = make([]bool, len(q.Trips))
	in.Trips = make([]Trip, 0, len(q.Trips))
	for i, demand := range q.Trips {
		t.Direct[i] = reach.direct(i)
		if reach.dropped(i) {
			t.Dropped = append(t.Dropped, i)
			continue
		}
		if t.Direct[i] || (q.partial() && demand.Worth == 0) {
			continue
		}
		trip := Trip{Journey: demand.Journey, Load: t.LoadStep.Count(demand.Load), Worth: demand.Worth}
		if !reach.place(i, &trip) {
			t.Impossible = t.Impossible || !q.partial()
			continue
		}
		in.Trips = append(in.Trips, trip)
		t.DemandOf = append(t.DemandOf, int32(i))
	}
	return nil
}

// reach is what either layout finds out about the question's trips.
type reach struct {
	direct, dropped func(i int) bool
	// place completes the instance's next trip, and reports whether the stations that are large enough may give it a route.
	place func(i int, trip *Trip) bool
}

func (t *Translation) list(ctx context.Context, jobs int) (reach, error) {
	in := t.Instance
	list, err := in.Roads.List(ctx, jobs, in.Nodes(), t.question.Journeys())
	smallest := math.Inf(1)
	for v := range in.Stations {
		smallest = min(smallest, in.Stations[v].Capacity)
	}
	var finder routes.Finder
	place := func(i int, trip *Trip) (routable bool) {
		trip.Trip = list.Trips[i]
		needed := in.LeastLoad(trip)
		if smallest >= needed {
			return true
		}
		*trip, routable = trip.Narrow(&finder, func(v int32) bool { return in.Stations[v].Capacity < needed })
		return routable
	}
	return reach{func(i int) bool { return list.Direct[i] }, list.Dropped, place}, err
}

func (t *Translation) survey(ctx context.Context, jobs int) (reach, error) {
	in := t.Instance
	all, err := newSurvey(ctx, jobs, in, t.question.Journeys())
	if err != nil {
		return reach{}, err
	}
	kept := &Survey{Atlases: all.Atlases}
	in.surveyed.survey = kept
	largest := 0.0
	for v := range in.Stations {
		largest = max(largest, in.Stations[v].Capacity)
	}
	place := func(i int, trip *Trip) bool {
		if largest < in.LeastLoad(trip) {
			return false
		}
		kept.Trips = append(kept.Trips, all.Trips[i])
		return true
	}
	direct := func(i int) bool { return all.Trips[i].Direct }
	return reach{direct, func(i int) bool { return all.Trips[i].Dropped() }, place}, nil
}

// setGoal scales the trips' worth, and sets what a budget or a target makes of it.
func (t *Translation) setGoal() {
	q, in := t.question, t.Instance
	var given, needingStops tolerance.Sum
	for i, direct := range t.Direct {
		if direct {
			given.Add(q.Trips[i].Worth)
		}
	}
	for i := range in.Trips {
		needingStops.Add(in.Trips[i].Worth)
	}
	servable := given.Value() + needingStops.Value()
	worths := q.amounts(func(d *Demand) float64 { return d.Worth })
	unit := median(worths)
	switch {
	case in.Budgeted:
		t.offset = servable
		t.unit = -unit
		in.Step = 0
		if !in.Split {
			in.Step = float64(tolerance.CommonStep(worths)) / unit
		}
	case q.Target != nil:
		t.setTarget(given.Value(), needingStops.Value(), unit)
	}
	if !in.Partial() {
		unit = math.Inf(1) // where all must be served, worth plays no part
	}
	in.Given = given.Value() / unit
	for i := range in.Trips {
		in.Trips[i].Worth /= unit
	}
}

// setTarget leaves the allowance at 0 if nothing can be left out, which makes this the problem of serving all.
func (t *Translation) setTarget(given, needingStops, unit float64) {
	in, target := t.Instance, *t.question.Target
	need := target*(1-tolerance.SolverAmount) - given
	allowance := tolerance.Of(needingStops, -need).Ceiling()
	t.Impossible = t.Impossible || allowance < 0
	// A target of everything differs from that only by the rounding of the asker's sum.
	isEverything := given+needingStops <= target*(1+10*tolerance.Rounding)
	canLeaveOut := in.Split || slices.ContainsFunc(in.Trips, func(trip Trip) bool { return trip.Worth <= allowance })
	if isEverything || !canLeaveOut {
		return
	}
	if in.Split {
		need -= target * tolerance.SolverAmount // an LP uses its allowance to the last digit
	}
	in.Need = need / unit
	in.Allowance = allowance / unit
}

// Objective converts a value of the instance.
func (t *Translation) Objective(value float64) float64 {
	return tolerance.Tidy(t.offset + t.unit*value)
}

// Precedent converts the bound that another search ended with.
func (t *Translation) Precedent(bound float64) float64 {
	return t.Instance.Scale().Inherited(tolerance.Of(bound/t.unit, -t.offset/t.unit))
}
