package store

import (
	"slices"
	"strconv"
	"strings"

	"crslp/internal/table"
)

type column struct {
	name string
	of   func(*Cell) string
}

func axisColumn(key string) column {
	axis := Axes[slices.IndexFunc(Axes, func(a Axis) bool { return a.Key == key })]
	return column{key, func(c *Cell) string { return axis.Of(&c.Spec).String() }}
}

func ifPlanned(of func(*Cell) string) func(*Cell) string {
	return func(c *Cell) string {
		if c.Plan == nil {
			return ""
		}
		return of(c)
	}
}

func ifSet[Part Baseline | Spacing | Schedule | Money | Cash](part func(*Cell) *Part, of func(*Part) Number) func(*Cell) string {
	return func(c *Cell) string {
		if part(c) == nil {
			return ""
		}
		return of(part(c)).Round(6).String()
	}
}

// resultColumns keeps the released columns in their places. An axis that it does not name follows them.
func resultColumns() []column {
	columns := []column{
		axisColumn("range_km"), axisColumn("deviation_percent"), axisColumn("capacity"), axisColumn("budget"),
		{"method", func(c *Cell) string { return c.Method }},
		{"status", func(c *Cell) string { return c.Status }},
		{"objective", func(c *Cell) string { return c.Objective.String() }},
		{"bound", func(c *Cell) string { return c.Bound.String() }},
		{"gap_percent", func(c *Cell) string { return c.GapPercent.Round(6).String() }},
		{"seconds", func(c *Cell) string { return table.FormatNumber(c.Seconds) }},
		{"nodes", func(c *Cell) string { return strconv.FormatInt(c.Nodes, 10) }},
		{"utilization_percent", func(c *Cell) string { return c.UtilizationPercent.String() }},
		{"trips_served", func(c *Cell) string { return strconv.Itoa(c.TripsServed) }},
		{"trips_dropped", func(c *Cell) string { return strconv.Itoa(len(c.Dropped)) }},
		{"plan", ifPlanned(func(c *Cell) string { return c.Dir() })},
		axisColumn("refuel_minutes"),
		{"stations", ifPlanned(func(c *Cell) string { return strconv.Itoa(len(c.Plan.Stations)) })},
		{"cost", func(c *Cell) string { return c.Cost.String() }},
		{"first_plan_seconds", func(c *Cell) string { return c.FirstPlanSeconds.String() }},
		{"dijkstra_calls", func(c *Cell) string { return strconv.FormatInt(c.DijkstraCalls, 10) }},
		{"cores", func(c *Cell) string { return strconv.Itoa(c.Cores) }},
		{"shared", func(c *Cell) string { return strconv.FormatBool(c.Shared) }},
		{"finished", func(c *Cell) string { return strconv.FormatBool(c.Finished) }},
		{"note", func(c *Cell) string { return c.Note }},
		{"format_version", func(*Cell) string { return strconv.Itoa(FormatVersion) }},
		{"warning", func(c *Cell) string { return strings.Join(c.Warnings(), "; ") }},
		axisColumn("serve_percent"),
		{"start_percent", func(c *Cell) string { return c.Start.String() }},
		{"reserve_percent", func(c *Cell) string { return c.Reserve.String() }},
		{"demand_served_percent", func(c *Cell) string { return c.DemandServedPercent.String() }},
		{"vehicle_km_served_percent", func(c *Cell) string { return c.VehicleKmServedPercent.String() }},
		{"free_objective", func(c *Cell) string { return c.FreeObjective.String() }},
		{"nesting_loss_percent", func(c *Cell) string { return c.NestingLossPercent().Round(6).String() }},
		{"stop_minutes", func(c *Cell) string { return c.StopMinutes.IfPositive().String() }},
		{"scenario", func(c *Cell) string { return c.Scenario }},
		{"year", func(c *Cell) string { return c.Year }},
		{"added_cost", func(c *Cell) string { return (c.Cost - c.EarlierCost).Round(9).String() }},
		{"energy", ifPlanned(func(c *Cell) string { return c.Plan.Energy().String() })},
		{"peak_kw", ifPlanned(func(c *Cell) string { return c.Plan.PeakKW().String() })},
		{"served_without_percent", ifSet(func(c *Cell) *Baseline { return c.Baseline }, func(b *Baseline) Number { return b.DemandPercent })},
		{"corridor_percent", ifSet(func(c *Cell) *Spacing { return c.Spacing }, func(s *Spacing) Number { return s.Percent })},
		{"years_objective", ifSet(func(c *Cell) *Schedule { return c.Schedule }, func(s *Schedule) Number { return s.Sum })},
		{"years_bound", ifSet(func(c *Cell) *Schedule { return c.Schedule }, func(s *Schedule) Number { return s.Bound })},
		{"battery_kwh", func(c *Cell) string { return c.BatteryKWh.IfPositive().String() }},
		{"kwh_per_km", func(c *Cell) string { return c.KWhPerKm.IfPositive().String() }},
		{"unplanned_kwh", func(c *Cell) string { return c.UnplannedKWh.IfPositive().String() }},
		{"revenue", ifSet(func(c *Cell) *Money { return c.Money }, func(m *Money) Number { return m.Revenue })},
		{"profit", ifSet(func(c *Cell) *Money { return c.Money }, func(m *Money) Number { return m.Profit })},
		{"npv", ifSet(func(c *Cell) *Cash { return c.Cash }, func(cash *Cash) Number { return cash.NPV })},
		{"payback_year", ifSet(func(c *Cell) *Cash { return c.Cash }, func(cash *Cash) Number { return cash.PaybackYear })},
		{"stopping_served_percent", func(c *Cell) string { return c.StoppingServedPercent().String() }},
		{"years_apart", ifSet(func(c *Cell) *Schedule { return c.Schedule }, (*Schedule).Apart)},
	}
	for _, axis := range Axes {
		if !slices.ContainsFunc(columns, func(c column) bool { return c.name == axis.Key }) {
			columns = append(columns, axisColumn(axis.Key))
		}
	}
	return columns
}

// ResultRows returns the content of results.csv, the header first.
func ResultRows(cells []*Cell) [][]string {
	rows := make([][]string, len(cells)+1)
	for _, column := range resultColumns() {
		rows[0] = append(rows[0], column.name)
		for i, cell := range cells {
			rows[i+1] = append(rows[i+1], column.of(cell))
		}
	}
	return rows
}
