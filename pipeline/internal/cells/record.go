package cells

import (
	"context"
	"math"
	"time"

	"crslp/internal/store"
	"crslp/solve"
)

// explaining is how long the dropped trips are examined for. Any that are left keep a general reason.
const explaining = 30 * time.Second

// conclude is record with the explanations, which are too slow for a running cell.
func (g *Grid) conclude(ctx context.Context, q *Question, j *job, last update) *store.Cell {
	cell := record(q, j, last)
	examine(q.in, cell)
	if cell.Finished = last.Final && (ctx.Err() == nil || (cell.Proven() && !j.isNested())); !cell.Finished {
		return cell
	}
	for k, start := 0, time.Now(); k < len(cell.Dropped) && time.Since(start) < explaining; k++ {
		cell.Dropped[k].Reason = g.explainer.dropped(q, cell.Dropped[k].Trip).text
	}
	if q.in.Shortlist == nil {
		cell.Warning = g.explainer.many(q, last.Result.Dropped)
	}
	if last.Result.Status == solve.Infeasible {
		cell.Note = explainInfeasible(ctx, q, last.Result.Dropped)
	}
	for _, outage := range last.Outages {
		cell.Outages = append(cell.Outages, store.Outage{Site: q.SiteOf(outage.Station), Lost: store.Number(outage.Lost), AtLeast: store.Number(outage.AtLeast)})
	}
	return cell
}

func record(q *Question, j *job, u update) *store.Cell {
	none, result := store.None(), u.Result
	cell := &store.Cell{
		Spec: q.Spec, Key: keyOf(q.in, q.Spec), Revision: store.Revision, Settings: settingsOf(q.in, q.Spec), TimeLimitSeconds: q.in.Config.Solve.TimeLimit.Seconds(),
		Cores: j.Options.Jobs, Shared: len(j.Options.Starts)+len(j.Options.Precedents) > 0, Status: string(result.Status),
		Objective: none, Bound: none, GapPercent: none, UtilizationPercent: none, FirstPlanSeconds: none, Cost: none, FreeObjective: none,
		Seconds: math.Ceil(u.Seconds*1e3) / 1e3, Nodes: result.Nodes, DijkstraCalls: result.DijkstraCalls, Events: result.Events,
		PlanBy: result.PlanBy, BoundBy: result.BoundBy,
	}
	defer annotate(q.in, cell)
	for _, worker := range result.Workers {
		cell.Workers = append(cell.Workers, store.Worker{Name: worker.Name, Percent: store.Number(worker.Percent).Round(1)})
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
	switch {
	case !j.isNested():
	case u.Final:
		cell.FreeObjective = store.Number(u.Free)
	default:
		cell.Note = "this phase is not finished, so its plan need not keep the stations of the one before"
	}
	if j.Discounts != nil && u.Final {
		cell.Schedule = &store.Schedule{Sum: store.Number(u.Sum), Bound: store.Number(u.SumBound), DiscountPercent: q.in.Config.DiscountPercent()}
	}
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
	stored := &store.Plan{Routes: make([]store.Route, len(plan.Routes))}
	for i, v := range plan.Built {
		station := store.Station{
			Site: q.SiteOf(v), Load: store.Number(audit.Loads[v]), Capacity: store.Number(q.Stations[v].Capacity),
			Cost: store.Number(q.Stations[v].Cost), RefuelledKm: store.Number(audit.RefuelledKm[v]).Round(6),
		}
		if plan.Sizes != nil && plan.Sizes[i] >= 0 {
			offer := q.in.Offers(station.Site, q.sizes)[plan.Sizes[i]]
			station.Size = offer.Name
			station.Chargers = offer.Chargers
			station.Capacity = store.Number(offer.Capacity)
			station.Cost += store.Number(offer.Cost)
			station.UpgradeCost = store.Number(offer.Upgrade.Cost)
			station.ConnectionKW = store.Number(q.in.Sites.List[station.Site].GridKW + offer.Upgrade.KW)
		}
		stored.Stations = append(stored.Stations, station)
	}
	route := func(i int, stops []int, km, minutes float64) (r store.Route) {
		trip, leg := q.in.Trips.List[i], 0
		for _, v := range stops {
			if v == solve.AtHalt {
				leg++
				continue
			}
			r.Stops = append(r.Stops, q.SiteOf(v))
			if trip.Halts() != nil {
				r.Legs = append(r.Legs, leg)
			}
		}
		km += q.in.AboardKm(trip, r)
		r.Km, r.Minutes = store.Number(km).Round(9), store.Number(minutes).Round(9)
		return r
	}
	for i, r := range plan.Routes {
		if stored.Routes[i] = route(i, r.Stops, math.NaN(), math.NaN()); r.Served {
			stored.Routes[i] = route(i, r.Stops, audit.Km[i], audit.Minutes[i])
		}
	}
	for i, part := range plan.Parts {
		stored.Parts = append(stored.Parts, store.Part{Trip: part.Trip, Demand: part.Demand, Route: route(part.Trip, part.Stops, audit.PartKm[i], audit.PartMinutes[i])})
	}
	return stored
}
