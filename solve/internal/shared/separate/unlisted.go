package separate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// Checker tests points on an instance in which every trip must be served. See Scanner.
type Checker interface {
	Violated(ctx context.Context, x []float64, margin float64) []model.Cut
	Route(ctx context.Context, x []float64) (model.Plan, []model.Cut)
	// Effort is that so far, in route searches.
	Effort() int64
}

// NewChecker returns the one that suits the instance's layout. If it meets a trip that no stations can serve, it tells the record.
func NewChecker(in *model.Instance, record *model.Record, jobs int) Checker {
	if !in.Unlisted {
		return NewScanner(in, jobs)
	}
	s := &unlistedScanner{in: in, record: record, jobs: jobs, workers: make([]scanWorker, parallel.Workers(jobs)), isWatched: make([]bool, len(in.Trips))}
	for q := range int32(len(in.Trips)) {
		s.all = append(s.all, q)
	}
	s.shortestFirst(s.all)
	for trips := range slices.Chunk(s.all, tuning.TripsPerFrame) {
		slices.Sort(trips) // as they lie in memory
	}
	return s
}

// Effort implements Checker.
func (s *Scanner) Effort() int64 { return s.Work }

// unlistedScanner lists each trip on just the stations that a point builds. Only a few of the trips that the
// point fails are then listed in full, one at a time, to find their separators.
type unlistedScanner struct {
	in      *model.Instance
	record  *model.Record
	jobs    int
	workers []scanWorker
	round   int
	// all has the trips, about shortest first, and watched those that some point has failed.
	all, watched []int32
	isWatched    []bool
	work         int64
}

func (s *unlistedScanner) Effort() int64 { return s.work }

// Violated looks only at the watched trips, unless x is whole.
func (s *unlistedScanner) Violated(ctx context.Context, x []float64, margin float64) []model.Cut {
	isFractional := slices.ContainsFunc(x, func(value float64) bool { return value > 0 && value < 1 })
	if isFractional {
		return s.separators(ctx, x, 1-margin, s.failed(ctx, x, 1-margin, s.watched))
	}
	return s.separators(ctx, x, 1-margin, s.someFailed(ctx, x))
}

func (s *unlistedScanner) Route(ctx context.Context, x []float64) (model.Plan, []model.Cut) {
	whole := make([]float64, len(x))
	for v, value := range x {
		whole[v] = math.Round(value)
	}
	if failed := s.someFailed(ctx, whole); len(failed) > 0 {
		return nil, s.separators(ctx, whole, 0.5, failed)
	}
	return s.plan(ctx, whole), nil
}

// someFailed returns trips that a whole point fails, if there are any. It looks at the watched ones, and then at ever longer ones.
func (s *unlistedScanner) someFailed(ctx context.Context, x []float64) []int32 {
	failed := s.failed(ctx, x, 0.5, s.watched)
	for trips := range slices.Chunk(s.all, tuning.TripsPerFrame) {
		if len(failed) >= tuning.FewFailed {
			break
		}
		failed = append(failed, s.failed(ctx, x, 0.5, trips)...)
	}
	return failed
}

func (s *unlistedScanner) shortestFirst(trips []int32) {
	slices.SortFunc(trips, func(p, q int32) int {
		return cmp.Or(cmp.Compare(s.in.Trips[p].Journey.Limit, s.in.Trips[q].Journey.Limit), cmp.Compare(p, q))
	})
}

// support lists the stations that x builds at all, and that are of use.
func (s *unlistedScanner) support(x []float64) (stations []int32) {
	for v, value := range x {
		if value > 0 && s.in.Stations[v].Capacity > 0 {
			stations = append(stations, int32(v))
		}
	}
	return stations
}

// eachThrough visits some trips, each with only those of some stations that it can use, and numbered by their place among those.
func (s *unlistedScanner) eachThrough(ctx context.Context, stations, trips []int32, visit func(w *scanWorker, i int, trip *routes.Trip)) {
	frame, err := s.in.FrameThrough(ctx, s.jobs, stations, trips)
	if err != nil {
		return // the caller sees ctx end
	}
	s.work += int64(len(trips)/tuning.ListsPerSearch + len(stations)*tuning.SearchesPerStation)
	_ = parallel.Ranges(ctx, s.jobs, len(trips), func(worker, from, to int) { // likewise
		w := &s.workers[worker]
		var trip routes.Trip
		for i := from; i < to; i++ {
			trip = frame.Trip(s.in.Trips[trips[i]].Journey, &w.finder)
			visit(w, i, &trip)
		}
	})
}

func valuesAt(x []float64, stations []int32) []float64 {
	values := make([]float64, len(stations))
	for at, v := range stations {
		values[at] = x[v]
	}
	return values
}

// failed returns those of some trips that have a separator which weighs less than need.
func (s *unlistedScanner) failed(ctx context.Context, x []float64, need float64, trips []int32) (failed []int32) {
	stations := s.support(x)
	values := valuesAt(x, stations)
	isWhole := !slices.ContainsFunc(values, func(value float64) bool { return value < need })
	fails := make([]bool, len(trips))
	s.eachThrough(ctx, stations, trips, func(w *scanWorker, i int, trip *routes.Trip) {
		fails[i] = len(trip.Stations) == 0 || (!isWhole && w.Find(trip, values, need, false) != nil)
	})
	for i, q := range trips {
		if fails[i] {
			failed = append(failed, q)
		}
	}
	return failed
}

// pick returns the shortest of some trips, and only one for each terminal. The others tend to fail for the same reasons.
func (s *unlistedScanner) pick(trips []int32) (picked []int32) {
	s.shortestFirst(trips)
	taken := map[int32]bool{}
	for _, q := range trips {
		journey := &s.in.Trips[q].Journey
		if taken[journey.Origin] || taken[journey.Destination] {
			continue
		}
		taken[journey.Origin] = true
		taken[journey.Destination] = true
		picked = append(picked, q)
		if len(picked) == tuning.MostListed {
			break
		}
	}
	return picked
}

// separators returns some for the trips that x fails.
func (s *unlistedScanner) separators(ctx context.Context, x []float64, need float64, failed []int32) (cuts []model.Cut) {
	survey, err := s.in.Survey(ctx, s.jobs)
	if err != nil {
		return nil // ctx has ended
	}
	s.round++
	listed := 0
	for _, q := range s.pick(failed) {
		if listed > tuning.MostPairs && len(cuts) > 0 {
			break
		}
		if !s.isWatched[q] {
			s.isWatched[q] = true
			s.watched = append(s.watched, q)
		}
		stations := slices.DeleteFunc(survey.Trips[q].Stations(), func(v int32) bool { return s.in.Stations[v].Capacity == 0 })
		listed += len(stations) * len(stations)
		s.eachThrough(ctx, stations, []int32{q}, func(w *scanWorker, _ int, trip *routes.Trip) {
			if len(trip.Stations) == 0 {
				s.record.Raise(math.Inf(1))
			}
			set := w.Find(trip, valuesAt(x, stations), need, s.round%2 == 0)
			for k, at := range set {
				set[k] = stations[at]
			}
			if set != nil {
				cuts = append(cuts, model.AtLeastOne(set))
			}
		})
	}
	return Undominated(cuts, len(x))
}

// plan routes every trip through the stations of a whole point that fails none. It is nil once ctx has ended.
func (s *unlistedScanner) plan(ctx context.Context, x []float64) model.Plan {
	stations := s.support(x)
	open := slices.Repeat([]bool{true}, len(stations))
	plan := make(model.Plan, len(s.all))
	s.work += int64(len(plan))
	s.eachThrough(ctx, stations, s.all, func(w *scanWorker, i int, trip *routes.Trip) {
		q := s.all[i]
		plan[q] = w.prober.Route(trip, open, nil)
		for k, at := range plan[q] {
			plan[q][k] = stations[at]
		}
	})
	if ctx.Err() != nil {
		return nil
	}
	return plan
}
