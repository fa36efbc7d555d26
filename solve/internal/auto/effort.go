package auto

import (
	"context"
	"math"

	"crslp/solve/internal/capacity"
	"crslp/solve/internal/model"
)

func (s *solver) capacityCuts(ctx context.Context, x []float64, effort capacity.Effort) []model.Cut {
	if !s.uses(useGrowth) {
		effort.Seeds = 0
	}
	if !s.uses(useRounding) {
		effort = capacity.Effort{Exact: true}
	}
	cuts := s.capacity.Separate(ctx, x, effort)
	s.record.Count(model.CapacityCut, len(cuts))
	return s.capacityCutsFound.add(cuts)
}

func (s *solver) separatorCuts(ctx context.Context, x []float64, margin float64) []model.Cut {
	return s.separatorsFound.add(s.separators.violated(ctx, x, margin))
}

var (
	nodeEffort  = capacity.Effort{Seeds: 10, Cuts: 3}
	wholeEffort = capacity.Effort{Seeds: 10, Cuts: 3, Exact: true}
)

// visitWork is how long the scout walks from a near miss.
func (s *solver) visitWork() int64 { return 200 * int64(min(len(s.in.Trips), 2000)) }

// rootEffort grows with the number of stations in play.
func rootEffort(x []float64) capacity.Effort {
	built := 0.0
	for _, value := range x {
		built += value
	}
	return capacity.Effort{Seeds: max(30, int(built/2)), Cuts: max(10, int(built/8)), Exact: true}
}

// lpWorkPerSearch converts the LP's clock to that of route searches.
const lpWorkPerSearch = 30

// keepPace gives a walker on this goroutine as much effort as clock has gained since it was last seen.
func (s *solver) keepPace(ctx context.Context, clock int64, seen *int64) {
	work := clock - *seen
	*seen = clock
	if s.walker != nil {
		s.walker.Run(ctx, work)
	}
}

// treeReach is the gap, in typical stations, beyond which no tree closes it.
const treeReach = 3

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
		s.scout.Run(ctx, int64(min(8, 2*(gap-treeReach))*float64(work)))
	}
}
