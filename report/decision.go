package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"crslp/internal/store"
)

// build counts what a plan adds, and what it finds there.
type build struct{ fresh, existing, chargers int }

func buildOf(c *store.Cell) (b build) {
	for i := 0; c.Plan != nil && i < len(c.Plan.Stations); i++ {
		if station := &c.Plan.Stations[i]; station.Existing {
			b.existing++
		} else {
			b.fresh, b.chargers = b.fresh+1, b.chargers+station.Chargers
		}
	}
	return b
}

func withUnit(text, unit string) string { return strings.TrimSpace(text + " " + unit) }

func heading(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// percent never rounds a share up to all, or down to nothing.
func percent(share store.Number) string {
	switch rounded := share.Round(1); {
	case rounded == 100 && share < 100:
		return "over 99.9"
	case rounded == 0 && share > 0:
		return "under 0.1"
	default:
		return rounded.String()
	}
}

// telling keeps what tells a part of the grid from the study's other cells, and its goal.
func (r *results) telling(spec store.Spec) store.Spec {
	for _, axis := range store.Axes {
		if axis.Role != store.Goal && !slices.ContainsFunc(r.Cells, func(s store.Spec) bool { return !axis.Of(&s).Same(*axis.Of(&spec)) }) {
			*axis.Of(&spec) = store.None()
		}
	}
	if len(methodsOf(r.cells)) == 1 {
		spec.Method = ""
	}
	return spec
}

func (r *results) caseName(spec store.Spec) string {
	return cmp.Or(r.telling(spec).String(), spec.Question().String())
}

func droppedMark(c *store.Cell) string {
	if len(c.Dropped) == 0 {
		return ""
	}
	return "drops " + count(len(c.Dropped), "trip")
}

// markedName is caseName for wherever a case's numbers are shown.
func (r *results) markedName(c *store.Cell) string {
	if len(c.Dropped) == 0 {
		return r.caseName(c.Spec)
	}
	return r.caseName(c.Spec) + " (" + droppedMark(c) + ")"
}

// opening is the case that the page shows first: one that serves the most, and of those the first that is not at an extreme of the grid.
func (r *results) opening() (best int) {
	rank := func(c *store.Cell) []store.Number {
		if c.Plan == nil {
			return []store.Number{-1}
		}
		limited := store.Number(0)
		if c.Capacity.Finite() {
			limited = 1
		}
		return []store.Number{1, -store.Number(len(c.Dropped)), max(0, c.DemandServedPercent), limited}
	}
	for i, cell := range r.cells {
		if slices.Compare(rank(cell), rank(r.cells[best])) > 0 {
			best = i
		}
	}
	return best
}

func standing(c *store.Cell) string {
	switch {
	case c.Status == "infeasible":
		return "no plan is possible"
	case c.Plan == nil:
		return "no plan found yet"
	case c.TripsServed == 0:
		return "serves nothing"
	case c.Proven():
		return "proven best"
	}
	return "within " + fixed(max(0.1, c.GapPercent), 1) + " % of the best"
}

func (r *results) decisionTable() *table {
	t := &table{name: "cases", Title: "Cases", Header: []string{"Case", heading("Cost", r.Units.Cost), "New stations", "Chargers", "Demand served (%)", "Vehicle-km served (%)", "Standing"}}
	for _, c := range r.cells {
		if b := buildOf(c); c.Plan == nil {
			t.add(r.markedName(c), absent, absent, absent, absent, absent, standing(c))
		} else {
			t.add(r.markedName(c), c.Cost.Round(2).String(), fmt.Sprint(b.fresh), fmt.Sprint(b.chargers), percent(c.DemandServedPercent), percent(c.VehicleKmServedPercent), standing(c))
		}
		if len(c.Dropped) > 0 {
			t.Note = "A case that drops trips leaves out those that no choice of stations can serve. Its cost is no saving beside one that serves them."
		}
	}
	if !slices.ContainsFunc(r.cells, func(c *store.Cell) bool { return buildOf(c).chargers > 0 }) {
		t.Header = slices.Delete(t.Header, 3, 4)
		for i := range t.Rows {
			t.Rows[i] = slices.Delete(t.Rows[i], 3, 4)
		}
	}
	return t
}

func (r *results) siteName(site int) string {
	if s := r.Sites[site]; s.Name != "" && s.Name != s.ID {
		return s.Name + " (" + s.ID + ")"
	}
	return r.Sites[site].ID
}

// building returns the cells that build something.
func building(cells []*store.Cell) []*store.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c *store.Cell) bool { return buildOf(c).fresh == 0 })
}

func stationAt(c *store.Cell, site int) *store.Station {
	if i := slices.IndexFunc(c.Plan.Stations, func(s store.Station) bool { return s.Site == site }); i >= 0 {
		return &c.Plan.Stations[i]
	}
	return nil
}

func (r *results) alwaysTable() *table {
	cells := building(r.cells)
	t := &table{
		name: "always-built", Title: "Stations that every case builds", Header: []string{"Station", heading("Least load", r.Units.OfLoad()), heading("Most load", r.Units.OfLoad())},
		Note: "These are safe first steps. Cases that build nothing are left out. Another plan of the same cost may do without one of them.",
	}
	for i := 0; len(cells) > 1 && i < len(cells[0].Plan.Stations); i++ {
		var loads []float64
		for _, c := range cells {
			if station := stationAt(c, cells[0].Plan.Stations[i].Site); station != nil && !station.Existing {
				loads = append(loads, float64(station.Load))
			}
		}
		if s := store.SpreadOf(loads); len(loads) == len(cells) {
			t.add(r.siteName(cells[0].Plan.Stations[i].Site), s.Min.Round(1).String(), s.Max.Round(1).String())
		}
	}
	return t
}

func withoutGoal(s store.Spec) store.Spec {
	s.Budget, s.ServePercent = store.None(), store.None()
	return s
}

// phases returns each chain of nested cells, the earliest first.
func (r *results) phases() (chains [][]*store.Cell) {
	for _, cells := range groups(building(r.cells), withoutGoal) {
		slices.SortStableFunc(cells, func(a, b *store.Cell) int {
			return cmp.Or(cmp.Compare(a.Budget, b.Budget), cmp.Compare(a.ServePercent, b.ServePercent))
		})
		if r.Nested && len(cells) > 1 {
			chains = append(chains, cells)
		}
	}
	return chains
}

// inOrder lists the new stations of the last phase, the first built first.
func inOrder(phases []*store.Cell) []store.Station {
	stations := slices.DeleteFunc(slices.Clone(phases[len(phases)-1].Plan.Stations), func(s store.Station) bool { return s.Existing })
	phaseOf := func(s store.Station) int {
		return slices.IndexFunc(phases, func(c *store.Cell) bool { return stationAt(c, s.Site) != nil })
	}
	slices.SortStableFunc(stations, func(a, b store.Station) int { return cmp.Or(phaseOf(a)-phaseOf(b), cmp.Compare(b.Load, a.Load)) })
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
	for _, phases := range r.phases() {
		part := withoutGoal(phases[0].Spec).Question()
		t := &table{name: fileName("order", part), Title: titled("The order of building", r.telling(part)), Header: []string{"Station"}}
		for i, phase := range phases {
			t.Header = append(t.Header, fmt.Sprintf("Phase %d: %s", i+1, r.markedName(phase)))
		}
		for _, station := range inOrder(phases) {
			row := []string{r.siteName(station.Site)}
			for _, phase := range phases {
				row = append(row, sizeOf(stationAt(phase, station.Site)))
			}
			t.add(row...)
		}
		tables = append(tables, t)
	}
	return tables
}

func (r *results) outageTables() (tables []*table) {
	for _, c := range r.cells {
		t := &table{
			name: fileName("outages", c.Spec), Title: "If one station fails: " + r.markedName(c), Header: []string{"Station", heading("Demand lost", r.Units.Demand), "At least"},
			Note: "The trips are routed anew over the other stations. No routing loses less than the last column.",
		}
		for _, o := range slices.SortedStableFunc(slices.Values(c.Outages), func(a, b store.Outage) int { return cmp.Compare(b.Lost, a.Lost) }) {
			t.add(r.siteName(o.Site), o.Lost.Round(2).String(), o.AtLeast.Round(2).String())
		}
		tables = append(tables, t)
	}
	return tables
}

func (r *results) plannersTables() []*table {
	return slices.DeleteFunc(slices.Concat(r.orderTables(), []*table{r.alwaysTable()}, r.outageTables()), func(t *table) bool { return len(t.Rows) == 0 })
}
