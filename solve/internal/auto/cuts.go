package auto

import (
	"context"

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
	return s.capacityCutsFound.Add(cuts)
}

func (s *solver) separatorCuts(ctx context.Context, x []float64, margin float64) []model.Cut {
	return s.separatorsFound.Add(s.separators.Violated(ctx, x, margin))
}

// rootEffort grows with the number of stations in play.
func rootEffort(x []float64) capacity.Effort {
	built := 0.0
	for _, value := range x {
		built += value
	}
	return capacity.Effort{Seeds: max(30, int(built/2)), Cuts: max(10, int(built/8)), Exact: true}
}
