package cells

import (
	"context"
	"math"
	"slices"

	"crslp/expand"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// Contest returns the family with the demand that is left to it beside its rivals' stations.
func Contest(ctx context.Context, family prepare.Family) (prepare.Family, error) {
	family = slices.Clone(family)
	for i, in := range family {
		if in.Rivals() == nil || len(in.Trips.List) == 0 {
			continue
		}
		isContested, err := contestedTrips(ctx, in)
		if err != nil {
			return nil, err
		}
		family[i] = in.Contested(isContested)
	}
	return family, nil
}

// contestedTrips marks those that need a stop, and have a route by the rivals' stations alone, whatever their capacity.
func contestedTrips(ctx context.Context, in *prepare.Instance) ([]bool, error) {
	q, err := Pose(in, in.Config.Questions()[0])
	if err != nil {
		return nil, err
	}
	p, rivals := q.Problem, in.Rivals()
	p.Stations, p.Sizes, p.Barred, p.ChargerKW = nil, nil, nil, nil
	p.Covers, p.Quotas = nil, nil
	for i, node := range in.Nodes {
		if _, isRival := slices.BinarySearch(rivals, node.Site); !isRival || node.Kind != expand.Station {
			continue
		}
		p.Stations = append(p.Stations, solve.Station{Node: i, Capacity: math.Inf(1)})
		if in.Config.HasTimedBattery() {
			p.ChargerKW = append(p.ChargerKW, in.Sites.List[node.Site].ChargerKW)
		}
	}
	prospect, err := solve.Foresee(ctx, &p, in.Jobs)
	if err != nil {
		return nil, err
	}
	isContested := make([]bool, len(p.Trips))
	for i, trip := range in.Trips.List {
		isContested[i] = !q.fleet.NeedsNoStop(trip)
	}
	for _, i := range prospect.Dropped {
		isContested[i] = false
	}
	return isContested, nil
}
