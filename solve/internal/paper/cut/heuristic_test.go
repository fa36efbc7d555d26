package cut

import (
	"slices"
	"testing"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// heuristicPlan runs the heuristic on unit trips that each need one stop, at one of the listed stations of capacity 1.
func heuristicPlan(t *testing.T, options ...[]int32) model.Plan {
	in := &model.Instance{Objective: model.LeastCost(), Stations: slices.Repeat([]model.Station{{Cost: 1, Capacity: 1}}, 2)}
	graph := routes.NewGraph(len(in.Stations))
	skeleton, _ := graph.Skeleton(t.Context(), 1)
	for _, stations := range options {
		arcs := slices.Repeat([]routes.Ticks{routes.Never}, len(in.Stations))
		for _, v := range stations {
			arcs[v] = 1
		}
		in.Trips = append(in.Trips, model.Trip{Load: 1, Trip: graph.NewTrip(skeleton.Origin(arcs, 2), skeleton.Destination(graph, arcs, 2), 2)})
	}
	in.Link()
	f := newMethod(in, model.NewRecord(in, func() {})).newFormulation()
	f.heuristic(t.Context(), make([]float64, len(f.costs)))
	return f.record.State().Plan
}

func TestANewTripEvictsAnOldOneFromAFullStation(t *testing.T) {
	// The first trip takes station 0, which is the only one that the second can use.
	if plan := heuristicPlan(t, []int32{0, 1}, []int32{0}); len(plan) != 2 || plan[0][0] != 1 || plan[1][0] != 0 {
		t.Errorf("plan %v, want the first trip moved to station 1", plan)
	}
}

func TestEvictionsThatGoRoundInCirclesEnd(t *testing.T) {
	if plan := heuristicPlan(t, []int32{0}, []int32{0}); plan != nil {
		t.Errorf("plan %v for two trips that need one seat", plan)
	}
}
