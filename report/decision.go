package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/store"
)

// build counts what a plan adds, and what it finds there.
type build struct{ fresh, existing, enlarged, chargers int }

func buildOf(c *store.Cell) (b build) {
	for i := 0; c.Plan != nil && i < len(c.Plan.Stations); i++ {
		station := &c.Plan.Stations[i]
		b.chargers += station.NewChargers()
		switch {
		case !station.Existing:
			b.fresh++
		case station.ChargersAdded > 0:
			b.enlarged++
		default:
			b.existing++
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

const bracketsNote = "A share in brackets is of the demand that needs a stop."

// hasTwoShares reports that only some of the demand needs a stop.
func hasTwoShares(c *store.Cell) bool { return c.StoppingPercent > 0 && c.StoppingPercent < 100 }

// bothShares is given a share of all of a cell's demand, and adds that of the demand which needs a stop.
func bothShares(c *store.Cell, share store.Number) string {
	if !hasTwoShares(c) || !share.Given() {
		return percent(share)
	}
	return fmt.Sprintf("%s (%s)", percent(share), percent(c.OfStopping(share)))
}

// shareOfDemand is bothShares for a sentence.
func shareOfDemand(c *store.Cell, share store.Number) string {
	text := percent(share) + " % of the demand"
	if hasTwoShares(c) {
		text += fmt.Sprintf(" (%s %% of that which needs a stop)", percent(c.OfStopping(share)))
	}
	return text
}

// telling keeps what tells a part of the grid from the study's other cells, and its goal.
func (r *results) telling(spec store.Spec) store.Spec {
	spec = spec.Stated()
	for _, axis := range store.Axes {
		if axis.Role != store.Goal && !slices.ContainsFunc(r.Cells, func(s store.Spec) bool { return !axis.Of(&s).Same(*axis.Of(&spec)) }) {
			*axis.Of(&spec) = store.None()
		}
	}
	if len(methodsOf(r.solved())) <= 1 {
		spec.Method = ""
	}
	return spec
}

func (r *results) caseName(spec store.Spec) string {
	isSame := func(rival *store.Cell) bool {
		return rival.Name() == spec.Name() && !slices.ContainsFunc(r.Cells, func(s store.Spec) bool { return s.Name() == spec.Name() })
	}
	switch setting := r.telling(withoutGoal(spec)).Question().String(); {
	case spec.Method == "evaluate":
		return strings.TrimSuffix("the shortlist: "+setting, ": ")
	case slices.ContainsFunc(r.Rivals, isSame):
		return strings.TrimSuffix("the best for the shortlist's cost: "+setting, ": ")
	case len(r.Trips) == 0:
		return cmp.Or(r.telling(spec).String(), "the corridors alone")
	}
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
	if len(c.Dropped) == 0 || isShortlist(c) {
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
		year, _ := strconv.Atoi(c.Year)
		isOwn := store.Number(1)
		if r.isRival(c) {
			isOwn = 0
		}
		return []store.Number{isOwn, store.Number(year), -store.Number(len(c.Dropped)), max(0, c.DemandServedPercent), limited}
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
	case c.TripsServed == 0 && len(c.Plan.Routes) > 0 && !c.SeeksProfit:
		return "serves nothing"
	case isShortlist(c) && c.Proven():
		return "serves all that it can"
	case c.Schedule != nil:
		return c.Schedule.Scope() + ": " + distance(c, c.Schedule.Sum, c.Schedule.Bound)
	case c.Proven():
		return "proven best"
	case priceOfPhasing(c).Given():
		return fmt.Sprintf("phasing loses %s; alone, %s", grouped(priceOfPhasing(c)), distance(c, c.FreeObjective, c.Bound))
	}
	return distance(c, c.Objective, c.Bound)
}

// distance says how far a plan can be from the best. It measures from the smaller of the two, and rounds up.
func distance(c *store.Cell, objective, bound store.Number) string {
	least, most := min(objective, bound), max(objective, bound)
	excess := fixed(store.Number(math.Ceil(float64(1000*(most-least)/least)-1e-6))/10, 1)
	switch {
	case least == most:
		return "proven best"
	case !(least > 0):
		return "not proven"
	case c.SeeksProfit:
		return "the best earns at most " + excess + " % more"
	case c.SeeksMost():
		return "the best serves at most " + excess + " % more"
	}
	return "at most " + excess + " % dearer than the best"
}

// column is one of a table of cases.
type column struct {
	title string
	of    func(*store.Cell) string
	// shown, if set, leaves the column out unless it holds for some case.
	shown func(*store.Cell) bool
}

func tableOf(name, title string, cells []*store.Cell, columns []column) *table {
	t := &table{name: name, Title: title}
	columns = slices.DeleteFunc(columns, func(c column) bool { return c.shown != nil && !slices.ContainsFunc(cells, c.shown) })
	for _, c := range columns {
		t.Header = append(t.Header, c.title)
	}
	for _, cell := range cells {
		var row []string
		for _, c := range columns {
			row = append(row, cmp.Or(c.of(cell), absent))
		}
		t.add(row...)
	}
	return t
}

func ifPlanned(of func(*store.Cell) string) func(*store.Cell) string {
	return func(c *store.Cell) string {
		if c.Plan == nil {
			return ""
		}
		return of(c)
	}
}

func addsChargers(c *store.Cell) bool { return buildOf(c).chargers > 0 }

func (r *results) decisionTable() *table {
	hasTrips := func(*store.Cell) bool { return len(r.Trips) > 0 }
	t := tableOf("cases", "Cases", r.cells, []column{
		{"Case", r.markedName, nil},
		{heading("Cost", r.Units.Cost), func(c *store.Cell) string { return c.Cost.Round(2).String() }, nil},
		{"New stations", ifPlanned(func(c *store.Cell) string { return fmt.Sprint(buildOf(c).fresh) }), nil},
		{"Chargers", ifPlanned(func(c *store.Cell) string { return fmt.Sprint(buildOf(c).chargers) }), addsChargers},
		{"Demand served (%)", func(c *store.Cell) string { return percent(c.DemandServedPercent) }, hasTrips},
		{"Stopping demand served (%)", func(c *store.Cell) string { return percent(c.StoppingServedPercent()) }, hasTwoShares},
		{"Vehicle-km served (%)", func(c *store.Cell) string { return percent(c.VehicleKmServedPercent) }, hasTrips},
		{"Corridors within the rule (%)", func(c *store.Cell) string { return percent(corridorPercent(c)) }, func(c *store.Cell) bool { return c.Spacing != nil }},
		{"Profit a year", func(c *store.Cell) string { return amount(profitOf(c)) }, hasMoney},
		{"Net present value", func(c *store.Cell) string { return amount(npvOf(c)) }, hasCash},
		{"Paid back", paybackOf, hasCash},
		{"Standing", standing, nil},
	})
	if slices.ContainsFunc(r.solved(), func(c *store.Cell) bool { return len(c.Dropped) > 0 }) {
		t.Note = "A case that drops trips leaves out those that no choice of stations can serve. Its cost is no saving beside one that serves them."
	}
	return t
}

func corridorPercent(c *store.Cell) store.Number {
	if c.Spacing == nil {
		return store.None()
	}
	return c.Spacing.Percent
}

// where says on which road a site lies, and near which town.
func (r *results) where(site int) string {
	return strings.Trim(r.Sites[site].Road+", "+r.Sites[site].Near, ", ")
}

// withPlaces adds a column that says where each row's site is, if that is known of some.
func (r *results) withPlaces(t *table, sites []int) *table {
	if !slices.ContainsFunc(sites, func(site int) bool { return r.where(site) != "" }) {
		return t
	}
	t.Header = append(t.Header, "Where")
	for i, site := range sites {
		t.Rows[i] = append(t.Rows[i], plain(r.where(site))...)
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
	return slices.DeleteFunc(slices.Clone(cells), func(c *store.Cell) bool { return buildOf(c).fresh+buildOf(c).enlarged == 0 })
}

func stationAt(c *store.Cell, site int) *store.Station {
	if i := slices.IndexFunc(c.Plan.Stations, func(s store.Station) bool { return s.Site == site }); i >= 0 {
		return &c.Plan.Stations[i]
	}
	return nil
}

func withoutGoal(s store.Spec) store.Spec {
	s.Budget, s.ServePercent = store.None(), store.None()
	return s
}
