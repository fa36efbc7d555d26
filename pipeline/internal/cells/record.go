package cells

import (
	"context"
	"math"
	"slices"
	"time"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// explaining is how long the dropped trips are examined for. Any that are left keep a general reason.
const explaining = 30 * time.Second

// conclude is record with the explanations, which are too slow for a running cell.
func (g *Grid) conclude(ctx context.Context, q *Question, j *job, last update) *store.Cell {
	cell := g.record(q, j, last)
	if cell.Finished = last.Final && (ctx.Err() == nil || (cell.Proven() && j.Goals == nil)); !cell.Finished {
		return cell
	}
	for k, start := 0, time.Now(); k < len(cell.Dropped) && time.Since(start) < explaining; k++ {
		cell.Dropped[k].Reason = g.explainer.dropped(q, cell.Dropped[k].Trip).text
	}
	if g.in.Shortlist == nil {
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

func (g *Grid) record(q *Question, j *job, u update) *store.Cell {
	none, result := store.None(), u.Result
	cell := &store.Cell{
		Spec: q.Spec, Key: keyOf(g.in, q.Spec), Revision: store.Revision, Settings: g.settings(q.Spec), TimeLimitSeconds: g.in.Config.Solve.TimeLimit.Seconds(),
		Cores: j.Options.Jobs, Shared: len(j.Options.Starts)+len(j.Options.Precedents) > 0, Status: string(result.Status),
		Objective: none, Bound: none, GapPercent: none, UtilizationPercent: none, FirstPlanSeconds: none, Cost: none, FreeObjective: none,
		Seconds: math.Ceil(u.Seconds*1e3) / 1e3, Nodes: result.Nodes, DijkstraCalls: result.DijkstraCalls, Events: result.Events,
		PlanBy: result.PlanBy, BoundBy: result.BoundBy,
	}
	defer annotate(g.in, cell)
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
	case j.Goals == nil:
	case u.Final:
		cell.FreeObjective = store.Number(u.Free)
	default:
		cell.Note = "this phase is not finished, so its plan need not keep the stations of the one before"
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
			size := q.in.Config.Sizes.Menu[q.in.Menu(station.Site)[plan.Sizes[i]]]
			station.Size, station.Chargers, station.Capacity, station.Cost = size.Name, size.Chargers, store.Number(size.Capacity), station.Cost+store.Number(size.Cost)
		}
		stored.Stations = append(stored.Stations, station)
	}
	route := func(i int, stops []int, km, minutes float64) (r store.Route) {
		trip := q.in.Trips.List[i]
		matrix, at := q.in.Legs[trip.Vehicle].Matrix, trip.Origin
		for _, v := range stops {
			r.Stops, km, at = append(r.Stops, q.SiteOf(v)), km+matrix.AboardKm(at, q.SiteOf(v)), q.SiteOf(v)
		}
		km += matrix.AboardKm(at, trip.Destination)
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

// annotate fills in what follows from a cell's plan and the study, and can change without changing the problem.
func annotate(in *prepare.Instance, cell *store.Cell) {
	c, none := in.Config, store.None()
	cell.Start, cell.Reserve = c.Default.Tank(cell.Spec)
	if cell.DemandServedPercent, cell.VehicleKmServedPercent = none, none; cell.Plan == nil {
		return
	}
	var demand, vehicleKm [2]float64 // served, and of all trips
	energies, vehicles := make([]float64, len(in.Sites.List)), c.Vehicles()
	metered := slices.ContainsFunc(vehicles, func(v config.VehicleType) bool { return !math.IsNaN(v.EnergyPerKm(cell.Spec)) })
	for q, trip := range in.Trips.List {
		km := in.DirectKm(trip)
		demand[1], vehicleKm[1] = demand[1]+trip.Demand, vehicleKm[1]+trip.Demand*km
		for _, part := range cell.Plan.PartsOf(q, trip.Demand) {
			demand[0], vehicleKm[0] = demand[0]+part.Demand, vehicleKm[0]+part.Demand*km
			for i := 0; i < len(part.Stops) && metered; i++ {
				energies[part.Stops[i]] += part.Demand * takenKm(in, cell.Spec, trip, part.Stops, i) * vehicles[trip.Vehicle].EnergyPerKm(cell.Spec)
			}
		}
	}
	cell.DemandServedPercent, cell.VehicleKmServedPercent = store.Number(100*demand[0]/demand[1]).Round(6), store.Number(100*vehicleKm[0]/vehicleKm[1]).Round(6)
	for i := range cell.Plan.Stations {
		station := &cell.Plan.Stations[i]
		if station.Existing, station.Energy, station.WaitMinutes = in.Sites.List[station.Site].Existing, none, none; metered {
			station.Energy = store.Number(energies[station.Site]).Round(6)
		}
		if c.Sizes.Queue != nil && station.Chargers > 0 {
			station.WaitMinutes = store.Number(c.Sizes.Queue.WaitMinutes(station.Chargers, float64(station.Load))).Round(3)
		}
	}
}

// takenKm is the range that a trip takes on at stop i.
func takenKm(in *prepare.Instance, spec store.Spec, trip inputs.Trip, stops []int, i int) float64 {
	vehicle, matrix, sites := in.Config.Vehicles()[trip.Vehicle], in.Legs[trip.Vehicle].Matrix, slices.Concat([]int{trip.Origin}, stops, []int{trip.Destination})
	to := expand.Station
	if vehicle.Rules.Ahead {
		if i++; i == len(stops) {
			to = expand.Terminal
		}
	}
	leg, _ := matrix.Leg(sites[i], sites[i+1])
	return vehicle.Rules.TakenKm(vehicle.In(spec), leg.Km-matrix.AboardKm(sites[i], sites[i+1]), expand.Station, to)
}
