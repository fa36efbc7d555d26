package cells

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"crslp/internal/store"
	"crslp/solve"
)

// conclude is record with the explanations, which are too slow for a running cell.
func (g *Grid) conclude(ctx context.Context, q *Question, j *job, last update) *store.Cell {
	cell := record(q, j, last)
	examine(q.in, cell)
	needsWords := cell.Dropped != nil || last.Result.Status == solve.Infeasible
	if last.Final && ctx.Err() == nil && needsWords {
		g.explain(ctx, q, cell, last.Result)
	}
	isSettled := cell.Proven() && !j.isNested() && !needsWords
	cell.Finished = last.Final && (ctx.Err() == nil || isSettled)
	for _, outage := range last.Outages {
		cell.Outages = append(cell.Outages, store.Outage{Site: q.SiteOf(outage.Station), Lost: store.Number(outage.Lost), AtLeast: store.Number(outage.AtLeast)})
	}
	if last.HasAlternatives {
		cell.Alternatives = q.storedAlternatives(cell, last.Alternatives, last.IsProvenAlone)
	}
	return cell
}

// explain words why trips were dropped, and why there is no plan. Whatever it has no time for keeps a general reason.
func (g *Grid) explain(ctx context.Context, q *Question, cell *store.Cell, result *solve.Result) {
	forTrips, stop := context.WithTimeout(ctx, explainingTime(q.in))
	defer stop()
	reasonOf := g.explainer.reasons(forTrips, q)
	if q.in.Shortlist == nil {
		cell.Warning = many(q, result.Dropped, reasonOf)
	}
	for k := range cell.Dropped {
		reason := reasonOf(cell.Dropped[k].Trip)
		cell.Dropped[k].Reason, cell.Dropped[k].KWhNeeded = reason.text, store.Number(reason.kWhNeeded)
	}
	if result.Status == solve.Infeasible {
		forPlan, stop := context.WithTimeout(ctx, explainingTime(q.in))
		defer stop()
		cell.Note = explainInfeasible(forPlan, q, result.Dropped)
	}
}

const notNested = "this phase is not finished, so its plan need not keep the stations of the one before"

func record(q *Question, j *job, u update) *store.Cell {
	none, result := store.None(), u.Result
	cell := &store.Cell{
		Spec: q.Spec, Key: keyOf(q.in, q.Spec), Revision: store.Revision, Settings: settingsOf(q.in, q.Spec), TimeLimitSeconds: q.in.Config.Solve.TimeLimit.Seconds(),
		Cores: j.Options.Jobs, Shared: j.hasHeadStart(), Status: string(result.Status),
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
		cell.Dropped = append(cell.Dropped, store.Dropped{Trip: trip, Reason: unexplained.text})
	}
	if result.Plan == nil {
		return cell
	}
	cell.Objective, cell.GapPercent = store.Number(result.Objective), store.Number(solve.GapPercent(result.Objective, result.Bound))
	cell.FirstPlanSeconds, cell.Cost, cell.TripsServed = store.Number(u.FirstPlanSeconds).Round(3), store.Number(result.Audit.Cost), result.Audit.TripsServed
	cell.Plan = q.storedPlan(result.Plan, result.Audit)
	switch {
	case !j.isNested():
	case u.IsNested:
		cell.FreeObjective = store.Number(u.Free)
	default:
		cell.Note = notNested
	}
	switch {
	case j.Discounts == nil || !u.IsNested:
	case u.AllHavePlans:
		cell.Schedule = &store.Schedule{Sum: store.Number(u.Sum), Bound: store.Number(u.SumBound), DiscountPercent: q.in.Config.DiscountPercent()}
		if q.in.Config.Together != nil {
			cell.Schedule.SumApart = new(store.Number(u.SumApart))
		}
	default:
		cell.Note = "another year has no plan, so this one is planned as if the study did not have that year, and the years have no total"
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
		switch {
		case math.IsNaN(km):
		case q.in.Config.Timetable:
			direct, _ := q.in.Direct(trip)
			km, minutes = q.in.DirectKm(trip), direct.Minutes
		case trip.Legs() != nil: // the solver's km are those of the range
			km = floats.Sum(q.in.DrivenKm(trip, r))
		}
		r.Km, r.Minutes = store.Number(km).Round(9), store.Number(minutes).Round(9)
		return r
	}
	for i, r := range plan.Routes {
		if r.Served {
			stored.Routes[i] = route(i, r.Stops, audit.Km[i], audit.Minutes[i])
		} else {
			stored.Routes[i] = route(i, r.Stops, math.NaN(), math.NaN())
		}
	}
	for i, part := range plan.Parts {
		stored.Parts = append(stored.Parts, store.Part{Trip: part.Trip, Demand: part.Demand, Route: route(part.Trip, part.Stops, audit.PartKm[i], audit.PartMinutes[i])})
	}
	if q.in.Config.Timetable {
		q.storeCharging(stored, plan)
	}
	return stored
}
