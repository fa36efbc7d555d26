package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"crslp/internal/store"
)

func hasMoney(c *store.Cell) bool { return c.Money != nil }

func hasCash(c *store.Cell) bool { return c.Cash != nil }

func profitOf(c *store.Cell) store.Number {
	if c.Money == nil {
		return store.None()
	}
	return c.Money.Profit
}

func npvOf(c *store.Cell) store.Number {
	if c.Cash == nil {
		return store.None()
	}
	return c.Cash.NPV
}

func paybackOf(c *store.Cell) string {
	switch {
	case c.Cash == nil || !c.Cash.PaybackYear.Given():
		return ""
	case c.Year == "":
		return "in year " + c.Cash.PaybackYear.String()
	}
	return "in " + c.Cash.PaybackYear.String()
}

func (r *results) describeMoney(c *store.Cell) string {
	if c.Money == nil {
		return ""
	}
	outcome := "a profit of " + r.money(c.Money.Profit)
	if c.Money.Profit < 0 {
		outcome = "a loss of " + r.money(-c.Money.Profit)
	}
	text := fmt.Sprintf("If vehicles go where the plan sends them, it earns %s a year, which leaves %s.", r.money(c.Money.Revenue), outcome)
	if c.Cash == nil {
		return text
	}
	text += fmt.Sprintf(" Over %g years the net present value is %s", c.Money.LifeYears, r.money(c.Cash.NPV))
	switch last := c.Cash.Years[len(c.Cash.Years)-1]; {
	case c.Cash.PaybackYear.Given():
		return text + fmt.Sprintf(". It is paid back %s: from then on, the revenue so far covers all that was spent.", paybackOf(c))
	case last.Balance < 0:
		return text + ", and the spending is not earned back in that time."
	}
	return text + "."
}

// cashTables has one for each schedule.
func (r *results) cashTables() (tables []*table) {
	var shown []*store.Cash
	for _, c := range slices.Backward(r.cells) {
		if c.Cash == nil || slices.Contains(shown, c.Cash) {
			continue
		}
		shown = append(shown, c.Cash)
		t := &table{
			name: fileName("cash", c.Spec), Title: heading("Cash flow", r.Units.Cost) + ": " + r.scheduleName(c),
			Header: []string{"Year", "Spending", "Revenue", "Upkeep", "Balance so far", "Value left"},
			Note: fmt.Sprintf("Spending falls at the start of a year, and the rest at its end. Discounted by %g %% a year, and with the value that is left at last, they make a net present value of %s.",
				c.Money.DiscountPercent, r.money(c.Cash.NPV)),
		}
		t.Title = strings.TrimSuffix(t.Title, ": ")
		for _, year := range c.Cash.Years {
			t.add(fmt.Sprint(year.Year), amount(year.Spending), amount(year.Revenue), amount(year.Upkeep), amount(year.Balance), amount(year.ValueLeft))
		}
		tables = slices.Insert(tables, 0, t)
	}
	return tables
}

func amount(n store.Number) string { return cmp.Or((n.Round(2) + 0).String(), absent) }

// scheduleName is that of a case without its year.
func (r *results) scheduleName(c *store.Cell) string {
	if c.Year == "" {
		return r.caseName(c.Spec)
	}
	spec := c.Spec
	spec.Year = ""
	name := r.telling(withoutGoal(spec)).Question().String()
	if isShortlist(c) {
		name = strings.TrimSuffix("the shortlist: "+name, ": ")
	}
	return name
}

// regionTables add up each plan's stations by their regions.
func (r *results) regionTables() (tables []*table) {
	for _, c := range r.cells {
		if c.Plan == nil || !slices.ContainsFunc(c.Plan.Stations, func(s store.Station) bool { return s.Region != "" }) {
			continue
		}
		var regions []*store.Cell
		for _, station := range slices.SortedStableFunc(slices.Values(c.Plan.Stations), func(a, b store.Station) int { return cmp.Compare(a.Region, b.Region) }) {
			if len(regions) == 0 || regionOf(regions[len(regions)-1]) != cmp.Or(station.Region, noRegion) {
				regions = append(regions, &store.Cell{Plan: &store.Plan{}, Money: c.Money})
			}
			plan := regions[len(regions)-1].Plan
			plan.Stations = append(plan.Stations, station)
		}
		tables = append(tables, tableOf(fileName("regions", c.Spec), "By region: "+r.markedName(c), regions, []column{
			{"Region", regionOf, nil},
			{"Stations", total(func(store.Station) store.Number { return 1 }), nil},
			{"Chargers", total(func(s store.Station) store.Number { return store.Number(s.Chargers) }), addsChargers},
			{heading("Cost", r.Units.Cost), total(func(s store.Station) store.Number { return s.Cost }), nil},
			{heading("Load", r.Units.OfLoad()), total(func(s store.Station) store.Number { return s.Load }), nil},
			{"Revenue a year", total(func(s store.Station) store.Number { return s.Revenue }), hasMoney},
			{"Profit a year", total(func(s store.Station) store.Number { return s.Profit }), hasMoney},
		}))
	}
	return tables
}

const noRegion = "in no region"

func regionOf(part *store.Cell) string { return cmp.Or(part.Plan.Stations[0].Region, noRegion) }

func total(of func(store.Station) store.Number) func(*store.Cell) string {
	return func(c *store.Cell) string {
		var sum store.Number
		for _, station := range c.Plan.Stations {
			sum += of(station)
		}
		return amount(sum)
	}
}
