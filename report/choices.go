package report

import (
	"cmp"
	"slices"

	"crslp/internal/store"
)

func (r *results) plannersTables() []*table {
	shared := r.sharedTable("always-built", "Stations that every case builds", r.solved())
	tables := slices.Concat(r.spendingTables(), r.alternativeTables(), r.cashTables(), r.scenarioTables(), r.orderTables(), []*table{shared}, r.regionTables(), r.outageTables())
	return slices.DeleteFunc(tables, func(t *table) bool { return len(t.Rows) == 0 })
}

// sharedTable lists the new stations that all of some cases have, the busiest first.
func (r *results) sharedTable(name, title string, cells []*store.Cell) *table {
	t := &table{
		name: name, Title: title, Header: []string{"Station", heading("Least load", r.Units.OfLoad()), heading("Most load", r.Units.OfLoad())},
		Note: "These are safe first steps. Cases that build nothing are left out. Another plan of the same cost may do without one of them.",
	}
	cells = building(cells)
	if len(cells) < 2 {
		return t
	}
	var sites []int
	for _, first := range busiestFirst(cells[0].Plan.Stations) {
		var loads []float64
		for _, c := range cells {
			if station := stationAt(c, first.Site); station != nil && !station.Existing {
				loads = append(loads, float64(station.Load))
			}
		}
		if s := store.SpreadOf(loads); len(loads) == len(cells) {
			t.add(r.siteName(first.Site), s.Min.Round(1).String(), s.Max.Round(1).String())
			sites = append(sites, first.Site)
		}
	}
	return r.withPlaces(t, sites)
}

func busiestFirst(stations []store.Station) []store.Station {
	return slices.SortedStableFunc(slices.Values(stations), func(a, b store.Station) int { return cmp.Compare(b.Load, a.Load) })
}

// scenarioTables says which stations the scenarios share, and what each one's plan serves in the others.
func (r *results) scenarioTables() (tables []*table) {
	var scenarios []string
	for _, c := range r.solved() {
		if !slices.Contains(scenarios, c.Scenario) {
			scenarios = append(scenarios, c.Scenario)
		}
	}
	if len(scenarios) < 2 {
		return nil
	}
	served := &table{
		name: "scenarios", Title: "What each scenario's plan serves (% of the demand)", Header: []string{"Plan", heading("Cost", r.Units.Cost)},
		Note: "In another scenario, a plan's stations stay as they are and the trips are routed anew, to serve the most. A dash marks a plan that was not tried there, or cannot be built there. " + bracketsNote,
	}
	for _, scenario := range scenarios {
		served.Header = append(served.Header, "in "+scenario)
	}
	for _, c := range r.solved() {
		row := []string{r.markedName(c), cmp.Or(c.Cost.Round(2).String(), absent)}
		for _, scenario := range scenarios {
			row = append(row, r.servedIn(c, scenario))
		}
		served.add(row...)
	}
	tables = append(tables, served)
	// Without years, that is the table of what every case builds.
	for _, cells := range groups(r.solved(), func(s store.Spec) store.Spec { return store.Spec{Variant: store.Variant{Year: s.Year}} }) {
		if year := cells[0].Year; year != "" {
			tables = append(tables, r.sharedTable("always-built_"+year, "Stations that every scenario has built by "+year, cells))
		}
	}
	return tables
}

func (r *results) comparison(c *store.Cell, under string) *store.Comparison {
	for i, found := range r.Comparisons {
		if found.Cell == c.Name() && found.Under == under && !r.isRival(c) {
			return &r.Comparisons[i]
		}
	}
	return nil
}

func (r *results) servedIn(c *store.Cell, scenario string) string {
	found := r.comparison(c, scenario)
	switch {
	case scenario == c.Scenario:
		return cmp.Or(bothShares(c, c.DemandServedPercent), absent)
	case found == nil:
		return absent
	}
	there := &store.Cell{StoppingPercent: found.StoppingPercent}
	if found.Proven {
		return bothShares(there, found.DemandPercent)
	}
	return bothShares(there, found.DemandPercent) + " or more"
}

func (r *results) outageTables() (tables []*table) {
	for _, c := range r.cells {
		t := &table{
			name: fileName("outages", c.Spec), Title: "If one station fails: " + r.markedName(c), Header: []string{"Station", heading("Demand lost", r.Units.Demand), "At least"},
			Note: "The trips are routed anew over the other stations. No routing loses less than the figure under “At least”.",
		}
		var sites []int
		for _, o := range slices.SortedStableFunc(slices.Values(c.Outages), func(a, b store.Outage) int { return cmp.Compare(b.Lost, a.Lost) }) {
			t.add(r.siteName(o.Site), o.Lost.Round(2).String(), o.AtLeast.Round(2).String())
			sites = append(sites, o.Site)
		}
		tables = append(tables, r.withPlaces(t, sites))
	}
	return tables
}
