package report

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"crslp/internal/store"
)

// chain is some phases or years, each with at least the stations of the one before.
type chain struct {
	cells []*store.Cell
	// part is what they have in common, and number tells chains apart whose part is the same.
	part   store.Spec
	number int
}

func (c chain) isYearly() bool { return c.cells[0].Year != "" }

func (c chain) fileName(kind string) string {
	if c.number > 0 {
		return fmt.Sprint(fileName(kind, c.part), "_", c.number+1)
	}
	return fileName(kind, c.part)
}

// step names one of them.
func (c chain) step(i int) string { return cmp.Or(c.cells[i].Year, fmt.Sprint("Phase ", i+1)) }

func (c chain) addedCost(i int) store.Number {
	if i == 0 {
		return c.cells[0].Cost
	}
	return c.cells[i].Cost - c.cells[i-1].Cost
}

// chains lists those whose cells have plans, and build something.
func (r *results) chains() (chains []chain) {
	for _, cells := range groups(r.solved(), withoutGoal) {
		slices.SortStableFunc(cells, func(a, b *store.Cell) int {
			return cmp.Or(cmp.Compare(a.Budget, b.Budget), cmp.Compare(a.ServePercent, b.ServePercent))
		})
		if r.Nested {
			chains = append(chains, chain{cells: cells, part: withoutGoal(cells[0].Spec).Question()})
		}
	}
	chains = append(chains, r.yearlyChains()...)
	for i := range chains {
		chains[i].cells = slices.DeleteFunc(chains[i].cells, func(c *store.Cell) bool { return c.Plan == nil })
	}
	return slices.DeleteFunc(chains, func(c chain) bool { return len(c.cells) < 2 || len(building(c.cells)) == 0 })
}

// yearlyChains joins the cells that have the same place in their years' grids.
func (r *results) yearlyChains() (chains []chain) {
	places := map[store.Variant]int{}
	for _, cell := range r.solved() {
		if cell.Year == "" || isShortlist(cell) {
			continue
		}
		part, place := store.Nowhere(), places[cell.Variant]
		part.Scenario = cell.Scenario
		places[cell.Variant]++
		if isNested := cell.FreeObjective.Given(); !isNested {
			continue
		}
		at := slices.IndexFunc(chains, func(c chain) bool { return c.part.Scenario == cell.Scenario && c.number == place })
		if at < 0 {
			at = len(chains)
			chains = append(chains, chain{part: part, number: place})
		}
		chains[at].cells = append(chains[at].cells, cell)
	}
	return chains
}

// priceOfPhasing is absent unless a cell is worse than a plan that the run found with a free choice.
func priceOfPhasing(c *store.Cell) store.Number { return c.PriceOfPhasing().IfPositive() }

func (r *results) spendingTitle(c chain) string {
	if c.isYearly() {
		return titled("Spending by year", c.part)
	}
	return titled("Spending by phase", r.telling(c.part))
}

func (r *results) spendingTables() (tables []*table) {
	for _, c := range r.chains() {
		before := func(cell *store.Cell) *store.Cell {
			if i := slices.Index(c.cells, cell); i > 0 {
				return c.cells[i-1]
			}
			return &store.Cell{DemandServedPercent: baselinePercent(cell)}
		}
		gain := func(cell *store.Cell) string {
			return (cell.DemandServedPercent - before(cell).DemandServedPercent).Round(1).String()
		}
		t := tableOf(c.fileName("spending"), r.spendingTitle(c), c.cells, []column{
			{"When", func(cell *store.Cell) string { return c.step(slices.Index(c.cells, cell)) }, nil},
			{heading("Added cost", r.Units.Cost), func(cell *store.Cell) string { return (cell.Cost - before(cell).Cost).Round(2).String() }, nil},
			{"Cost so far", func(cell *store.Cell) string { return cell.Cost.Round(2).String() }, nil},
			{"Added stations", func(cell *store.Cell) string { return fmt.Sprint(buildOf(cell).fresh - buildOf(before(cell)).fresh) }, nil},
			{"Added chargers", func(cell *store.Cell) string {
				return fmt.Sprint(buildOf(cell).chargers - buildOf(before(cell)).chargers)
			}, addsChargers},
			{"Served with nothing new (%)", func(cell *store.Cell) string { return bothShares(cell, baselinePercent(cell)) }, hasBaseline},
			{"Demand served (%)", func(cell *store.Cell) string { return bothShares(cell, cell.DemandServedPercent) }, nil},
			{"Profit a year", func(cell *store.Cell) string { return amount(profitOf(cell)) }, hasMoney},
			{"Gain (points)", gain, func(*store.Cell) bool { return !c.isYearly() }},
			{"Peak (kW)", func(cell *store.Cell) string { return cell.Plan.PeakKW().Round(0).String() }, func(cell *store.Cell) bool { return cell.Plan.PeakKW().Given() }},
			{heading("Price of phasing", r.objectiveUnit(c.cells[0])), func(cell *store.Cell) string { return priceOfPhasing(cell).Round(2).String() }, nil},
		})
		t.Note = "The price of phasing is against the best plan found for that step alone. " + r.describeSchedule(c.cells[0])
		if slices.ContainsFunc(c.cells, hasTwoShares) {
			t.Note = bracketsNote + " " + t.Note
		}
		tables = append(tables, t)
	}
	return tables
}

func hasBaseline(c *store.Cell) bool { return c.Baseline != nil }

func baselinePercent(c *store.Cell) store.Number {
	if c.Baseline == nil {
		return store.None()
	}
	return c.Baseline.DemandPercent
}

func (r *results) spendingCharts() (figures []*figure) {
	for _, c := range r.chains() {
		f := &figure{name: c.fileName("spending"), Title: r.spendingTitle(c), width: 480, height: 320}
		f.paint = func(canvas draw.Canvas) {
			p := newPlot("", "", heading("Added cost", r.Units.Cost))
			bars := &plotter.BarChart{Width: vg.Length(min(60, 280/len(c.cells))), Color: blue}
			var names []string
			for i := range c.cells {
				bars.Values = append(bars.Values, float64(c.addedCost(i)))
				names = append(names, c.step(i)+"\n"+grouped(c.addedCost(i)))
			}
			p.Add(bars)
			p.NominalX(names...)
			p.X.Min, p.X.Max = -0.5, float64(len(names))-0.5
			p.Y.Tick.Marker = roundTicks(max(p.Y.Max, 1))
			p.Draw(caption(canvas, f.Title, nil))
		}
		figures = append(figures, f)
	}
	return figures
}

// inOrder lists the stations that the last step has built or enlarged, the first built first.
func (c chain) inOrder() []store.Station {
	last := c.cells[len(c.cells)-1]
	stations := slices.DeleteFunc(busiestFirst(last.Plan.Stations), func(s store.Station) bool { return s.Existing && s.ChargersAdded == 0 })
	stepOf := func(s store.Station) int {
		return slices.IndexFunc(c.cells, func(cell *store.Cell) bool { return stationAt(cell, s.Site) != nil })
	}
	slices.SortStableFunc(stations, func(a, b store.Station) int { return stepOf(a) - stepOf(b) })
	return stations
}

func sizeOf(station *store.Station) string {
	switch {
	case station == nil:
		return absent
	case station.Chargers > 0:
		return count(station.Chargers, "charger")
	}
	return cmp.Or(station.Size, "built")
}

func (r *results) orderTables() (tables []*table) {
	for _, c := range r.chains() {
		t := &table{name: c.fileName("order"), Title: titled("The order of building", r.telling(c.part)), Header: []string{"Station"}}
		for i, cell := range c.cells {
			t.Header = append(t.Header, cmp.Or(cell.Year, c.step(i)+": "+r.markedName(cell)))
		}
		var sites []int
		for _, station := range c.inOrder() {
			row := []string{r.siteName(station.Site)}
			for _, cell := range c.cells {
				row = append(row, sizeOf(stationAt(cell, station.Site)))
			}
			t.add(row...)
			sites = append(sites, station.Site)
		}
		tables = append(tables, r.withPlaces(t, sites))
	}
	return tables
}
