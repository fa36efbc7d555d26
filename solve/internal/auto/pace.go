package auto

import (
	"context"
	"math"
)

// keepPace gives a walker on this goroutine as much effort as clock has gained since it was last seen.
func (s *solver) keepPace(ctx context.Context, clock int64, seen *int64) {
	work := clock - *seen
	*seen = clock
	if s.walker != nil {
		s.walker.Run(ctx, work)
	}
}

// gap is in typical stations, and +Inf without a plan.
func (s *shared) gap() float64 {
	state := s.record.State()
	return state.Value - state.Bound
}

// walkBeside is keepPace for a tree. With a gap beyond its reach, this core mostly walks too.
func (s *solver) walkBeside(ctx context.Context, clock int64, seen *int64) {
	work := clock - *seen
	s.keepPace(ctx, clock, seen)
	if gap := s.gap(); s.uses(useLocalSearch) && s.scout != nil && !s.uneven && !math.IsInf(gap, 1) {
		s.scout.Run(ctx, int64(min(8, 2*(gap-tuning.TreeReach))*float64(work)))
	}
}

// visitWork is how long the scout walks from a near miss.
func (s *solver) visitWork() int64 {
	return int64(tuning.VisitWork * min(len(s.in.Trips), tuning.VisitTrips))
}
