package separate

import (
	"cmp"
	"context"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// Scanner finds time-separators over the station variables, for fractional points too. Every trip must be served. It is not safe for concurrent use.
type Scanner struct {
	in      *model.Instance
	jobs    int
	workers []scanWorker
	round   int
	// trips has those with the fewest stations first. Their separators tend to lie within those of longer trips.
	trips []int
	// plan has the last route that Route found for each trip.
	plan model.Plan
	// Work counts effort in route searches.
	Work int64
}

type scanWorker struct {
	Greedy
	prober routes.Prober
}

// NewScanner returns a Scanner that uses jobs cores.
func NewScanner(in *model.Instance, jobs int) *Scanner {
	s := &Scanner{in: in, jobs: jobs, workers: make([]scanWorker, parallel.Workers(jobs)), trips: make([]int, len(in.Trips)), plan: make(model.Plan, len(in.Trips))}
	sizes := make([]int32, len(in.Trips))
	for q := range in.Trips {
		s.trips[q], sizes[q] = q, int32(len(in.Trips[q].Stations))
	}
	slices.SortFunc(s.trips, func(a, b int) int { return cmp.Or(int(sizes[a]-sizes[b]), a-b) })
	return s
}

// Violated returns distinct separators that x violates by more than margin, and none that contains another.
func (s *Scanner) Violated(ctx context.Context, x []float64, margin float64) []model.Cut {
	return s.scan(ctx, x, s.trips, func(w *scanWorker, q int) []int32 {
		return w.Find(&s.in.Trips[q].Trip, x, 1-margin, s.round%2 == 0)
	})
}

// Route routes every trip through the stations of a whole point, ignoring capacity, or else returns separators that it
// violates. Routes that still hold are kept from call to call, and the plan is valid until the next. Once ctx has ended it is nil.
func (s *Scanner) Route(ctx context.Context, x []float64) (model.Plan, []model.Cut) {
	open := make([]bool, len(x))
	for v, value := range x {
		open[v] = value > 0.5
	}
	broken, closed := make([]bool, len(s.plan)), func(v int32) bool { return !open[v] }
	for q, route := range s.plan {
		broken[q] = len(route) == 0 || route.Any(closed)
	}
	s.Work += int64(len(s.plan) / tuning.LooksPerSearch)
	cuts := s.scan(ctx, x, slices.DeleteFunc(slices.Clone(s.trips), func(q int) bool { return !broken[q] }), func(w *scanWorker, q int) []int32 {
		s.plan[q] = w.prober.Route(&s.in.Trips[q].Trip, open, s.plan[q][:0])
		if len(s.plan[q]) > 0 {
			return nil
		}
		return w.Find(&s.in.Trips[q].Trip, x, 0.5, s.round%2 == 0)
	})
	if len(cuts) > 0 || ctx.Err() != nil {
		return nil, cuts
	}
	return s.plan, nil
}

// scan looks at the trips a batch at a time, until it has enough separators.
func (s *Scanner) scan(ctx context.Context, x []float64, trips []int, find func(w *scanWorker, q int) []int32) []model.Cut {
	s.round++
	var cuts []model.Cut
	found := make([][]int32, min(len(trips), tuning.TripsPerBatch))
	for batch := range slices.Chunk(trips, tuning.TripsPerBatch) {
		s.Work += int64(len(batch))
		clear(found)
		_ = parallel.Ranges(ctx, s.jobs, len(batch), func(worker, from, to int) { // the caller sees ctx end
			for i := from; i < to && ctx.Err() == nil; i++ {
				found[i] = find(&s.workers[worker], batch[i])
			}
		})
		for _, set := range found {
			if set != nil {
				cuts = append(cuts, model.AtLeastOne(set))
			}
		}
		if len(cuts) >= tuning.EnoughSeparators || ctx.Err() != nil {
			break
		}
	}
	return Undominated(cuts, len(x))
}

// Greedy finds a light separator of one trip. Each goroutine needs its own; the zero value is ready.
type Greedy struct {
	grower Grower
	order  []int32
	finder routes.Finder
}

// Find opens the trip's stations in order of falling x, and returns the refused ones if they weigh less than need.
func (w *Greedy) Find(trip *routes.Trip, x []float64, need float64, backwards bool) (set []int32) {
	if need <= 0 {
		return nil
	} else if trip.Rule != nil {
		return w.findUnderRule(trip, x, need, backwards)
	}
	w.order = w.order[:0]
	for _, v := range trip.Stations {
		if x[v] > 0 {
			w.order = append(w.order, v)
		}
	}
	slices.SortStableFunc(w.order, func(u, v int32) int { return cmp.Compare(x[v], x[u]) })
	w.grower.Begin(trip)
	for _, v := range w.order {
		if !w.grower.Try(v) {
			need -= x[v]
			if need <= 0 {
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

// findUnderRule is Find for a trip with a rule. A separator of a relaxation is one, but a point can also have a route in each relaxation and none that keeps the rule.
func (w *Greedy) findUnderRule(trip *routes.Trip, x []float64, need float64, backwards bool) (set []int32) {
	for _, relaxed := range trip.Relaxations(nil) {
		if lighter := w.Find(&relaxed, x, need, backwards); lighter != nil {
			set, need = lighter, 0
			for _, v := range set {
				need += x[v]
			}
		}
	}
	if set != nil {
		return set
	}
	w.finder.Begin(trip, nil)
	if trip.IsTour() {
		return w.findExactly(trip, x, need, backwards)
	}
	for _, v := range trip.Stations {
		if x[v] > 0 {
			w.finder.Allow(v, 0)
		}
	}
	if w.finder.Any() != nil {
		return nil
	}
	for _, v := range trip.Stations {
		if x[v] > 0 {
			continue
		}
		if !w.finder.TryToAllow(v) {
			set = append(set, v)
		}
	}
	return set
}

// findExactly is Find by the exact search alone. The finder has begun.
func (w *Greedy) findExactly(trip *routes.Trip, x []float64, need float64, backwards bool) (set []int32) {
	w.order = append(w.order[:0], trip.Stations...)
	if backwards {
		slices.Reverse(w.order)
	}
	slices.SortStableFunc(w.order, func(u, v int32) int { return cmp.Compare(x[v], x[u]) })
	// Whether a whole point has a route must be known for sure.
	built := 0
	for ; built < len(w.order) && x[w.order[built]] >= 1; built++ {
		w.finder.Allow(w.order[built], 0)
	}
	if w.finder.Exists() {
		return nil
	}
	for _, v := range w.order[built:] {
		if w.finder.TryToAllow(v) {
			continue
		}
		need -= x[v]
		if need <= 0 {
			return nil
		}
		set = append(set, v)
	}
	return set
}

// Undominated drops each separator that contains another.
func Undominated(cuts []model.Cut, columns int) []model.Cut {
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
