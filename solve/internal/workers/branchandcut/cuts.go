package branchandcut

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/worker"
)

func (s *solver) capacityCuts(ctx context.Context, x []float64, effort capacity.Effort) []model.Cut {
	if !s.Without.Uses(worker.GrownSets) {
		effort.Seeds = 0
	}
	if !s.Without.Uses(worker.RoundedCuts) {
		effort = capacity.Effort{Exact: true}
	}
	cuts := s.capacity.Separate(ctx, x, effort)
	s.Record.Count(model.CapacityCut, len(cuts))
	return s.Record.StationCuts.Add(cuts)
}

func (s *solver) separatorCuts(ctx context.Context, x []float64, margin float64) []model.Cut {
	return s.Record.Separators.Add(s.separators.Violated(ctx, x, margin))
}

// rootEffort grows with the number of stations in play.
func rootEffort(x []float64) capacity.Effort {
	built := 0.0
	for _, value := range x {
		built += value
	}
	return capacity.Effort{Seeds: max(30, int(built/2)), Cuts: max(10, int(built/8)), Exact: true}
}
