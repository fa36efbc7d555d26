package setcover

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/covering"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// solveByParts covers the rows known, tests that cover on the trips, and does so again with the separators that it violates.
// Each cover's cost is a bound. Reductions hold only for the rows at hand, so they are made afresh each time.
// It reports whether it left nothing to look for.
func (r *relaxation) solveByParts(ctx context.Context, limit int64) bool {
	parts := covering.New(r.costs, r.scale)
	parts.Probing = r.Without.Uses(worker.StrongBranching)
	defer parts.Close()
	clock := func() worker.Work { return parts.Work/worker.LPWorkPerSearch + r.effort() }
	pause := r.Meter(clock)
	var repair *heuristic
	if r.isExact && r.checker != nil && r.Without.Uses(worker.LocalSearch) {
		repair = newHeuristic(r.In, r.Record, r.Seed+1)
	}
	raise := func(bound float64) (isEnough bool) {
		r.Raise(bound)
		return r.isReached(bound) || parts.Nodes >= limit
	}
	for nodes, best := 1, 0.0; ctx.Err() == nil && parts.Nodes < limit; {
		nodesBefore, workBefore := parts.Nodes, clock()
		outcome := parts.Solve(ctx, r.coveringRows(), nodes, raise)
		r.Record.Nodes.Add(parts.Nodes - nodesBefore)
		if r.isReached(outcome.Bound) {
			return true
		}
		if meetsAll := r.checkCover(ctx, outcome.Best); meetsAll && outcome.Optimal {
			return r.isReached(outcome.Bound)
		}
		if !outcome.Optimal {
			r.separators(ctx, outcome.Relaxed, separate.Margin)
			if outcome.Bound <= best {
				nodes = min(2*nodes, mostNodesPerStep)
			}
		}
		best = max(best, outcome.Bound)
		if repair != nil {
			repair.visit(ctx, outcome.Best, (clock()-workBefore)/2)
		}
		pause()
	}
	return false
}

// mostNodesPerStep keeps the other workers' turns coming.
const mostNodesPerStep = 256

// checkCover reports that a cover meets every separator. It may still break a side row that is no cover.
func (r *relaxation) checkCover(ctx context.Context, point []float64) bool {
	if model.Violated(r.otherRows, point, 0) != nil {
		return len(r.separators(ctx, point, 0.5)) == 0
	}
	return len(r.Check(ctx, point)) == 0
}

// isReached reports that a bound leaves nothing to look for.
func (r *relaxation) isReached(bound float64) bool {
	return max(bound, r.RoundUp(bound)) >= r.Cutoff() || r.Record.State().Proven
}
