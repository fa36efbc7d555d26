package model

import (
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
	// paid is the cost of the required stations' smallest sizes, and costUnit what a cost of 1 in the instance stands for.
	paid, costUnit float64
	// A value z stands for the objective offset + unit × z. The unit is negative if the asker maximises.
	offset, unit float64
}

// Normalise makes the instance, on jobs cores. It fails only when ctx ends.
func (q *Question) Normalise(ctx context.Context, jobs int, layout Layout) (*Translation, error) {
	q.markEmptyOptionsThatCount()
	in := &Instance{Roads: q.Roads, Layout: layout, Split: q.Split && q.loadsMatter(), surveyed: &surveyed{}}
	t := &Translation{Instance: in, question: q}
	if !in.Split && !q.Roads.Metered {
		t.LoadStep = tolerance.CommonStep(q.amounts(func(d *Demand) float64 { return d.Load }))
	}
	t.orderCandidates(layout)
	t.addStations()
	t.addSideRows()
	if err := t.addTrips(ctx, jobs); err != nil {
		return nil, err
	}
	in.Link()
	in.Split = in.Split && !in.Uncapacitated()
	t.setObjective()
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

// Median is that of the positive values, or 1.
func Median(values []float64) float64 {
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
		if t.Direct[i] || (q.Goal.mayLose() && demand.Worth == 0) {
			continue
		}
		trip := Trip{Journey: demand.Journey, Load: t.LoadStep.Count(demand.Load), Worth: demand.Worth}
		if !reach.place(i, &trip) {
			t.Impossible = t.Impossible || !q.Goal.mayLose()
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
