package report

import (
	"iter"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"crslp/internal/store"
)

const (
	// mostRows leaves room for the header and a note.
	mostRows = excelize.TotalRows - 2
	// mostDetails keeps the workbook quick to write and to open.
	mostDetails = 100_000
)

func (r *results) sheets() []sheet {
	cost, energy := heading("Cost", r.Units.Cost), heading("Energy", r.Units.Energy)
	sheets := []sheet{
		{"Cases", []string{
			"Case", cost, "New stations", "Chargers", "Demand served (%)", "Vehicle-km served (%)", "Trips dropped", "Standing",
			"Scenario", "Year", "Added cost", "Served with nothing new (%)", energy, "Peak (kW)", "Corridors within the rule (%)",
			"Served of that which needs a stop (%)", "Profit a year", "Net present value", "Paid back",
		}, r.caseRows, mostRows, "results.csv"},
		{"Stations", []string{
			"Case", "Id", "Name", "New", "Size", "Chargers", heading("Load", r.Units.OfLoad()), "Capacity", cost, energy, "Wait (min)", "X", "Y",
			"Where", "Chargers added", "Grid (kW)", "Upgrade cost", "Peak (kW)", "Break-even margin", "Needed for",
			"In use (%)", "Region", "Revenue a year", "Profit a year",
		}, r.byPlan(r.stationRows), mostRows, "Each plan's stations.csv"},
		{"Routes", []string{"Case", "Origin", "Destination", heading("Demand", r.Units.Demand), "Served", "Stops", "km", "Minutes", "Tour", "Halts"},
			r.byPlan(r.routeRows), mostDetails, "Each plan's routes.csv"},
	}
	for _, optional := range []sheet{
		{"Hours", []string{"Case", "Id", "Hour", "Arrivals", "kW", "Wait (min)"}, r.byPlan(r.hourRows), mostDetails, "Each plan's hours.csv"},
		{"Charging", []string{"Case", "Tour", "Vehicle", "Station", "Charger", "Start", "End", "kW", "kWh"}, r.byPlan(r.chargingRows), mostDetails, "Each plan's charging.csv"},
		{"Gaps", []string{"Case", "Corridor", "km", "Direction", "From", "To", "Mendable"}, r.byPlan(gapRows), mostDetails, "Each plan's gaps.csv"},
	} {
		for range optional.rows {
			sheets = append(sheets, optional)
			break
		}
	}
	return sheets
}

func (r *results) caseRows(yield func(row) bool) {
	added := map[*store.Cell]store.Number{}
	for _, c := range r.chains() {
		for i, cell := range c.cells {
			added[cell] = c.addedCost(i)
		}
	}
	for _, c := range r.cells {
		b, energy, peak := buildOf(c), store.None(), store.None()
		if c.Plan != nil {
			energy, peak = c.Plan.Energy(), c.Plan.PeakKW()
		}
		if _, isChained := added[c]; !isChained {
			added[c] = c.Cost
		}
		if !yield(row{
			r.markedName(c), c.Cost, b.fresh, b.chargers, c.DemandServedPercent, c.VehicleKmServedPercent, len(c.Dropped), standing(c),
			c.Scenario, c.Year, added[c], baselinePercent(c), energy, peak, corridorPercent(c),
			c.StoppingServedPercent(), profitOf(c), npvOf(c), paybackOf(c),
		}) {
			return
		}
	}
}

// byPlan yields the rows of each cell that has a plan, with its name before each.
func (r *results) byPlan(rowsOf func(*store.Cell) iter.Seq[row]) iter.Seq[row] {
	return func(yield func(row) bool) {
		for _, c := range r.cells {
			if c.Plan == nil {
				continue
			}
			name := r.markedName(c)
			for cells := range rowsOf(c) {
				if !yield(append(row{name}, cells...)) {
					return
				}
			}
		}
	}
}

func (r *results) stationRows(c *store.Cell) iter.Seq[row] {
	var rows []row
	for _, s := range c.Plan.Stations {
		site := r.Sites[s.Site]
		if c.Money == nil {
			s.Revenue, s.Profit = store.None(), store.None()
		}
		rows = append(rows, row{
			site.ID, site.Name, !s.Existing, s.Size, s.Chargers, s.Load, s.Capacity, s.Cost, s.Energy, s.WaitMinutes, site.X, site.Y,
			r.where(s.Site), s.NewChargers(), s.GridKW.IfPositive(), s.UpgradeCost, s.PeakKW.IfPositive(), s.BreakEven.IfPositive(), s.NeededFor,
			s.InUsePercent.IfPositive(), s.Region, s.Revenue, s.Profit,
		})
	}
	return slices.Values(rows)
}

func (r *results) idsOf(sites []int) string {
	var ids []string
	for _, site := range sites {
		ids = append(ids, r.Sites[site].ID)
	}
	return strings.Join(ids, "; ")
}

func (r *results) routeRows(c *store.Cell) iter.Seq[row] {
	return func(yield func(row) bool) {
		for q, trip := range r.variantOf(c).Trips {
			for _, part := range c.Plan.AllPartsOf(q, trip.Demand) {
				from, to := r.Sites[trip.Origin].ID, r.Sites[trip.Destination].ID
				if !yield(row{from, to, part.Demand, part.Served(), r.idsOf(part.Stops), part.Km, part.Minutes, trip.Tour, r.idsOf(trip.Halts)}) {
					return
				}
			}
		}
	}
}

func (r *results) hourRows(c *store.Cell) iter.Seq[row] {
	var rows []row
	for _, s := range c.Plan.Stations {
		for h, hour := range s.Hours {
			rows = append(rows, row{r.Sites[s.Site].ID, h, hour.Arrivals, hour.KW, hour.WaitMinutes})
		}
	}
	return slices.Values(rows)
}

func gapRows(c *store.Cell) iter.Seq[row] {
	var rows []row
	for _, gap := range gapsOf(c) {
		rows = append(rows, row{gap.Corridor, gap.Km, gap.Direction, gap.From.Place, gap.To.Place, gap.Mendable})
	}
	return slices.Values(rows)
}

func gapsOf(c *store.Cell) []store.Gap {
	if c.Spacing == nil {
		return nil
	}
	return c.Spacing.Gaps
}
