package cut

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/separate"
)

// Start picks the time-separator that integer separation goes on to shrink:
// (*separate.Dijkstra).Frontier in the paper, Inactive in B&C-1.
type Start func(d *separate.Dijkstra, trip *routes.Trip, active []bool) ([]int32, bool)

type uncapacitated struct {
	in       *model.Instance
	record   *model.Record
	start    Start
	dijkstra separate.Dijkstra
}

// SolveUncapacitated runs branch-and-cut on the stations alone (CF∞), separating
// only 0-1 points. It starts with no rows, or the initial separators would do nearly
// all the work that is to be compared. The instance must have no tight station.
func SolveUncapacitated(ctx context.Context, in *model.Instance, record *model.Record, start Start) {
	solver := branchcut.New(branchcut.Problem{
		Costs: in.Costs(), Oracle: &uncapacitated{in: in, record: record, start: start}, Goal: record,
		Leading: len(in.Stations), Probes: tuning.Probes, RowsPerRound: tuning.RowsPerRound,
	})
	defer solver.Close()
	solver.Audit(record, func(solution model.Solution) []float64 { return in.Point(solution.Plan) })
	if in.Objective.HasBudget() {
		solver.Require([]model.Cut{in.BudgetCut()})
	}
	solver.Run(ctx, math.MaxInt)
}

// Check implements branchcut.Oracle.
func (u *uncapacitated) Check(ctx context.Context, x []float64) []model.Cut {
	var cuts []model.Cut
	var active []bool
	for q := 0; q < len(u.in.Trips) && ctx.Err() == nil; q++ {
		trip := &u.in.Trips[q].Trip
		if u.in.ServedAt(q, x) < 0.5 {
			continue
		}
		active = active[:0]
		for _, v := range trip.Stations {
			active = append(active, x[v] > 0.5)
		}
		if set, found := u.start(&u.dijkstra, trip, active); found {
			cuts = append(cuts, u.in.Separator(q, separate.StationsAt(trip, u.dijkstra.Shrink(trip, set))))
		}
	}
	u.record.Dijkstras.Store(u.dijkstra.Calls)
	u.record.Count(model.IntegerSeparator, len(cuts))
	if len(cuts) == 0 {
		u.record.Offer(u.in.PlanThrough(x))
	}
	return cuts
}

// Tighten implements branchcut.Oracle.
func (*uncapacitated) Tighten(context.Context, []float64, branchcut.Position) []model.Cut { return nil }

// Improve implements branchcut.Oracle.
func (*uncapacitated) Improve(context.Context, []float64, branchcut.Position) {}
