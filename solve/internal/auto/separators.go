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
	// Work counts effort in route searches.
	Work int64
}

type separatorWorker struct {
	grower separate.Grower
	order  []int32
}

func newSeparators(in *model.Instance, jobs int) *separators {
	return &separators{in: in, jobs: jobs, workers: make([]separatorWorker, parallel.Workers(jobs))}
}

// violated returns distinct separators that x violates by more than margin, and none that contains another.
func (s *separators) violated(ctx context.Context, x []float64, margin float64) []model.Cut {
	s.round, s.Work = s.round+1, s.Work+int64(len(s.in.Trips))
	found := make([]model.Cut, len(s.in.Trips))
	_ = parallel.Ranges(ctx, s.jobs, len(found), func(worker, from, to int) { // the caller sees ctx end
		for q := from; q < to && ctx.Err() == nil; q++ {
			if set := s.workers[worker].find(&s.in.Trips[q], x, s.in.Need(q, x)-margin, s.round%2 == 0); set != nil {
				found[q] = s.in.Separator(q, set)
			}
		}
	})
	return undominated(slices.DeleteFunc(found, func(c model.Cut) bool { return c.Index == nil }), len(x))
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
