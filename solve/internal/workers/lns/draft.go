package lns

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// draft is a plan in the making.
type draft struct {
	plan  model.Plan
	parts model.Parts
	loads []float64
}

func (s *sampling) newDraft() *draft {
	return &draft{make(model.Plan, len(s.In.Trips)), model.Parts{}, make([]float64, len(s.In.Stations))}
}

// draftOf returns one that must not be changed.
func (s *sampling) draftOf(solution model.Solution) *draft {
	loads, _ := s.In.Carried(solution.Plan, solution.Parts)
	return &draft{solution.Plan, solution.Parts, loads}
}

func (s *sampling) score(d *draft) model.Score {
	_, score := s.In.SolutionOf(d.plan, d.parts)
	return score
}

// carry gives trip q its flows.
func (s *sampling) carry(d *draft, q int32, flows []model.Flow) {
	d.parts.Set(d.plan, int(q), flows)
	for _, flow := range flows {
		s.In.Trips[q].AddLoads(flow.Route, flow.Share, d.loads)
	}
}

// built lists the stations that a draft needs.
func (s *sampling) built(d *draft) (stations []int32) {
	for v, k := range s.In.SizesFor(d.loads) {
		if k > 0 {
			stations = append(stations, int32(v))
		}
	}
	return stations
}

func (d *draft) unrouted() (trips []int32) {
	for q, route := range d.plan {
		if len(route) == 0 {
			trips = append(trips, int32(q))
		}
	}
	return trips
}

// enlarge gives the next size to more and more of a draft's stations, until it meets a target. Those go first that would gain most load.
func (s *sampling) enlarge(ctx context.Context, d *draft) {
	if !s.objective.HasAllowance() || !s.In.Sized() || s.score(d).Feasible {
		return
	}
	stations, sizes := s.built(d), s.In.SizesFor(d.loads)
	roomWith := func(enlarged int) (room []float64) {
		for at, v := range stations {
			station, size := &s.In.Stations[v], sizes[v]
			if at < enlarged {
				size = min(size+1, station.Options())
			}
			room = append(room, max(station.Size(size).Capacity-d.loads[v], math.SmallestNonzeroFloat64))
		}
		return room
	}
	trial := &draft{slices.Clone(d.plan), d.parts, slices.Clone(d.loads)}
	if s.spread(ctx, trial, d.unrouted(), stations, roomWith(len(stations))) != nil || !s.score(trial).Feasible {
		return
	}
	gain := func(v int32) float64 { return trial.loads[v] - s.In.Stations[v].Size(sizes[v]).Capacity }
	slices.SortStableFunc(stations, func(u, v int32) int { return cmp.Compare(gain(v), gain(u)) })
	for enlarged := 1; enlarged < len(stations); enlarged += 1 + enlarged/2 {
		if s.spread(ctx, d, d.unrouted(), stations, roomWith(enlarged)) != nil || s.score(d).Feasible {
			return
		}
	}
	*d = *trial
}
