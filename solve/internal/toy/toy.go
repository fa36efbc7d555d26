// Package toy builds instances for tests, small enough to work out by hand.
package toy

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// Trip is a demand with a limit in minutes, and the arcs of its own ends.
type Trip struct {
	Load, Limit float64
	// Arcs holds words such as >a2, from the origin to station a in two minutes, and a>1, from there to the destination.
	Arcs string
}

// Through returns a trip that needs one stop, at any of the stations.
func Through(demand float64, stations string) Trip {
	trip := Trip{Load: demand, Limit: 2}
	for _, v := range stations {
		trip.Arcs += " >" + string(v) + "1 " + string(v) + ">1"
	}
	return trip
}

// Unlimited is a capacity.
var Unlimited = math.Inf(1)

// New returns an instance with so many stations a, b, c, …, each of cost 1. arcs holds words such as ab3, for three minutes from a to b.
func New(stations int, capacity float64, arcs string, trips ...Trip) *model.Instance {
	minutes := func(word string) routes.Ticks { return routes.TicksOf(float64(word[2] - '0')) }
	graph := routes.NewGraph(stations)
	for _, word := range strings.Fields(arcs) {
		graph.SetArc(int32(word[0]-'a'), int32(word[1]-'a'), minutes(word))
	}
	skeleton, _ := graph.Skeleton(context.Background(), 1) // only an ended context fails
	in := &model.Instance{Objective: model.LeastCost(), Stations: slices.Repeat([]model.Station{{Cost: 1, Capacity: capacity}}, stations), Step: 1, CostStep: 1}
	for _, trip := range trips {
		first, last := slices.Repeat([]routes.Ticks{routes.Never}, stations), slices.Repeat([]routes.Ticks{routes.Never}, stations)
		for _, word := range strings.Fields(trip.Arcs) {
			if word[0] == '>' {
				first[word[1]-'a'] = minutes(word)
			} else {
				last[word[0]-'a'] = minutes(word)
			}
		}
		limit := routes.TicksOf(trip.Limit)
		in.Trips = append(in.Trips, model.Trip{Trip: graph.NewTrip(skeleton.Origin(first, limit), skeleton.Destination(graph, last, limit), limit), Load: trip.Load})
	}
	in.Link()
	return in
}

// Budget turns an instance into one that serves the most demand with so many stations.
func Budget(in *model.Instance, stations float64) *model.Instance {
	in.Objective = model.LeastLoss(stations)
	for q := range in.Trips {
		in.Trips[q].Worth = in.Trips[q].Load
	}
	return in
}

// Name spells stations as letters.
func Name(stations []int32) (name string) {
	for _, v := range stations {
		name += string('a' + v)
	}
	return name
}

// Record returns an empty record, and a context that ends with its proof.
func Record(ctx context.Context, in *model.Instance) (context.Context, *model.Record) {
	ctx, solved := context.WithCancel(ctx)
	return ctx, model.NewRecord(in, solved)
}

// Sample is a random instance of trips that each need one stop, with its optimum by enumeration.
type Sample struct {
	*model.Instance
	// Optimum is +Inf if there is no plan.
	Optimum float64
}

// Random draws six stations of unequal cost and seven trips. If isLimited, a side row allows at most one of the first two stations.
func Random(seed uint64, capacity float64, isLimited bool) Sample {
	const stations = 6
	random := rand.New(rand.NewPCG(seed, 3))
	trips := make([]Trip, 7)
	for q := range trips {
		var names []int32
		for _, v := range random.Perm(stations)[:2+random.IntN(2)] {
			names = append(names, int32(v))
		}
		trips[q] = Through(float64(1+random.IntN(3)), Name(names))
	}
	in := New(stations, capacity, "", trips...)
	for v := range in.Stations {
		in.Stations[v].Cost = float64(1 + random.IntN(4))
	}
	if isLimited {
		in.AddSideRow([]model.Term{{Station: 0, BySize: []float64{0, -1}}, {Station: 1, BySize: []float64{0, -1}}}, -1)
	}
	return Sample{in, leastCost(in, make([]float64, stations), 0, isLimited)}
}

// leastCost tries every station for each trip from the q-th on.
func leastCost(in *model.Instance, loads []float64, q int, isLimited bool) float64 {
	if isLimited && loads[0] > 0 && loads[1] > 0 {
		return math.Inf(1)
	}
	if q == len(in.Trips) {
		cost := 0.0
		for v, load := range loads {
			cost += in.Stations[v].Cost * min(load, 1)
		}
		return cost
	}
	least := math.Inf(1)
	for _, v := range in.Trips[q].Stations {
		loads[v] += in.Trips[q].Load
		if loads[v] <= in.Stations[v].Capacity {
			least = min(least, leastCost(in, loads, q+1, isLimited))
		}
		loads[v] -= in.Trips[q].Load
	}
	return least
}

// Task returns one for a worker that runs alone, and a context that ends with its proof.
func Task(ctx context.Context, in *model.Instance) (context.Context, *worker.Task) {
	ctx, record := Record(ctx, in)
	return ctx, &worker.Task{Scheduler: worker.Alone{}, In: in, Record: record, Cores: 1}
}
