package auto

import (
	"cmp"
	"context"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/separate"
)

// separators finds time-separators over the station variables, for fractional points too.
type separators struct {
	in      *model.Instance
	jobs    int
	workers []separatorWorker
	round   int
	// trips has those with the fewest stations first. Their separators tend to lie within those of longer trips.
	trips []int
	// Work counts effort in route searches.
	Work int64
}

type separatorWorker struct {
	grower separate.Grower
	order  []int32
}

func newSeparators(in *model.Instance, jobs int) *separators {
	s := &separators{in: in, jobs: jobs, workers: make([]separatorWorker, parallel.Workers(jobs))}
	for q := range in.Trips {
		s.trips = append(s.trips, q)
	}
	slices.SortStableFunc(s.trips, func(a, b int) int { return len(in.Trips[a].Stations) - len(in.Trips[b].Stations) })
	return s
}

// A round looks at so many trips at a time, and ends once it has enough separators.
const tripsPerBatch, enoughSeparators = 2048, 2000

// violated returns distinct separators that x violates by more than margin, and none that contains another.
func (s *separators) violated(ctx context.Context, x []float64, margin float64) []model.Cut {
	s.round++
	var cuts []model.Cut
	for batch := range slices.Chunk(s.trips, tripsPerBatch) {
		s.Work += int64(len(batch))
		found := make([]model.Cut, len(batch))
		_ = parallel.Ranges(ctx, s.jobs, len(batch), func(worker, from, to int) { // the caller sees ctx end
			for i := from; i < to && ctx.Err() == nil; i++ {
				q := batch[i]
				if set := s.workers[worker].find(&s.in.Trips[q], x, s.in.Need(q, x)-margin, s.round%2 == 0); set != nil {
					found[i] = s.in.Separator(q, set)
				}
			}
		})
		if cuts = append(cuts, slices.DeleteFunc(found, func(c model.Cut) bool { return c.Index == nil })...); len(cuts) >= enoughSeparators {
			break
		}
	}
	return undominated(cuts, len(x))
}

// find opens the trip's stations in order of falling x, and returns the refused ones if they weigh less than need.
func (w *separatorWorker) find(trip *model.Trip, x []float64, need float64, backwards bool) (set []int32) {
	if need <= 0 {
		return nil
	}
	w.order = w.order[:0]
	for _, v := range trip.Stations {
		if x[v] > 0 {
			w.order = append(w.order, v)
		}
	}
	slices.SortStableFunc(w.order, func(u, v int32) int { return cmp.Compare(x[v], x[u]) })
	w.grower.Begin(&trip.Trip)
	for _, v := range w.order {
		if !w.grower.Try(v) {
			if need -= x[v]; need <= 0 {
				return nil
			}
			set = append(set, v)
		}
	}
	for i := range trip.Stations {
		if backwards {
			i = len(trip.Stations) - 1 - i
		}
		if v := trip.Stations[i]; x[v] <= 0 && !w.grower.Try(v) {
			set = append(set, v)
		}
	}
	return set
}

// undominated drops each separator that contains another.
func undominated(cuts []model.Cut, columns int) []model.Cut {
	slices.SortStableFunc(cuts, func(a, b model.Cut) int { return len(a.Index) - len(b.Index) })
	byFirst := make([][]int, columns)
	inside := make([]int, columns)
	var kept []model.Cut
	for i, cut := range cuts {
		for _, j := range cut.Index {
			inside[j] = i + 1
		}
		isSubset := func(k int) bool {
			return !slices.ContainsFunc(kept[k].Index, func(j int32) bool { return inside[j] != i+1 })
		}
		if !slices.ContainsFunc(cut.Index, func(j int32) bool { return slices.ContainsFunc(byFirst[j], isSubset) }) {
			byFirst[cut.Index[0]], kept = append(byFirst[cut.Index[0]], len(kept)), append(kept, cut)
		}
	}
	return kept
}
