package cells

import (
	"fmt"
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
)

// annotate fills in what follows from a cell's plan and the study, and can change without changing the problem.
func annotate(in *prepare.Instance, cell *store.Cell) {
	cell.Start, cell.Reserve = in.Config.Default.Tank(cell.Spec)
	cell.DemandServedPercent = store.None()
	cell.VehicleKmServedPercent = store.None()
	cell.SeeksProfit = in.Config.Solve.SeeksProfit
	cell.Money = nil
	if cell.Plan == nil {
		return
	}
	annotateShares(in, cell)
	annotateMoney(in, cell)
	energies, sizes := energiesOf(in, cell), in.Config.SizesIn(cell.Spec)
	countStops(in, cell)
	for i := range cell.Plan.Stations {
		station := &cell.Plan.Stations[i]
		station.Existing = in.Sites.List[station.Site].Existing
		station.Region = in.RegionOf[station.Site]
		station.InUsePercent = 0
		station.Energy = store.None()
		station.WaitMinutes = store.None()
		if energies != nil {
			station.Energy = store.Number(energies[station.Site]).Round(6)
		}
		annotateSupply(in, sizes, station)
		if sizes.Queue != nil && station.Chargers > 0 {
			queue, stops := queueAt(sizes, station)
			station.WaitMinutes = store.Number(queue.WaitMinutes(station.Chargers, stops)).Round(3)
			station.InUsePercent = store.Number(100 * stops * queue.ServiceMinutes / dayMinutes / float64(station.Chargers)).Round(2)
		}
	}
	if cell.Plan.Timetable != nil {
		annotateTimetable(in, cell)
		cell.Caveats = nil
		return
	}
	cell.Caveats = caveatsOf(in, cell)
}

// annotateSupply fills in a station's chargers, power and money, once it has its energy.
func annotateSupply(in *prepare.Instance, sizes config.Sizes, station *store.Station) {
	site := &in.Sites.List[station.Site]
	station.Chargers = max(station.Chargers, site.Chargers)
	station.ChargersAdded = station.Chargers - site.Chargers
	station.GridKW = store.Number(in.GridNeed(site, station.Chargers))
	station.PeakKW = 0
	station.BreakEven = 0
	if sizes.Queue != nil && in.Config.CountsKWh() && station.Energy > 0 {
		station.PeakKW = (station.Energy * store.Number(sizes.Queue.PeakHourShare)).Round(3)
	}
	if money := in.Config.Money; money != nil && station.Energy > 0 {
		station.BreakEven = store.Number(money.BreakEven(float64(station.Cost), float64(station.Energy))).Round(12)
	}
}

// examine adds to annotate what takes too long for each plan on the way.
func examine(in *prepare.Instance, cell *store.Cell) {
	cell.Spacing = nil
	if !hasExisting(in) && len(in.Trips.List) > 0 {
		cell.Baseline = withoutStations(in, cell.Spec)
	}
	if cell.Plan != nil {
		if cell.Plan.Timetable == nil {
			simulate(in, cell)
			warnOfLongHolds(in, cell)
			warnOfDriversRules(in, cell)
		}
		warnOfIdleShare(cell)
		warnOfBrokenQuotas(in, cell)
		warnOfPeaks(in, cell)
		warnOfOverdraw(in, cell)
		measureSpacing(in, cell)
	}
}

// warnOfIdleShare points out a share that the trips meet which need no stop.
func warnOfIdleShare(cell *store.Cell) {
	buildsNothing := !slices.ContainsFunc(cell.Plan.Stations, func(s store.Station) bool { return !s.Existing || s.ChargersAdded > 0 })
	if cell.ServePercent > 0 && buildsNothing && cell.StoppingServedPercent() < cell.ServePercent {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("the share is met with nothing built, since %s %% of the demand needs no stop; of the rest, %s %% is served. `solve.count: stopping` counts only that",
			(100-cell.StoppingPercent).Round(1), cell.StoppingServedPercent().Round(1)))
	}
}

// share is a part of a total.
type share struct{ part, all float64 }

func (s share) percent() store.Number { return store.Number(100 * s.part / s.all).Round(6) }

func annotateShares(in *prepare.Instance, cell *store.Cell) {
	var demand, vehicleKm share
	// A plan serves all that needs no stop, and gives it none.
	direct := 0.0
	for q, trip := range in.Trips.List {
		km := in.DirectKm(trip)
		demand.all += trip.Demand
		vehicleKm.all += trip.Demand * km
		for _, part := range cell.Plan.PartsOf(q, trip.Demand) {
			demand.part += part.Demand
			vehicleKm.part += part.Demand * km
			if len(part.Stops) == 0 {
				direct += part.Demand
			}
		}
	}
	cell.StoppingPercent = 0
	if demand.all > 0 {
		cell.StoppingPercent = 100 - share{direct, demand.all}.percent()
	}
	cell.DemandServedPercent = demand.percent()
	cell.VehicleKmServedPercent = vehicleKm.percent()
}

// energiesOf returns what each site gives in a day, or nil if no vehicle's energy is known.
func energiesOf(in *prepare.Instance, cell *store.Cell) []float64 {
	if cell.Plan.Timetable != nil {
		return dailyEnergies(cell.Plan.Timetable, len(in.Sites.List))
	}
	fleet := in.FleetIn(cell.Spec)
	if !slices.ContainsFunc(fleet.EnergyPerKm, func(perKm float64) bool { return !math.IsNaN(perKm) }) {
		return nil
	}
	energies := make([]float64, len(in.Sites.List))
	for part := range cell.Plan.Stopping(in.Trips.Demand) {
		trip := in.Trips.List[part.Trip]
		for i, km := range fleet.TakenKm(trip, part.Route) {
			energies[part.Stops[i]] += part.Demand * km * fleet.EnergyPerKm[trip.Vehicle]
		}
	}
	return energies
}
