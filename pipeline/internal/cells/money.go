package cells

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
)

// annotateMoney fills in a year's revenue and profit, of the plan and of each station.
func annotateMoney(in *prepare.Instance, cell *store.Cell) {
	stations := cell.Plan.Stations
	for i := range stations {
		stations[i].Revenue, stations[i].Profit = 0, 0
	}
	if !in.Config.HasMargin() {
		return
	}
	money := in.Config.Money
	sold, all := energiesSold(in, cell)
	for i := range stations {
		revenue := store.Number(money.Earned(sold[stations[i].Site]))
		stations[i].Revenue = revenue.Round(6)
		stations[i].Profit = (revenue - stations[i].Cost*store.Number(money.Charge())).Round(6)
	}
	revenue := store.Number(money.Earned(all))
	cell.Money = &store.Money{
		Terms:   money.Terms,
		Revenue: revenue.Round(9),
		Profit:  (revenue - cell.Cost*store.Number(money.Charge())).Round(9),
		Place:   slices.IndexFunc(in.Config.Cells(), func(spec store.Spec) bool { return spec.Name() == cell.Name() }),
		Years:   max(1, len(in.Config.Years)),
	}
}

// energiesSold shares the need of what is served among its stops, by what each gives. It returns that by site, and in all.
func energiesSold(in *prepare.Instance, cell *store.Cell) (bySite []float64, all float64) {
	fleet := in.FleetIn(cell.Spec)
	bySite = make([]float64, len(in.Sites.List))
	sessions := map[int][]store.Session{}
	for i := 0; cell.Plan.Timetable != nil && i < len(cell.Plan.Timetable.Sessions); i++ {
		if session := cell.Plan.Timetable.Sessions[i]; session.Charger != 0 {
			sessions[session.Trip] = append(sessions[session.Trip], session)
		}
	}
	for part := range cell.Plan.Stopping(in.Trips.Demand) {
		trip := in.Trips.List[part.Trip]
		var sites []int
		var given []float64
		if cell.Plan.Timetable == nil {
			sites, given = part.Stops, fleet.TakenKm(trip, part.Route)
		}
		for _, session := range sessions[part.Trip] {
			sites, given = append(sites, session.Site), append(given, session.KWh)
		}
		if floats.Sum(given) == 0 {
			floats.AddConst(1, given)
		}
		need, total := part.Demand*fleet.DailyNeed(trip), floats.Sum(given)
		for k, site := range sites {
			bySite[site] += need * given[k] / total
		}
		all += need
	}
	return bySite, all
}
