package cells

import (
	"context"
	"math"

	"crslp/internal/store"
	"crslp/solve"
)

// conclude is record with the explanations, which are too slow for a running cell.
func (g *Grid) conclude(ctx context.Context, q *Question, j *job, last update) *store.Cell {
	cell := g.record(q, j, last)
	if cell.Finished = last.Final && (ctx.Err() == nil || cell.Proven()); !cell.Finished {
		return cell
	}
	for k := range cell.Dropped {
		cell.Dropped[k].Reason = g.explainer.dropped(q, cell.Dropped[k].Trip).text
	}
	cell.Warning = g.explainer.many(q, last.Result.Dropped)
	if last.Result.Status == solve.Infeasible {
		cell.Note = explainInfeasible(ctx, q)
	}
	return cell
}

func (g *Grid) record(q *Question, j *job, u update) *store.Cell {
	none, result := store.None(), u.Result
	cell := &store.Cell{
		Spec: q.Spec, Key: keyOf(g.in, q.Spec), Revision: store.Revision, Settings: g.settings(q.Spec), TimeLimitSeconds: j.TimeLimit.Seconds(), Cores: j.Options.Jobs,
		Shared: len(j.Options.Starts)+len(j.Options.Precedents)+len(j.Options.Cuts) > 0, Status: string(result.Status),
		Objective: none, Bound: none, GapPercent: none, UtilizationPercent: none, FirstPlanSeconds: none, Cost: none,
		Seconds: math.Ceil(u.Seconds*1e3) / 1e3, Nodes: result.Nodes, DijkstraCalls: result.DijkstraCalls, Events: result.Events,
	}
	if result.Status != solve.Infeasible {
		cell.Bound = store.Number(result.Bound)
	}
	for _, trip := range result.Dropped {
		cell.Dropped = append(cell.Dropped, store.Dropped{Trip: trip, Reason: "no route within its range and limit"})
	}
	if result.Plan == nil {
		return cell
	}
	cell.Objective, cell.GapPercent = store.Number(result.Objective), store.Number(solve.GapPercent(result.Objective, result.Bound))
	cell.FirstPlanSeconds, cell.Cost, cell.TripsServed = store.Number(u.FirstPlanSeconds).Round(3), store.Number(result.Audit.Cost), result.Audit.TripsServed
	cell.Plan = q.storedPlan(result.Plan, result.Audit)
	var utilizations []float64
	for _, station := range cell.Plan.Stations {
		if station.UtilizationPercent().Given() {
			utilizations = append(utilizations, float64(100*station.Load/station.Capacity))
		}
	}
	cell.UtilizationPercent = store.SpreadOf(utilizations).Mean.Round(2)
	return cell
}

func (q *Question) storedPlan(plan *solve.Plan, audit *solve.Audit) *store.Plan {
	stored := &store.Plan{}
	for _, v := range plan.Built {
		stored.Stations = append(stored.Stations, store.Station{
			Site: q.SiteOf(v), Load: store.Number(audit.Loads[v]), Capacity: store.Number(q.Stations[v].Capacity),
			Cost: store.Number(q.Stations[v].Cost), RefuelledKm: store.Number(audit.RefuelledKm[v]).Round(6),
		})
	}
	for i, route := range plan.Routes {
		r := store.Route{Km: store.None(), Minutes: store.None()}
		if route.Served {
			r.Km, r.Minutes = store.Number(audit.Km[i]).Round(9), store.Number(audit.Minutes[i]).Round(9)
		}
		for _, v := range route.Stops {
			r.Stops = append(r.Stops, q.SiteOf(v))
		}
		stored.Routes = append(stored.Routes, r)
	}
	return stored
}
